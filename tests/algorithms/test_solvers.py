"""The solvers return the true minimiser on the simplex, in hard states too."""

import numpy as np
import pytest

from bandit_cli.errors import NumericalError
from bandit_cli.simulation.block import Block
from tests.support import match_for, play_to

SOLVERS = [
    *({"type": "lb-inf-v", "epsilon": epsilon} for epsilon in (0.01, 0.2, 0.5)),
    *({"type": name} for name in ("lb-inf-v-path", "lb-inf", "broad")),
    *({"type": f"tsallis-inf-{name}"} for name in ("iw", "rv", "rv-const")),
]
LOSSES = {
    "zeros and ones": {"best_mean": 0.4, "gaps": 0.1},
    "a gap of 1": {"best_mean": 0, "gaps": 1},
    "variance 0": {"best_mean": 0.3, "gaps": 0.01, "variances": 0},
}


def select(block, t):
    block.learner.steps["select"](block.learner.address, block.exchange.address, t)


def assert_optimal(name, state, horizon):
    """The gradient of the objective is equal across arms, to a relative 1e-7 in p."""
    p, gradient = state.read("probability"), state.read("cumulative_loss")
    assert (p > 0).all()
    np.testing.assert_allclose(p.sum(axis=1), 1, rtol=1e-9)
    if name.startswith("lb-inf-v"):
        beta, gamma = state.read("beta"), np.log(horizon)
        gradient += state.read("hint") + beta * (1 - 1 / p - gamma * np.log1p(-p))
        sensitivity = beta * (1 / p + gamma * p / (1 - p))
    else:
        if name == "lb-inf":
            gradient += state.read("hint")
            sensitivity = state.read("weight") / p
        else:
            sensitivity = 1 / p if name == "broad" else state.read("scale")[:, None] / np.sqrt(p)
        gradient -= sensitivity
    weights = p / sensitivity
    level = (gradient * weights).sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
    assert (abs(gradient - level) / sensitivity).max() < 1e-7


@pytest.mark.parametrize("losses", LOSSES)
@pytest.mark.parametrize("arms", [2, 7, 1000])
@pytest.mark.parametrize("algorithm", SOLVERS, ids=str)
def test_along_runs(algorithm, arms, losses):
    environment = {"type": "stochastic", "arms": arms} | LOSSES[losses]
    block = Block(match_for(environment, algorithm, 10**5), range(8))
    for t in (0, 1, 2, 10, 100, 1000, 10**5 if arms < 1000 else 2000):
        play_to(block, t)
        select(block, t + 1)
        assert_optimal(algorithm["type"], block.learner.state, 10**5)


@pytest.mark.parametrize("arms", [2, 7, 1000])
@pytest.mark.parametrize("algorithm", SOLVERS, ids=str)
def test_in_states_like_those_at_a_billion_rounds(algorithm, arms):
    rng, horizon = np.random.default_rng(arms), 10**9
    environment = {"type": "stochastic", "arms": arms, "gaps": 0.1}
    block = Block(match_for(environment, algorithm, horizon), range(16))
    state = block.learner.state
    for _ in range(5):  # each solve starts from the far-off answer to the last
        losses = 10 ** rng.uniform(5, 9, (16, arms))
        losses[np.arange(16), rng.integers(arms, size=16)] = 0
        state.write("cumulative_loss", losses)
        if algorithm["type"].startswith("lb-inf-v"):
            state.write("beta", 10 ** rng.uniform(0.1, 2, (16, arms)))
        select(block, horizon)
        assert_optimal(algorithm["type"], state, horizon)


@pytest.mark.parametrize("gap", [0, 0.01, 0.3])
def test_the_logarithm_that_is_carried_on_two_arms_does_not_drift(gap):
    environment = {"type": "stochastic", "means": [0.4, 0.4 + gap]}
    block = Block(match_for(environment, "lb-inf-v", 10**6), range(8))
    play_to(block, 200 * 1024 - 1)  # the last round before it is taken afresh
    known, carried = (block.learner.state.read(name) for name in ("known", "log_of_known"))
    np.testing.assert_allclose(carried, np.log(known), rtol=0, atol=1e-11)


@pytest.mark.parametrize("arms", [2, 3])
@pytest.mark.parametrize("name", ["lb-inf-v", "lb-inf", "tsallis-inf-rv"])
def test_a_failed_solve_is_an_error(name, arms):
    block = Block(match_for({"type": "minimax", "arms": arms}, name), range(8))
    block.learner.state.cumulative_loss = np.nan
    with pytest.raises(NumericalError):
        block.advance(np.inf)


@pytest.mark.parametrize("arms", [2, 12, 60])
def test_the_short_cuts_of_lb_inf_v_ignore_a_seeds_neighbours(arms):
    """The runs are long enough that seeds pass from true logarithms to the series, each in turn."""
    match, states = (
        match_for({"type": "stochastic", "arms": arms, "gaps": 0.1}, "lb-inf-v", 20_000),
        [],
    )
    for seeds in ([3], range(8)):
        block = Block(match, seeds)
        block.advance(np.inf)
        states.append(block.learner.state)
    for field in ("probability", "cumulative_loss", "beta"):
        np.testing.assert_array_equal(states[0].read(field)[0], states[1].read(field)[3])
