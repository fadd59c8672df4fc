"""A class's `means(t)` counts only if it gives the means of its draws."""

import numpy as np
import pytest

import bandit_cli
from tests.support import config


class Unstated:
    """Arm 0 loses with chance 0.3, and arm 1 with 0.6."""

    def __init__(self, arms, horizon, rng, chances=(0.3, 0.6)):
        self.rng, self.chances = rng, np.array(chances)

    def losses(self, t):
        return 1.0 * (self.rng.random(2) < self.chances)


class Right(Unstated):
    def means(self, t):
        return self.chances


class Rewards(Unstated):
    def means(self, t):
        return 1 - self.chances


class DeclaredStochastic(Rewards):
    regime = "stochastic"


class WrongLater(Unstated):
    def means(self, t):
        return self.chances if t < 500 else self.chances[::-1]


class OfOneArm(Unstated):
    def means(self, arm):
        return self.chances[arm]


class InPercent(Unstated):
    def means(self, t):
        return 100 * self.chances


class Drawing(Unstated):
    def means(self, t):
        return self.chances + 1e-9 * self.rng.random()


def run(kind, horizons=(100, 1000), **keys):
    entry = {"name": "coins", "type": kind, "arms": 2} | keys
    given = config(environments=[entry], algorithms=["ucb1"], horizons=list(horizons), seeds=8)
    return bandit_cli.run(given, jobs=1)


@pytest.mark.parametrize(
    ("kind", "cause"),
    [
        (Rewards, "are not the means"),
        (DeclaredStochastic, "are not the means"),
        (WrongLater, "are not the means"),
        (OfOneArm, "does not return 2 numbers"),
        (InPercent, "outside [0, 1]"),
        (Drawing, "changes the later losses"),
    ],
)
def test_wrong_means_give_the_regret_of_a_class_that_states_none(kind, cause):
    expected, found = run(Unstated).curves["regret"], run(kind)
    np.testing.assert_allclose(found.curves["regret"], expected, atol=1e-9)
    (warning,) = found.manifest["warnings"]
    assert cause in warning
    assert found.manifest["environments"][0]["gaps"] is None


@pytest.mark.parametrize("chances", [(0.3, 0.6), (0.0001, 0.9999), (0, 1)])
def test_true_means_are_charged_even_if_a_rare_loss_never_comes(chances):
    found = run(Right, chances=list(chances))
    assert not found.manifest["warnings"]
    worse_pulls = np.stack(found.runs["pulls"])[:, 1]
    np.testing.assert_allclose(found.runs["regret"], np.ptp(chances) * worse_pulls, atol=1e-9)


def test_dynamic_regret_from_wrong_means_is_called_wrong():
    (warning,) = run(Rewards, comparator="dynamic").manifest["warnings"]
    assert "dynamic regret, which is made of those means, is wrong" in warning
