"""Losses outside [0, 1], rewards in every environment, and what a learner is shown of them."""

import pickle

import numpy as np
import pytest
from scipy import stats

from bandit_cli import InputError, make_policy
from bandit_cli.config.experiment import load_experiment
from bandit_cli.execution.describing import environment_record
from bandit_cli.execution.plan import cells_of
from bandit_cli.profiles.lower_bounds import lower_bounds
from bandit_cli.simulation.block import Block
from bandit_cli.theory.instance import Instance
from tests.simulation.test_policy import play
from tests.support import COIN, assert_mean, config, loss_vectors, match_for, simulate

NOISE = {"type": "normal", "std": 2}
KEEP = {"outside": "keep"}
GAUSSIAN = {"type": "stochastic", "means": [3, -1], "noise": NOISE, "values": "reward"}


def draws(environment, rounds=50, seeds=512):
    match = match_for(environment, {"type": "uniform", "clip": [0, 1]}, rounds)
    return loss_vectors(match, rounds, seeds)[0]


class Recorder:
    """Plays arm 0, and keeps what it is told."""

    def __init__(self, arms, horizon, rng):
        self.horizon, self.told, self.draw = horizon, [], rng.random()

    def select(self):
        return 0

    def update(self, arm, value):
        self.told.append(value)


def told(environment, **keys):
    given = config(environments=[environment], algorithms=[{"type": Recorder} | keys], horizons=40)
    block = Block(cells_of(load_experiment(given | {"shuffle_arms": False}))[0].match, [0])
    block.advance(np.inf)
    return block.learner.objects[0]


@pytest.mark.heavy
def test_laws_are_left_whole():
    laws = [
        {"type": "normal", "mean": 3, "std": 2} | KEEP,
        {"type": "exponential", "mean": 5} | KEEP,
        {"type": "uniform", "low": -2, "high": 7} | KEEP,
        {"type": "normal", "mean": 0.5, "std": 1, "outside": "truncate"},
        {"type": "discrete", "values": [-4, 10], "probabilities": [0.5, 0.5]} | KEEP,
    ]
    entry = {"type": "stochastic", "values": "reward", "laws": laws}
    rewards = 1 - draws(entry).reshape(-1, 5)
    expected = [stats.norm(3, 2), stats.expon(0, 5), stats.uniform(-2, 9)]
    for column, law in zip(rewards.T, [*expected, stats.truncnorm(-0.5, 0.5, 0.5)], strict=False):
        assert stats.kstest(column, law.cdf).pvalue > 1e-4
    assert set(rewards[:, 4]) == {-4, 10}
    world = match_for(entry, Recorder).world
    np.testing.assert_allclose(1 - world.means, [3, 5, 2.5, 0.5, 3])
    np.testing.assert_allclose(world.variances[:3], [4, 25, 81 / 12])


def test_the_tails_of_gaussian_draws():
    z = ((1 - draws(GAUSSIAN, 200, 16_384) - [3, -1]) / 2).reshape(-1, 2)
    for edge in (1, 2, 3, 4, 4.5):
        chance, size = stats.norm.sf(edge), z.size
        for count in ((z > edge).sum(), (z < -edge).sum()):
            assert abs(count - size * chance) < 4 * np.sqrt(size * chance)
    assert_mean(z[:, 0] * z[:, 1], 0)
    assert_mean(z[:, 0] ** 2 * z[:, 1] ** 2, 1)


def test_regret_is_on_the_true_means_and_statistics_are_blank():
    runs = simulate(GAUSSIAN, {"type": "ucb1", "clip": [0, 1]}, 200, 8)
    np.testing.assert_allclose(runs["regret"], 4 * runs["pulls"][:, 1])
    assert not runs.keys() & {"l_star", "q_inf", "v1"}


def test_gaussian_arms_get_only_their_own_lower_bound():
    variant = load_experiment(config(environments=[GAUSSIAN], algorithms=[Recorder])).environments[
        0
    ]
    bounds = lower_bounds(Instance(environment_record(variant, []), 1000))
    assert [each.value for each in bounds] == [2 * 2**2 / 4]


def test_noise_around_changing_and_drawn_means():
    segments = [{"means": [5, -5]}, {"start": 3, "means": [0, 9]}]
    losses = draws({"type": "switching", "segments": segments, "noise": NOISE}, 4)
    assert_mean(losses, np.repeat([[5, -5], [0, 9]], 2, axis=0))
    assert_mean((losses[:, 0] - [5, -5]) ** 2, 4)
    wave = {"type": "drifting", "means": [5, 0], "amplitude": 3, "period": 4, "noise": NOISE}
    assert_mean(draws(wave, 3), [[8, -3], [5, 0], [2, 3]])
    prior = {"type": "normal", "mean": 0, "std": 3} | KEEP
    drawn = {"type": "random", "arms": 2, "prior": prior, "noise": NOISE, "values": "reward"}
    assert_mean((draws(drawn, 3)[:, 0] - 1) ** 2, 9 + 4)
    runs = simulate(drawn, {"type": "uniform", "clip": [0, 1]}, 50, 512)
    assert_mean(runs["regret"], 50 * 3 / np.sqrt(np.pi))  # the mean of the larger of two normals


