"""`window` and `discount`."""

import pickle
from math import log, sqrt

import numpy as np
import pytest

from bandit_cli import make_policy
from bandit_cli.algorithms import ALGORITHMS, IndexAlgorithm
from bandit_cli.algorithms.index import IndexRule
from bandit_cli.config.experiment import load_experiment
from bandit_cli.errors import InputError
from bandit_cli.execution.cautions import cautions
from bandit_cli.execution.plan import cells_of, make_plan
from bandit_cli.lanes import PerArm, State, round_stream, uniform
from tests.algorithms.plain_other_settings import Forgetting, least_q
from tests.simulation.test_policy import play
from tests.support import COIN, assert_mean, config, invoke, simulate, write_config

ARMS, HORIZON = 5, 300


class Mine(IndexAlgorithm):
    def index(s, i, t):
        return s.total[i] / s.pulls[i] - np.sqrt((0.1 + s.variance[i]) * np.log(t) / s.pulls[i])


def tuned(n, mean, variance, t, _):
    return mean - sqrt(log(t) / n * min(1 / 4, variance + sqrt(2 * log(t) / n)))


def bernstein(n, mean, variance, t, _):
    return mean - sqrt(2 * variance * 1.2 * log(t) / n) - 0.3 * 1.2 * log(t) / n


def moss(n, mean, variance, t, _):
    return mean - sqrt(2.35 * max(0, log(t / (ARMS * n))) / (2 * n))


def kl_ucb(n, mean, variance, t, _):
    return least_q(n, mean, log(t) + 0.5 * log(max(1, log(t))))


# Each rule's parameters, and its index of N, μ̂, V, t and the least μ̂.
RULES = {
    "ucb1": ({}, lambda n, mean, _, t, least: mean - sqrt(2 * log(t) / n)),
    "ucb-v": ({"c": 0.1}, bernstein),
    "kl-ucb": ({"c": 0.5}, kl_ucb),
    "moss": ({"anytime": True}, moss),
    "ucb1-tuned": ({}, tuned),
    "kl-ucb-plus": ({}, lambda n, mean, _, t, least: least_q(n, mean, log(t / n))),
    "ucb-gaussian": ({"sigma": 0.1}, lambda n, mean, _, t, least: mean - sqrt(0.02 * log(t) / n)),
    "imed-gaussian": ({"sigma": 0.5}, lambda n, m, _, t, least: 2 * n * (m - least) ** 2 + log(n)),
    Mine: ({}, lambda n, mean, variance, t, _: mean - sqrt((0.1 + variance) * log(t) / n)),
}
CHEAP = ("kl-ucb", "ucb-v")  # the others compile kernels that no other test needs
EVERY_RULE = [pytest.param(x, marks=[] if x in CHEAP else pytest.mark.slow) for x in RULES]


def test_every_index_rule_is_here():
    rules = {name for name, each in ALGORITHMS.items() if issubclass(each, IndexRule)}
    assert rules == RULES.keys() - {Mine}


@pytest.mark.parametrize("key", [{"window": 5}, {"window": 37}, {"discount": 0.95}], ids=str)
@pytest.mark.parametrize("name", EVERY_RULE)
def test_against_the_plain_version(name, key):
    """One arm is reported throughout a stretch, whatever was selected, so that others empty."""
    (parameters, index), rng = RULES[name], np.random.default_rng(0)
    policy = make_policy(name, ARMS, HORIZON, **parameters, **key)
    reference = Forgetting(index, ARMS, **key)
    for t in range(HORIZON):
        arm, choices = policy.select(), reference.choices()
        assert {arm, *np.flatnonzero(policy.probabilities())} <= choices
        arm = 3 if 100 < t < 150 else arm
        loss = rng.beta(1 + (arm if t < 200 else ARMS - arm), 3)
        policy.update(arm, loss)
        reference.update(arm, loss)
    state, weights = policy._learner.state, reference.weights()
    np.testing.assert_allclose(state.read("pulls")[0], weights.sum(axis=1), rtol=1e-12)
    np.testing.assert_allclose(state.read("total")[0], weights @ reference.losses, rtol=1e-12)


def test_a_window_as_long_as_the_run_changes_nothing():
    plain, windowed = (
        simulate(COIN, {"type": "kl-ucb"} | x, 500, 8) for x in ({}, {"window": 500})
    )
    np.testing.assert_array_equal(plain["curves"], windowed["curves"])


def test_a_loss_that_has_left_the_window_leaves_no_trace():
    policy, rng = make_policy("kl-ucb", 2, 1000, window=20), np.random.default_rng(0)
    for t in range(1000):
        policy.update(t % 2, rng.random() if t < 980 else 0.3)
    assert list(policy.probabilities()) == [0.5, 0.5]


