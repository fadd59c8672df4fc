"""One suite for every registered algorithm, in every environment."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from bandit_cli.algorithms import ALGORITHMS
from bandit_cli.environments import ENVIRONMENTS
from bandit_cli.simulation.block import Block
from tests.support import COIN, ROOT, match_for, play_out, simulate, standard_error

MEANS = [0.3, 0.5, 0.7]
TABLE = {"type": "table", "path": str(ROOT / "configs/synthetic_rewards.csv"), "scale": "minmax"}
WORLDS = [
    COIN,
    {"type": "stochastic", "means": [0, 1]},
    {"type": "stochastic", "means": [1, 1, 1]},
    {"type": "stochastic", "means": MEANS * 3, "variances": 0.02},
    {"type": "stochastic", "means": MEANS, "variances": 0},
    COIN | {"corruption": {"attack": "flip", "level": 40, "timing": "reactive"}},
    {"type": "phased", "arms": 5, "gap": 0.2},
    {"type": "minimax", "arms": 2},
    {"type": "switching", "segments": [{"means": MEANS}, {"start": 90, "means": MEANS[::-1]}]},
    {"type": "drifting", "means": MEANS, "amplitude": 0.3, "period": 70, "spread": 0},
    {"type": "reactive", "means": MEANS, "window": 9},
    {"type": "contrarian", "arms": 3},
    TABLE | {"order": "cycle"},
    TABLE | {"order": "resample"},
    {"type": "random", "arms": 3, "prior": {"type": "uniform", "low": 0, "high": 1}},
    {"type": "log", "data": [[0, 0.2], [1, 1], [0, 0.7]], "arm": 0, "value": 1, "values": "loss"},
    {"type": "counts", "data": [[0, 9, 2], [1, 8, 5]], "arm": 0, "trials": 1, "successes": 2},
]
# With their published constants these would stay near uniform play in runs as short as ours.
EAGER = {
    "sao": {"scale": 0.005},
    "sapo": {"width": 1.5, "gap": 1.2, "pulls": 1, "phase": 3, "delta": 0.5, "detection": 0.3},
    "barbar": {"scale": 1},
    "broad-path": {"eta": 0.05},
}
EVERY = [
    *({"type": name} | EAGER[name] if name in EAGER else name for name in ALGORITHMS),
    {"type": "lb-inf-v", "doubling": True},
    {"type": "kl-ucb", "window": 40},
    {"type": "ucb-v", "window": 150, "c": 0.1},
    {"type": "kl-ucb", "discount": 0.98},
    {"type": "glr-kl-ucb", "restarts": "local", "delta": 0.9, "test_every": 3, "split_every": 2},
]


@cache
def loaded_worlds(horizon):
    return [match_for(world, horizon=horizon) for world in WORLDS]


def in_every_world(algorithm, horizon):
    """Each entry is loaded once, since that takes longer than these short runs."""
    match = match_for(COIN, algorithm, horizon)
    for world, loaded in zip(WORLDS, loaded_worlds(horizon), strict=True):
        yield world, replace(match, world=loaded.world, world_code=loaded.world_code)


def test_every_environment_is_here():
    assert {world["type"] for world in WORLDS} == set(ENVIRONMENTS)


@pytest.mark.heavy
@pytest.mark.parametrize("algorithm", EVERY, ids=str)
def test_a_seed_is_the_same_alone_or_among_others(algorithm):
    for world, match in in_every_world(algorithm, 400):
        crowd = play_out(match, 21)
        assert (crowd["pulls"].sum(axis=1) == 400).all()
        assert (abs(crowd["regret"]) <= 400).all()
        alone = play_out(match, [13])
        for column in alone.keys() - {"regret", "curves", "l_star"}:  # these use the comparator
            np.testing.assert_array_equal(alone[column][0], crowd[column][13], str(world))


@pytest.mark.heavy
@pytest.mark.parametrize("algorithm", EVERY, ids=str)
def test_a_saved_block_goes_on_unchanged(algorithm):
    seeds = list(range(9))
    for world, match in in_every_world(algorithm, 180):
        whole, pieces = Block(match, seeds), Block(match, seeds)
        whole.advance(np.inf)
        while not pieces.finished:
            pieces = Block(match, seeds, pieces.save()) if pieces.t % 5 == 0 < pieces.t else pieces
            pieces.advance(0)
        for name, rows in whole.outcome().items():
            if name != "cpu_seconds":
                np.testing.assert_array_equal(pieces.outcome()[name], rows, str(world))


@pytest.mark.parametrize("algorithm", [each for each in EVERY if each != "uniform"], ids=str)
def test_it_learns(algorithm):
    """Uniform play loses 0.2 a round here."""
    regret = simulate({"type": "stochastic", "means": MEANS}, algorithm, 20_000, 16)["regret"]
    assert regret.mean() + 4 * standard_error(regret) < 0.2 * 20_000 / 2
