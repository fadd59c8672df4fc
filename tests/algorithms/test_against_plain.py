import json

import numpy as np
import pytest

from bandit_cli import make_policy
from bandit_cli.algorithms import ALGORITHMS
from bandit_cli.simulation.block import Block
from tests.algorithms import plain
from tests.algorithms.versions import DISTRIBUTIONS, INDICES, RANDOM_UPDATES, SAMPLERS
from tests.support import DATA, assert_mean, match_for, standard_error

TRACES = [json.loads(line) for line in (DATA / "traces.jsonl").read_text().splitlines()]
CHANGED = [
    ("lb-inf-v", {"epsilon": 0.01}),
    ("lb-inf-v-path", {"eta": 0.4}),
    ("ucb1", {"alpha": 0.5}),
    ("ucb-v", {"zeta": 0.5, "c": 0.1}),
    ("kl-ucb", {"c": 3}),
    ("exp3pp", {"rate": 1}),
    ("moss", {"anytime": True, "alpha": 0.1}),
    ("etc", {"m": 2}),
    ("epsilon-greedy", {"c": 0.2, "d": 0.5}),
    ("exp3p", {"delta": 0.01}),
    ("green", {"best_loss": 2}),
    ("hazan-kale", {"variation": 1e6}),
    ("hybrid-sparse", {"squared_loss": 1e4}),
    ("hybrid-variance", {"variation": 1e4}),
    ("broad-variance", {"variation": 1e6}),
    ("broad-path", {"path_length": 1}),
    ("broad-recent", {"eta": 0.5, "restarts": False}),
    ("improved-path", {"path_length": 1e6}),
    ("spm", {"beta_per_arm": 0.5}),
    ("ucb-gaussian", {"sigma": 0.3, "alpha": 4}),
    ("imed-gaussian", {"sigma": 0.3}),
    ("exp3s", {"changes": 3}),
    ("exp3s", {"gamma": 0.1}),
    ("exp3s", {"gamma": 0.3, "alpha": 0.02}),
]


def cases(versions):
    return [(name, {}) for name in versions] + [case for case in CHANGED if case[0] in versions]


def draw(rng, arm, arms, bernoulli):
    """On the grid j/64, so that rounding changes nothing."""
    trials = 1 if bernoulli else 8
    return rng.binomial(trials, 0.3 + 0.3 * arm / arms) / trials


def follow(name, parameters, rounds, lose, arms=3):
    """Compare p(t) in every round, and return the plain version as it ends."""
    policy = make_policy(name, arms, rounds, **parameters)
    reference, ours, theirs = DISTRIBUTIONS[name](arms, rounds, **parameters), [], []
    for t in range(1, rounds + 1):
        ours.append(policy.probabilities())
        theirs.append(reference.distribution())
        loss = lose(t, arm := policy.select())
        policy.update(arm, loss)
        reference.update(arm, loss)
    np.testing.assert_allclose(ours, theirs, rtol=1e-7)
    return reference


def test_every_algorithm_has_a_plain_version():
    assert set(ALGORITHMS) == {*DISTRIBUTIONS, *INDICES, *SAMPLERS, *RANDOM_UPDATES}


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
@pytest.mark.parametrize(("name", "parameters"), cases(DISTRIBUTIONS))
def test_distributions(name, parameters, arms):
    rng = np.random.default_rng(1)
    follow(name, parameters, 200, lambda t, arm: draw(rng, arm, arms, arms == 3), arms)


def noisy(*means, until=np.inf, then=()):
    rng = np.random.default_rng(5)
    return lambda t, arm: rng.binomial(8, (means if t <= until else then)[arm]) / 8


def test_broad_restarts_like_its_plain_version():
    assert follow("broad", {"eta": 0.5}, 400, noisy(0.8, 0.9, 1)).eta <= 0.125


def test_broad_recent_restarts_like_its_plain_version():
    assert follow("broad-recent", {"eta": 1}, 400, lambda t, arm: t % 2 * 0.9).rates[0] <= 0.25


def test_broad_path_raises_the_rates_of_rare_arms():
    rates = follow("broad-path", {"eta": 0.1}, 300, noisy(0.1, 0.5, 0.9)).rates
    assert rates[0] == 0.1 < rates[1] < rates[2]


def test_green_drops_an_arm():
    assert follow("green", {"best_loss": 5}, 100, noisy(0, 0.5, 0.9)).distribution()[2] == 0


def test_barbar_over_several_epochs():
    reference = follow("barbar", {"scale": 0.5, "delta": 0.1}, 1500, noisy(0.1, 0.3, 0.9))
    assert reference.epoch > 3
    assert len(set(reference.gaps)) == 3


SAPO = {"width": 1.5, "gap": 1.2, "pulls": 1, "phase": 3, "delta": 0.5, "detection": 0.3}
APART = (0.1, 0.5, 0.9)


@pytest.mark.parametrize(
    ("name", "parameters", "first", "later", "evicted", "switched"),
    [
        ("sao", {"scale": 0.01}, APART, (0.9, 0.5, 0), True, "too good"),
        ("sao", {"scale": 0.003}, (0.5, 0.6, 0.9), (0, 1, 1), True, "too bad"),
        ("sao", {"scale": 0.001}, APART, APART, False, "estimates"),
        ("sapo", SAPO | {"detections": 0.5}, APART, (0.1, 0.5, 0), True, "detections"),
        ("sapo", SAPO, APART, (0.9, 0.5, 0.9), True, "estimates"),
        ("sapo", SAPO | {"excess": 0.3, "gap": 60}, APART, APART, False, "regret"),
    ],
)
def test_each_cause_of_a_switch(name, parameters, first, later, evicted, switched):
    """The constants are far below the published ones, so that every branch is reached."""
    reference = follow(name, parameters, 1000, noisy(*first, until=400, then=later))
    assert (len(reference.active) < 3, reference.switched) == (evicted, switched)


