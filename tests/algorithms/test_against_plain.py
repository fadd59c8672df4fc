import json

import numpy as np
import pytest

from bandit_cli import make_policy
from bandit_cli.algorithms import ALGORITHMS
from tests.algorithms import plain
from tests.support import DATA, assert_mean, standard_error

TRACES = [json.loads(line) for line in (DATA / "traces.jsonl").read_text().splitlines()]
CHANGED = [
    ("lb-inf-v", {"epsilon": 0.01}),
    ("lb-inf-v-path", {"eta": 0.4}),
    ("ucb1", {"alpha": 0.5}),
    ("ucb-v", {"zeta": 0.5, "c": 0.1}),
    ("kl-ucb", {"c": 3}),
]


def cases(versions):
    return [(name, {}) for name in versions] + [case for case in CHANGED if case[0] in versions]


def draw(rng, arm, arms, bernoulli):
    """On the grid j/64, so that rounding changes nothing."""
    trials = 1 if bernoulli else 8
    return rng.binomial(trials, 0.3 + 0.3 * arm / arms) / trials


def test_every_algorithm_has_a_plain_version():
    assert set(ALGORITHMS) == {*plain.DISTRIBUTIONS, *plain.INDICES, *plain.SAMPLERS}


@pytest.mark.parametrize("trace", TRACES, ids=lambda trace: trace["algorithm"])
def test_reference_traces(trace):
    policy = make_policy(trace["algorithm"], trace["arms"], trace["horizon"], **trace["parameters"])
    seen = {}
    for t, (arm, loss) in enumerate(zip(trace["pulls"], trace["losses"], strict=True), 1):
        seen[str(t)] = policy.probabilities()
        policy.update(arm, loss)
    seen[str(t + 1)] = policy.probabilities()
    for t, expected in trace["probabilities"].items():
        np.testing.assert_allclose(seen[t], expected, rtol=1e-7)


@pytest.mark.parametrize("arms", [3, 6])
@pytest.mark.parametrize(("name", "parameters"), cases(plain.DISTRIBUTIONS))
def test_distributions(name, parameters, arms):
    rng, policy = np.random.default_rng(1), make_policy(name, arms, 200, **parameters)
    reference = plain.DISTRIBUTIONS[name](arms, 200, **parameters)
    for _ in range(200):
        np.testing.assert_allclose(policy.probabilities(), reference.distribution(), rtol=1e-7)
        arm = policy.select()
        loss = draw(rng, arm, arms, bernoulli=arms == 3)
        policy.update(arm, loss)
        reference.update(arm, loss)


def test_broad_restarts_like_its_plain_version():
    policy, reference = make_policy("broad", 2, 3), plain.Broad(2, 3)
    for t in range(40_000):
        policy.update(t % 2, 1.0)
        reference.update(t % 2, 1.0)
    assert reference.eta == 1 / 324
    policy.update(0, 1.0)
    reference.update(0, 1.0)
    np.testing.assert_allclose(policy.probabilities(), reference.distribution(), rtol=1e-7)


def test_exp3pp_explores_less_once_a_gap_is_clear():
    policy, reference = make_policy("exp3pp", 2, 10**10), plain.Exp3PlusPlus(2, 10**10)
    reference.histories, reference.t = [[0.0] * 10**3, [1.0] * 10**3], 10**10
    reference.L[1] = 1e9
    policy._learner.state.fill(pulls=1e3, mean=[0, 1], tried=2, cumulative_loss=[0, 1e9])
    policy._t = 10**10
    assert reference.distribution()[1] < 0.9 * np.sqrt(np.log(2) / 2e10) / 2  # below η
    np.testing.assert_allclose(policy.probabilities(), reference.distribution(), rtol=1e-7)


@pytest.mark.parametrize(("arms", "bernoulli"), [(3, True), (6, False)])
@pytest.mark.parametrize(("name", "parameters"), cases(plain.INDICES))
def test_indices(name, parameters, arms, bernoulli):
    rng, policy = np.random.default_rng(2), make_policy(name, arms, 500, **parameters)
    reference = plain.INDICES[name](arms, 500, **parameters)
    for _ in range(500):
        arm = policy.select()
        assert arm in reference.choices()
        loss = draw(rng, arm, arms, bernoulli)
        policy.update(arm, loss)
        reference.update(arm, loss)


@pytest.mark.parametrize("name", plain.SAMPLERS)
def test_samplers_choose_as_often_as_their_plain_versions(name):
    rng, policy = np.random.default_rng(3), make_policy(name, 3, 100)
    reference = plain.SAMPLERS[name](3, 100)
    for arm in [0] * 12 + [1] * 5 + [2] * 2:
        loss = draw(rng, arm, 3, bernoulli=name == "thompson")
        policy.update(arm, loss)
        reference.update(arm, loss)
    draws = [reference.draws(history, rng, 200_000) for history in reference.histories]
    expected = np.eye(3)[np.argmin(draws, axis=0)]
    chosen = np.eye(3)[[policy.select() for _ in range(10_000)]]
    assert_mean(chosen, expected.mean(axis=0), standard_error(expected))


@pytest.mark.parametrize("name", ["ucb1", "ucb-v", "kl-ucb", "imed"])
def test_ties_break_uniformly(name):
    policy = make_policy(name, 4, 100)
    for arm, loss in enumerate([0.5, 1.0, 0.5, 0.5]):
        policy.update(arm, loss)
    assert_mean(np.eye(4)[[policy.select() for _ in range(3000)]], [1 / 3, 0, 1 / 3, 1 / 3])


@pytest.mark.parametrize(("name", "parameters"), [("thompson", {}), ("npts", {"bins": 4})])
def test_rounding_keeps_the_mean(name, parameters):
    policy, pulls = make_policy(name, 2, 10**4, **parameters), 10_000
    for _ in range(pulls):
        policy.update(0, 0.3)
    state = policy._learner.state
    counts = [state.read(n)[0, 0] for n in ("zeros", "ones")] if not parameters else None
    counts = np.array(counts or state.read("counts")[0, :5], int)
    assert_mean(np.repeat(np.linspace(0, 1, len(counts)), counts), 0.3)


@pytest.mark.parametrize("name", ["lb-inf-v", "lb-inf", "broad", "tsallis-inf-rv-const"])
def test_doubling_restarts_with_each_epochs_length(name):
    rng, policy = np.random.default_rng(4), make_policy(name, 3, 10**6, doubling=True)
    for length in (55, 110, 220):
        fresh = make_policy(name, 3, length)
        for _ in range(length):
            np.testing.assert_array_equal(policy.probabilities(), fresh.probabilities())
            arm, loss = policy.select(), rng.random()
            policy.update(arm, loss)
            fresh.update(arm, loss)


@pytest.mark.parametrize("name", ["dmed", "imed"])
def test_equal_laws_tie_on_a_grid_that_floats_cannot_hold(name):
    policy, pulls = make_policy(name, 2, 1000, bins=10), [0, 0]
    for _ in range(1000):
        pulls[arm := policy.select()] += 1
        policy.update(arm, 0.3)
    assert pulls == [500, 500]
