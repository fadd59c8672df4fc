"""Methods of `World` that only users' worlds define."""

import numpy as np
import pytest

from bandit_cli import run
from bandit_cli.environments import Environment, World
from bandit_cli.lanes import kernel, where
from tests.support import config


@kernel
def step(s, t, arm):
    """Arm 0 loses ¼ and arm 1 loses ¾. The reference is ¼."""
    gap = where(arm == 1, 0.5, 0.0)
    return 0.25 + gap, gap


class Tallied(World):
    step, arms = step, 2

    def tallies(self, s):
        return {"least": np.full(len(s.read("key")), 0.25)}

    def tallied_losses(self, horizon, tallies):
        return horizon * np.tile([0, 0.5], (len(tallies["least"]), 1))

    def run_references(self, horizon, tallies):
        return horizon * tallies["least"]


class Entry(Environment):
    def world(self):
        return Tallied()


def test_a_world_may_give_its_reference_and_its_losses_from_its_tallies():
    results = run(config(environments=[{"type": Entry}], algorithms=["ucb1"]), jobs=1)
    assert results.runs["l_star"].tolist() == [200 / 4] * 4
    assert results.manifest["cells"][0]["uniform_regret"] == pytest.approx(200 * 0.5 / 2)