@pytest.mark.parametrize("discount", [1e-6, 0.5, 1])
@pytest.mark.parametrize("name", EVERY_RULE)
def test_an_arm_may_fade_to_nothing(name, discount):
    for first, later in [(1.0, 0.0), (0.3, 1.0)]:
        policy = make_policy(name, 3, 100, discount=discount, **RULES[name][0])
        for t in range(1500):
            policy.update(*((t, first) if t < 3 else (0, later)))
        assert policy.select() in ({1, 2} if later else {0, 1, 2})
        assert np.isfinite(policy._learner.state.read("mean")).all()


@pytest.mark.parametrize("key", [{"window": 30}, {"discount": 0.9}], ids=str)
def test_a_pickled_policy_goes_on_unchanged_even_past_its_horizon(key):
    policy = make_policy("kl-ucb", 3, 20, **key)
    play(policy, range(70))
    copy = pickle.loads(pickle.dumps(policy))
    assert play(copy, range(70)) == play(policy, range(70))


def test_ties_in_a_window_break_uniformly():
    policy = make_policy("kl-ucb", 3, 100, window=3)
    for arm, loss in [(0, 0.9), (0, 0.5), (1, 1.0), (2, 0.5)]:
        policy.update(arm, loss)
    assert_mean(np.eye(3)[[policy.select() for _ in range(1000)]], [0.5, 0, 0.5])


class OwnWindow(IndexAlgorithm):
    window: int = 1
    rule: float = 0.0

    def discount(self):
        return 2 * self.window

    def index(s, i, t):
        return np.abs(s.pulls[i] - s.window)


class Plain:
    def __init__(self, arms, horizon, rng, discount=0.0):
        self.discount = discount

    def select(self):
        return 0

    def update(self, arm, loss):
        pass


def test_a_parameter_or_method_of_a_users_own_is_only_that():
    assert make_policy(Plain, 2, 100, discount=7).discount == 7
    assert OwnWindow(window=3).discount() == 6
    policy = make_policy(OwnWindow, 2, 100, window=3)
    for arm in [0] * 3 + [1] * 9:
        policy.update(arm, 0.5)
    assert policy.select() == 0
    assert policy._learner.state.read("index").tolist() == [[0, 6]]


class Last(State):
    last: PerArm


class Observer(IndexAlgorithm):
    extra_state = Last

    def index(s, i, t):
        return s.last[i]

    def observe(s, t, arm, loss):
        s.last[arm] = loss


class Noisy(IndexAlgorithm):
    def index(s, i, t):
        return uniform(round_stream(s.key, t), i)


class Replaced(Mine):
    update = ALGORITHMS["uniform"].update


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("exp3", {"window": 10}, "exp3 takes no `window`: it is not a fixed index.*restart_every"),
        ("thompson", {"discount": 0.9}, "thompson takes no `discount`: it is not a fixed index"),
        ("imed", {"window": 10}, "imed takes no `window`: .* sums of losses, as ucb1, ucb-v"),
        (Plain, {"window": 10}, "Plain takes no `window`: it has no such parameter"),
        (Observer, {"window": 10}, "Observer takes no `window`: it keeps state of its own"),
        (Noisy, {"discount": 0.9}, "Noisy takes no `discount`: its index draws by t"),
        (Replaced, {"discount": 0.9}, "it has its own `update`"),
        ("ucb1", {"window": 10, "discount": 0.9}, "give `window` or `discount`"),
        ("moss", {"window": 2}, "window: the window must be at least K = 3"),
        ("ucb1", {"window": 10.5}, "must be a whole number"),
        ("ucb1", {"discount": 1.1}, "must be at most 1"),
        ("ucb1", {"window": 3e6}, "past the limit of 4,000,000 numbers a seed: 6,000,000"),
    ],
)
def test_refusals(name, keys, message):
    with pytest.raises(InputError, match=message):
        make_policy(name, 3, 100, **keys)


@pytest.mark.parametrize(
    "algorithm", [{"type": "ucb1", "window": 10**6}, {"type": "glr-kl-ucb", "split_every": 3}]
)
def test_memory_sizes_the_blocks_and_is_shown_by_a_dry_run(tmp_path, algorithm):
    """Each keeps two million numbers a seed."""
    given = {"algorithms": [algorithm], "horizons": 2e6, "seeds": 64}
    plan = make_plan(cells_of(load_experiment(config(**given))), None, 1)
    assert [len(task.seeds) for task in plan.tasks] == [8] * 8
    printed = invoke("run", write_config(tmp_path, **given), "--dry-run").stdout
    assert "up to 128 MB in each worker" in " ".join(printed.split())


def test_log_doubling_of_a_rate_that_is_fixed_by_t_gets_a_warning():
    """It is told T = 3,025² from round 3,081 on. The others use only log T."""
    names = [name for name, each in ALGORITHMS.items() if "doubling" in each.model_fields]
    entries = [{"type": name, "doubling": "log"} for name in names]
    (warning,) = cautions(load_experiment(config(algorithms=entries)))
    assert warning.startswith("warning: tsallis-inf-rv-const:") and "`doubling: true`" in warning
