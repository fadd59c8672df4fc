"""The running check finds differences, passes over ties, and changes nothing."""

import math
import pickle
import re
from copy import deepcopy

import numpy as np
import pytest

import bandit_cli
from bandit_cli.compiling import schedule
from bandit_cli.compiling.machine import Machine
from bandit_cli.compiling.messages import MismatchError
from tests.plugins import ties
from tests.plugins.statements import Statements

pytestmark = pytest.mark.heavy

EXACT_SUM = "math.fsum([1e16, 1.0, -1e16])"  # 1 in Python, and 0 when it is added in order
DIFFERING = Statements(
    f"self.a[3] = {EXACT_SUM}",
    f"if self.t > 500: self.x = {EXACT_SUM}",
    f"return int({EXACT_SUM})",
    f"if {EXACT_SUM}: self.rng.random()",
    "self.x = 1 / (self.t - 5)",
    "self.x = 1 / self.a[0]",
)


@pytest.fixture(autouse=True)
def _no_time_budget(monkeypatch):
    monkeypatch.setattr(schedule, "SECONDS", np.inf)


def play(policy, rounds, loss=lambda t, arm: (t * 0.37 + arm * 0.2) % 1):
    arms = []
    for t in range(rounds):
        arms.append(int(policy.select()))
        policy.update(arms[-1], loss(t, arms[-1]))
    return arms


def test_the_first_rounds_are_checked_and_some_after_each_doubling():
    checked = [t for t in range(1, 100) if Machine.next_check(t) == t]
    assert checked == [*range(1, 19), 31, 32, 33, 34, 63, 64, 65, 66]
    assert all(Machine.next_check(t) == min(c for c in checked if c >= t) for t in range(1, 67))


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (0, r"Fast.select\(\) .* round 1: self.a\[3\] is 1.0 in Python, and 0.0 in machine code"),
        (1, r"round 511: self.x is 1.0 in Python, and 0.0 in"),
        (2, r"round 1: select\(\) is 1 in Python, and 0 in"),
        (3, r"round 1: the state of self.rng is"),
        (4, r"round 5: .* Python raises ZeroDivisionError.*\n.*line \d+.*\n.*1 / \(self.t - 5\)"),
    ],
)
def test_a_difference_is_an_error(case, message, tmp_path_factory):
    with pytest.raises(MismatchError, match=message):
        play(DIFFERING.policies(case, tmp_path_factory)[1], 600)


def test_a_spent_budget_leaves_only_the_first_round(monkeypatch, tmp_path_factory):
    monkeypatch.setattr(schedule, "SECONDS", 0)
    monkeypatch.setattr(schedule, "SHARE", 0)
    assert len(play(DIFFERING.policies(1, tmp_path_factory)[1], 600)) == 600
    with pytest.raises(MismatchError, match="round 1"):
        play(DIFFERING.policies(0, tmp_path_factory)[1], 1)


def test_numpy_may_divide_by_zero(tmp_path_factory):
    _, fast = DIFFERING.policies(5, tmp_path_factory)
    play(fast, 40)
    assert fast.x == np.inf


@pytest.mark.parametrize(
    "implementation",
    [ties.Sums, *(pytest.param(each, marks=pytest.mark.slow) for each in ties.ORDINARY)],
)
def test_rounding_is_no_fault_in_any_round(implementation, monkeypatch):
    monkeypatch.setattr(Machine, "next_check", staticmethod(lambda t: t))
    fast = bandit_cli.compiled(type("Fast", (implementation,), {}))
    parted = 0
    for arms in (2, 9, 40):
        coins = np.random.default_rng(arms).random((100, arms)) < 0.5
        plain, compiled = (
            play(bandit_cli.make_policy(each, arms, 100), 100, lambda t, arm: coins[t, arm] * 1.0)  # noqa: B023
            for each in (implementation, fast)
        )
        parted += plain != compiled
    assert parted or implementation is not ties.Sums  # so ties were really broken otherwise


@bandit_cli.compiled
class Views:
    """Writes through a table, and reads through views and other names."""

    def __init__(self, arms, horizon, rng):
        self.rng, self.table = rng, np.zeros((2, arms))
        self.pulls, self.total = self.table
        self.seen = self.also_seen = [0]

    def select(self):
        return 1 if self.pulls[0] > self.pulls[1] + self.rng.random() else 0

    def update(self, arm, loss):
        self.table[0, arm] += 1
        self.table[1, arm] += loss
        self.also_seen[0] += 1
        if self.seen[0] == 5:
            self.table = self.table.copy()
            self.pulls = self.table[0]


