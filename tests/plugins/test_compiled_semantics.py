"""Where numba means something else than Python, compiled code agrees with Python or raises."""

import numpy as np
import pytest

import bandit_cli
from bandit_cli.compiling import UncompiledWarning
from tests.plugins.statements import Statements

pytestmark = pytest.mark.heavy

QUICK = Statements(
    "self.a[1:] += self.a[:-1]",
    "self.x = (self.a * 2 + self.bump())[0]",
    "row = self.a; self.whole = row.size if row.size else -1",
    "self.history[self.t % 2].append(0.5); self.history[self.t // 2 % 2] = []",
)
AGREEING = Statements(
    # Arrays that overlap.
    "self.a *= self.a[::-1]",
    "self.a[1:] = self.a[:-1]",
    "self.a[self.n[::-1]] = self.a",
    "self.table -= self.table[0]",
    "self.table += self.table.T",
    "np.add(self.a[:-1], 1.0, self.a[1:])",
    # Powers and shifts.
    "self.whole = (self.t * 6364136223846793 + 1) % (2**61 - 1)",
    "self.whole = (self.t << 40) + (-self.t >> 70) + int(1e18) % 7",
    "self.x = 3 ** (self.t + 20) % 7",
    # The order of evaluation.
    "self.a = np.maximum(-self.a, -self.bump())",
    "self.x = ((self.a > 1) * (self.a + 0 < self.bump())).sum()",
    # A variable that is bound on the path that is taken.
    "for i in range(self.t): last = i\nself.whole = last",
    # What people write.
    "self.history = [[] for _ in range(2)]; self.history[1].append(self.t / 2)",
    "self.recent = []; self.recent.append(0.5); self.x += len(self.recent)",
    "self.table[:2, 1] += 1, self.t / 2",
    "self.x = logsumexp(self.a, b=self.n) + logsumexp(self.a, b=0.5)",
    "self.a = np.divide(self.a, self.n, out=np.ones(5), where=self.n > 0)",
    "self.x = np.divide(self.a, self.n, where=self.n > 0)[1]",
    # Views that a method makes stay views.
    "self.a = self.table[0]; self.table += 1",
    "self.table = self.table * 2; self.a = self.table[1][::-1]; self.a += 1",
)
RAISING = Statements(
    "if self.t > 99: bonus = 1.0\nself.x = bonus",
    "for i in range(self.t - 1): pass\nself.whole = i",
    "self.whole = self.t << 63",
    "self.whole = 1 << -self.t",
    "self.x = 3 ** (self.t + 40) % 7",
    "self.whole = int(3 ** (self.t + 35))",
)
ERRORS = [UnboundLocalError] * 2 + [OverflowError, ValueError, OverflowError, OverflowError]


@pytest.mark.parametrize(
    "statement", [*QUICK, *(pytest.param(each, marks=pytest.mark.slow) for each in AGREEING)]
)
def test_it_agrees_with_python(statement, tmp_path_factory):
    group = QUICK if statement in QUICK else AGREEING
    plain, fast = group.policies(group.index(statement), tmp_path_factory)
    for _ in range(3):
        plain.select(), fast.select()
        for name in ("a", "table", "x"):
            np.testing.assert_allclose(getattr(fast, name), getattr(plain, name), rtol=1e-12)
        assert (fast.whole, fast.history) == (plain.whole, plain.history)


@pytest.mark.parametrize("case", range(len(RAISING)), ids=RAISING.__getitem__)
def test_it_raises_in_any_round(case, tmp_path_factory):
    _, fast = RAISING.policies(case, tmp_path_factory)
    with pytest.raises(ERRORS[case]) as caught:
        fast.select()
    assert not isinstance(caught.value, bandit_cli.InputError)  # not left to the running check


def test_an_alias_is_never_made_a_copy(tmp_path_factory):
    with pytest.raises(UncompiledWarning, match="`a` would get a copy"):
        Statements("self.a = self.n").policies(0, tmp_path_factory)


def test_all_errors_are_reported_at_once(tmp_path_factory):
    expected = {
        "self.x += (self.a[1] > 0) + (self.a[2] > 0)": "truth values",
        "self.a = ((self.a > 0) + (self.a > 1)) * 2.0": "truth values",
        "counts = {0: 1}; self.x = counts[0]": "dicts are not available",
        "self.a.cumsun()": "`.cumsun` is not available",
        "self.x = np.einsum('i->', self.a)": "`einsum` is not available",
        "self.x = self.tabel[0, 0]": "did you mean `table`",
        "self.new = np.random.rand(3)": "does not follow the seed",
        "self.x = self.new[0]": None,
        "for each in (x for x in self.a): self.bump()": "item by item",
        "self.x = 1.0": None,
        "self.a += [1, 2, 3, 4, 5]": "write np.array",
        "self.shared[0] += 1": "all runs share",
        "self.shared += 1": "all runs share",
        "kept = SHARED; kept.fill(0.0)": "all runs share",
    }
    with pytest.raises(UncompiledWarning) as caught:
        list(Statements(*expected).policies(0, tmp_path_factory))
    heading, *lines = str(caught.value).splitlines()
    wanted = {statement: cause for statement, cause in expected.items() if cause}
    assert [each.strip() for each in lines[2::3]] == list(wanted)
    assert f"for {len(wanted)} reasons" in heading
    for cause, line in zip(wanted.values(), lines[::3], strict=True):
        assert cause in line