@pytest.mark.parametrize("zeros", [0, 1])
def test_the_dual_form_of_empirical_kl_ucb(zeros):
    x, reference = np.array([0] * zeros + [0.1, 0.5, 0.9] * 9), INDICES["empirical-kl-ucb"](3, 9)
    reference.t = 100
    used = len(x) * plain.divergence(x, reference.index(x))
    assert used == pytest.approx(np.log(100) + np.log(np.log(100)), rel=1e-6)


def test_exp3pp_explores_less_once_a_gap_is_clear():
    policy, reference = make_policy("exp3pp", 2, 10**10), plain.Exp3PlusPlus(2, 10**10)
    reference.histories, reference.t = [[0.0] * 10**3, [1.0] * 10**3], 10**10
    reference.L[1] = 1e9
    policy._learner.state.fill(pulls=1e3, mean=[0, 1], tried=2, cumulative_loss=[0, 1e9])
    policy._t = 10**10
    assert reference.distribution()[1] < 0.9 * np.sqrt(np.log(2) / 2e10) / 2  # below η
    np.testing.assert_allclose(policy.probabilities(), reference.distribution(), rtol=1e-7)


@pytest.mark.parametrize(("arms", "bernoulli"), [(3, True), (6, False)])
@pytest.mark.parametrize(("name", "parameters"), cases(INDICES))
def test_indices(name, parameters, arms, bernoulli):
    rng, policy = np.random.default_rng(2), make_policy(name, arms, 500, **parameters)
    reference = INDICES[name](arms, 500, **parameters)
    for _ in range(200 if name == "empirical-kl-ucb" else 500):  # its plain version is slow
        arm = policy.select()
        assert arm in reference.choices()
        loss = draw(rng, arm, arms, bernoulli)
        policy.update(arm, loss)
        reference.update(arm, loss)


@pytest.mark.parametrize("name", SAMPLERS)
def test_samplers_choose_as_often_as_their_plain_versions(name):
    rng, policy = np.random.default_rng(3), make_policy(name, 3, 100)
    reference = SAMPLERS[name](3, 100)
    for arm in [0] * 12 + [1] * 5 + [2] * 2:
        loss = draw(rng, arm, 3, bernoulli=name == "thompson")
        policy.update(arm, loss)
        reference.update(arm, loss)
    draws = [reference.draws(history, rng, 200_000) for history in reference.histories]
    expected = np.eye(3)[np.argmin(draws, axis=0)]
    chosen = np.eye(3)[[policy.select() for _ in range(10_000)]]
    assert_mean(chosen, expected.mean(axis=0), standard_error(expected))


@pytest.mark.parametrize("name", sorted(INDICES.keys() - {"dmed", "dmed-m", "etc"}))
def test_ties_break_uniformly(name):
    policy = make_policy(name, 4, 100, **({"exploration": 0} if name == "glr-kl-ucb" else {}))
    for arm, loss in enumerate([0.5, 1.0, 0.5, 0.5]):
        policy.update(arm, loss)
    expected = [1 / 3, 0, 1 / 3, 1 / 3]
    np.testing.assert_allclose(policy.probabilities(), expected)
    assert_mean(np.eye(4)[[policy.select() for _ in range(3000)]], expected)


def test_etc_commits_once_every_arm_has_its_losses():
    policy = make_policy("etc", arms=3, horizon=1000, m=10)
    for arm, loss in [(1, 0.5)] * 30 + [(2, 0.6)] * 30:
        policy.update(arm, loss)
    for loss in [0.1] * 10 + [1.0] * 50:
        assert policy.select() == 0
        policy.update(0, loss)


def test_etc_breaks_ties_uniformly():
    world = {"type": "stochastic", "means": [0.5, 1, 0.5, 0.5], "variances": 0}
    block = Block(match_for(world, {"type": "etc", "m": 1}, 5), range(800))
    block.advance(np.inf)
    order, chosen = block.exchange.read("order"), block.learner.state.read("probability")
    assert not chosen[order == 1].any()
    assert_mean(chosen[order != 1].reshape(-1, 3), 1 / 3)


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


@pytest.mark.heavy
@pytest.mark.parametrize("name", ["lb-inf-v", "lb-inf-v-path", "lb-inf", "broad"])
def test_doubling_log_squares_the_epoch_and_keeps_the_hints(name):
    rng, policy = np.random.default_rng(4), make_policy(name, 3, 10**6, doubling="log")
    hints, losses = np.full(3, 0.5), [[], [], []]
    for length in (55, 55**2, 55**4):
        fresh = make_policy(name, 3, length)
        if name != "broad":
            fresh._learner.state.hint = hints
        if name == "lb-inf-v":
            means = [np.mean(each or 0) for each in losses]
            fresh._learner.state.fill(pulls=list(map(len, losses)), mean=means)
        for _ in range(min(length, 55**2)):
            np.testing.assert_allclose(policy.probabilities(), fresh.probabilities(), rtol=1e-6)
            arm, loss = policy.select(), rng.random()
            policy.update(arm, loss)
            fresh.update(arm, loss)
            losses[arm].append(loss)
            step = 1 / (1 + len(losses[arm])) if name == "lb-inf-v" else 0.25
            hints[arm] += step * (loss - hints[arm])


@pytest.mark.parametrize("name", ["dmed", "imed"])
def test_equal_laws_tie_on_a_grid_that_floats_cannot_hold(name):
    policy, pulls = make_policy(name, 2, 1000, bins=10), [0, 0]
    for _ in range(1000):
        pulls[arm := policy.select()] += 1
        policy.update(arm, 0.3)
    assert pulls == [500, 500]
