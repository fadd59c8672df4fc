"""Dynamic regret, and users' environments that state their means."""

import numpy as np
import pytest

import bandit_cli
from bandit_cli import InputError
from tests.support import COIN, config, invoke, match_for, simulate

DYNAMIC = {"comparator": "dynamic"}
SEGMENTS = [{"means": [0.2, 0.5, 0.9]}, {"start": 11, "means": [0.6, 0.5, 0.9]}]
SEGMENTS += [{"start": 31, "means": [0.6, 0.5, 0.1]}, {"start": 36, "means": [0.6, 0.4, 0.1]}]


class FirstArm:
    def __init__(self, arms, horizon, rng):
        pass

    def select(self):
        return 0

    def update(self, arm, loss):
        pass


class Steady:
    regime = "stochastic"

    def __init__(self, arms, horizon, rng):
        self.rng = rng

    def means(self, t):
        return np.array([0.6, 0.25])

    def losses(self, t):
        return 1.0 * (self.rng.random(2) < self.means(t))


class Turning(Steady):
    regime, support = None, "real"

    def means(self, t):
        return np.array([3.0, 1.0]) if t <= 10 else np.array([0.0, 5.0])

    def losses(self, t):
        return self.means(t) + self.rng.normal(size=2)


class NotSteady(Turning):
    regime = "stochastic"


def first_arm(environment, horizon=40, **more):
    given = config(environments=[environment], algorithms=[FirstArm], horizons=horizon, **more)
    return bandit_cli.run(given | {"shuffle_arms": False}, jobs=1)


def test_against_a_hand_calculation():
    results = first_arm({"type": "switching", "segments": SEGMENTS} | DYNAMIC)
    run, cell = results.runs.iloc[0], results.manifest["cells"][0]
    assert run["regret"] == pytest.approx(10 * 0 + 20 * 0.1 + 10 * 0.5)
    assert (run["mean_changes"], run["best_switches"]) == (3, 2)
    assert run["v_mean"] == pytest.approx(0.4 + 0.8 + 0.1)
    assert cell["uniform_regret"] == pytest.approx((10 * 1.0 + 20 * 0.5 + 5 * 0.9 + 5 * 0.8) / 3)
    assert results.manifest["environments"][0]["comparator"] == "dynamic"
    assert "l_star" not in results.runs


def test_on_waves():
    wave = {"type": "drifting", "means": [0.5, 0.4], "amplitude": 0.3, "period": 13}
    means = [0.5, 0.4] + 0.3 * np.sin(2 * np.pi * (np.c_[1:41] / 13 + [0, 0.5]))
    run = first_arm(wave | DYNAMIC).runs.iloc[0]
    assert run["regret"] == pytest.approx((means[:, 0] - means.min(axis=1)).sum())
    assert run["v_mean"] == pytest.approx(abs(np.diff(means, axis=0)).max(axis=1).sum())


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("entry", "regret"),
    [
        (COIN | {"means": [0.6, 0.5]}, 40 * 0.1),
        (COIN | {"corruption": {"attack": "swap", "level": 7}, "means": [0, 1]}, 7),
        ({"type": "reactive", "means": [0.5, 0.55], "penalty": 0.2}, 39 * 0.15),
        ({"type": "contrarian", "arms": 2, "others": 1, "release": 0.75}, 30),
        ({"type": Turning, "arms": 2}, 10 * 2),
        ({"type": Turning, "arms": 2, "values": "reward"}, 30 * 5),
    ],
    ids=range(6),
)
def test_every_source_that_knows_its_means(entry, regret):
    np.testing.assert_allclose(first_arm(entry | DYNAMIC).runs["regret"], regret)


def test_on_drawn_means_it_is_each_seeds_own_regret():
    drawn = {"type": "random", "arms": 3, "prior": {"type": "uniform", "low": 0, "high": 1}}
    usual, dynamic = (simulate(each, "exp3", 50, 8)["curves"] for each in (drawn, drawn | DYNAMIC))
    np.testing.assert_allclose(usual, dynamic)


def test_a_source_without_means_is_refused():
    table = {"type": "table", "data": np.eye(2), "order": "cycle"}
    with pytest.raises(InputError, match="needs each round's means"):
        match_for(table | DYNAMIC)


def test_a_stochastic_class_has_gaps_and_regret_without_noise():
    claim = {"name": "all", "algorithm": "FirstArm", "upper": "T * sum(gaps) / 2"}
    results = first_arm({"type": Steady, "arms": 2}, claims=[claim | {"regime": "stochastic"}])
    np.testing.assert_allclose(results.runs["regret"], 40 * 0.35)
    np.testing.assert_allclose(results.runs["l_star"], 40 * 0.25)
    assert results.manifest["environments"][0]["gaps"] == [0.35, 0]
    with pytest.raises(bandit_cli.RunError, match="must be the same for every round"):
        first_arm({"type": NotSteady, "arms": 2})


def test_a_claim_may_use_the_changes_and_no_usual_bound_applies():
    claim = {"name": "mine", "algorithm": "exp3", "upper": "100 * S + V_mean", "regime": "dynamic"}
    world = {"type": "switching", "segments": SEGMENTS} | DYNAMIC
    given = config(environments=[world], algorithms=["exp3"], horizons=40, claims=[claim])
    verdicts = invoke("verify", bandit_cli.run(given, jobs=1).path).stdout
    assert "301.3" in verdicts
    assert "upper bound, " not in verdicts


def test_tables_and_axes_say_which_regret_they_hold():
    turning = {"type": "switching", "comparator": {"sweep": ["shared", "dynamic"]}, "spread": 0}
    turning["segments"] = [{"means": [0, 1]}, {"means": [1, 0], "fraction": 0.5}]
    claim = {"name": "mine", "algorithm": "exp3", "upper": "T"}
    algorithms = [{"type": "exp3", "restart_every": 50}]
    given = config(environments=[turning], algorithms=algorithms, horizons=100, claims=[claim])
    results = bandit_cli.run(given, jobs=1)
    lines = invoke("table", results.path, "--only", "claims", "--format", "csv").stdout.splitlines()
    assert "usual regret" in lines[1]
    assert "`comparator: dynamic`" in lines[1]
    assert "dynamic regret" in lines[2]
    assert "negative" not in lines[2]
    labels = [
        results.plot("curve", environments=f"*{n}*").axes[0].get_ylabel() for n in ("sh", "dy")
    ]
    assert labels == ["regret", "dynamic regret"]
    with pytest.raises(InputError, match="nothing to draw"):
        results.plot("sweep")
    with pytest.raises(InputError, match="cannot be ranked"):
        match_for(turning | {"comparator": {"search": ["shared", "dynamic"]}})


def test_a_stochastic_class_gets_the_bounds_that_need_no_variances():
    given = config(environments=[{"type": Steady, "arms": 2}], algorithms=["ucb1", "ucb-v"])
    path = bandit_cli.run(given, jobs=1).path
    lines = invoke("verify", path).stdout.splitlines()
    assert any("ucb1" in each and "upper bound, stochastic" in each for each in lines)
    assert not any("ucb-v" in each and "upper bound, stochastic" in each for each in lines)
    assert invoke("report", path).exit_code == 0