@pytest.mark.parametrize(
    ("entry", "as_losses"),
    [
        (
            {"type": "switching", "segments": [{"means": [0.9, 0.2]}]},
            {"segments": [{"means": [0.1, 0.8]}]},
        ),
        ({"type": "reactive", "means": [0.9, 0.2]}, {"means": [0.1, 0.8]}),
        ({"type": "phased", "arms": 2, "gap": 0.1, "low": 0.3}, {"low": 0, "high": 0.7}),
        ({"type": "minimax", "arms": 2}, {}),
        ({"type": "contrarian", "arms": 2}, {}),
    ],
    ids=lambda each: each.get("type", ""),
)
def test_every_environment_takes_rewards(entry, as_losses):
    pair = (
        simulate(each, "exp3", 99, 4) for each in (entry | {"values": "reward"}, entry | as_losses)
    )
    np.testing.assert_array_equal(*(each["curves"] for each in pair))


def test_drifting_rewards_rise_where_losses_would():
    wave = {"type": "drifting", "means": [0.7, 0.5], "amplitude": 0.2, "period": 4, "spread": 0}
    rewards = 1 - draws(wave | {"values": "reward"}, 3, 1)[0]
    np.testing.assert_allclose(rewards, [[0.9, 0.3], [0.7, 0.5], [0.5, 0.7]], atol=1e-12)


def test_clip_is_in_the_environments_own_values():
    rewards = 1 - np.array(told(GAUSSIAN).told)
    assert rewards.max() > 4 > 2 > rewards.min()
    scaled = (rewards.clip(2, 4) - 2) / 2
    np.testing.assert_allclose(told(GAUSSIAN, clip=[2, 4]).told, 1 - scaled, atol=1e-14)
    np.testing.assert_allclose(
        told(GAUSSIAN, clip=[2, 4], takes="rewards").told, scaled, atol=1e-14
    )


@pytest.mark.heavy
def test_data_may_keep_its_scale():
    rows = [["a", 10.0], ["a", 30.0], ["b", -5.0], ["b", 7.0]] + [["c", n / 2] for n in range(20)]
    for data, means in ((rows[:4], [20, 1]), (rows, [20, 1, 4.75])):
        log = {"type": "log", "data": data, "arm": 0, "value": 1, "values": "reward"}
        world = match_for(log | {"scale": "keep"}, Recorder).world
        assert world.support == "real"
        np.testing.assert_allclose(1 - world.means, means)
    table = {"type": "table", "data": np.tile([[7.0, -3.0]], (40, 1)), "scale": "keep"}
    assert set(told(table).told) == {7}


@pytest.mark.parametrize(
    ("entry", "algorithm", "message"),
    [
        (GAUSSIAN, "exp3", r"needs values in \[0, 1\].*`clip: "),
        (GAUSSIAN | {"means": [0, {"search": [1, 2]}]}, "exp3", "`clip: "),
        (
            GAUSSIAN | {"corruption": {"attack": "flip", "level": 1}},
            Recorder,
            "not for real values",
        ),
        (COIN | {"means": [0, 2]}, "exp3", "add `noise"),
        (COIN, {"type": "exp3", "clip": [1, 1]}, "low below high"),
        (COIN, {"type": "lb-inf", "doubling": True, "restart_every": 9}, "cannot go with"),
        ({"type": "minimax", "arms": 2, "noise": NOISE, "spread": 0}, Recorder, "one or the other"),
    ],
    ids=range(7),
)
def test_refusals(entry, algorithm, message):
    with pytest.raises(InputError, match=message):
        load_experiment(config(environments=[entry], algorithms=[algorithm]))


@pytest.mark.parametrize("name", ["lb-inf", "exp3"])
def test_a_restart_is_a_fresh_learner_whose_horizon_is_the_period(name):
    policy = make_policy(name, 3, 1000, restart_every=20)
    for _ in range(3):
        fresh = make_policy(name, 3, 20)
        for t in range(20):
            np.testing.assert_array_equal(policy.probabilities(), fresh.probabilities())
            policy = pickle.loads(pickle.dumps(policy))
            for each in (policy, fresh):
                each.update(t % 3, t / 20)


def test_a_plain_class_restarts_live_as_in_the_simulator():
    simulated, live = told(COIN, restart_every=15), make_policy(Recorder, 3, 40, restart_every=15)
    play(live, range(20))
    live = pickle.loads(pickle.dumps(live))
    play(live, range(20))
    assert (live.horizon, len(live.told), live.draw) == (15, 10, simulated.draw)
    assert len(simulated.told) == 10
    assert live.draw != told(COIN).draw


def test_a_live_policy_clips():
    clipped, plain = make_policy("exp3", 2, 99, clip=[-1, 3]), make_policy("exp3", 2, 99)
    for loss, scaled in ((-7, 0), (2, 0.75), (9, 1)):
        clipped.update(0, loss)
        plain.update(0, scaled)
    np.testing.assert_array_equal(clipped.probabilities(), plain.probabilities())
    with pytest.raises(ValueError, match="must be"):
        clipped.update(0, np.nan)