@pytest.mark.parametrize("copy", [lambda p: p, deepcopy, lambda p: pickle.loads(pickle.dumps(p))])
def test_views_and_aliases_survive_reading_setting_and_pickling(copy):
    policy, plain = bandit_cli.make_policy(Views, 2, 50), Views(2, 50, np.random.default_rng())
    for _ in range(4):
        assert play(policy, 3) == play(plain, 3)
        policy = copy(policy)
        policy.note = "unused"
        np.testing.assert_array_equal(policy.pulls, plain.table[0])
        np.testing.assert_array_equal(policy.total, plain.total)
        assert np.shares_memory(policy.pulls, policy.table)
        assert policy.seen is policy.also_seen


def run_seeds(implementation, is_checked):
    objects = [implementation(2, 50, np.random.default_rng(seed)) for seed in range(3)]
    running, arm, loss = Machine(objects, {}, 2), np.zeros((1, 3), np.int64), np.zeros((1, 3))
    running.connect(arm, loss)
    steps = running.checked if is_checked else running.steps
    for t in range(1, 21):
        steps["select"](running.address, 0, t)
        loss[:] = arm / 3 + 0.1 / t
        steps["update"](running.address, 0, t)
    running.read_back()
    return objects


def test_a_checked_run_has_the_same_bits():
    for checked, unchecked in zip(run_seeds(Views, True), run_seeds(Views, False), strict=True):
        np.testing.assert_array_equal(checked.table, unchecked.table)
        assert checked.rng.bit_generator.state == unchecked.rng.bit_generator.state
        assert checked.table[0].sum() == 20


GLOBAL_COUNT = [0]


@bandit_cli.compiled
class Sharing:
    on_class, table = [0], np.arange(2)

    def __init__(self, arms, horizon, rng, default=[0]):  # noqa: B006
        self.default, self.in_module = default, GLOBAL_COUNT

    def select(self):
        return self.table[1]

    def update(self, arm, loss):
        self.on_class[0] += 1
        self.default[0] += 1
        self.in_module[0] += 1


def test_no_state_leaks_between_seeds():
    for each in run_seeds(Sharing, True):
        assert each.on_class == each.default == each.in_module == [20]
    assert Sharing.on_class == Sharing.__init__.__defaults__[0] == GLOBAL_COUNT == [0]
    assert Sharing.table.flags.writeable


@bandit_cli.compiled
class Widening:
    """Its attributes are wider in machine code from the start, and `counts` has two names."""

    counts = [0]  # noqa: RUF012

    def __init__(self, arms, horizon, rng, case):
        self.case, self.t, self.whole, self.items = case, 0, np.zeros(1, int), [1, 2]

    def select(self):
        return len(self.items * 2) // 2 if self.case == 0 else Widening.counts[0]

    def update(self, arm, loss):
        self.t += 1
        self.whole[0] = 0.5 * (self.case == 1)
        self.counts[0] += self.case == 2
        if self.t == 99:
            self.whole, self.items = np.ones(1), np.ones(2)


@pytest.mark.parametrize(
    ("case", "message"), [(0, r"select\(\) is 2"), (1, r"self.whole\[0\] is 0 "), (2, "runs share")]
)
def test_the_plain_copy_has_what_the_author_wrote(case, message):
    with pytest.raises(MismatchError, match=message):
        play(bandit_cli.make_policy(Widening, 3, 10, case=case), 1)


@bandit_cli.compiled
class Drifting:
    def __init__(self, arms, horizon, rng):
        self.level = 0.0

    def losses(self, t):
        return [0.5, math.fsum([1e16, 1.0, -1e16]) if t == 3 else 0.0]

    def observe(self, arm):
        self.level += arm


def test_a_cell_that_differs_is_played_by_python_also_when_seeds_are_added(python_may_run):
    """Arm 1 loses 1 in round 3 alone, and machine code would make that 0."""
    given = {"horizons": 10, "algorithms": ["uniform"]}
    given["environments"] = [{"type": Drifting, "arms": 2}]
    for seeds in (2, 20):
        results = bandit_cli.run(given | {"seeds": seeds}, jobs=1)
        assert results.runs["l_star"].tolist() == [1] * seeds
        (warning,) = results.manifest["warnings"]
        assert re.search(r"Python runs .* Drifting.losses\(\).* round 3: losses\(\)\[1\]", warning)
