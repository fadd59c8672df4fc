"""What a compiled class may not do is reported with its line."""

import pickle
import re
import traceback
from pathlib import Path

import pytest

import bandit_cli
from bandit_cli.compiling import UncompiledWarning
from tests.support import config, invoke, write_config

pytestmark = pytest.mark.heavy

PLUGIN = """import math, random
import numpy as np, scipy.optimize
import bandit_cli
TABLE = np.zeros(3)

@bandit_cli.compiled
class Mine:
    def __init__(self, arms, horizon, rng, case=0):
        self.w, self.n, self.items = np.ones(arms), np.zeros(arms, int), [0] * arms
        self.t, self.seen, self.unset, self.rng, self.case = 1, dict(), None, rng, case

    def helper(self):
        {}

    def select(self):
        self.helper()
        return self.case

    def update(self, arm, loss):
        pass

    def losses(self, t):
        return self.w[: self.case] * 2
"""
LINE = 13
TRUTHS = "self.case = int((self.w[0] > 0) + (self.w[1] < 5))"


def write(*statements):
    Path("mine.py").write_text(PLUGIN.format("\n        ".join(statements)))


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("self.t = np.random.randint(3)", "does not follow the seed; keep the `rng`"),
        ("self.t = random.random()", "does not follow the seed"),
        ("self.seen[0] = 1", "`seen` holds a `dict`.*use a list"),
        ("self.t = self.w", "both a whole number and a 1-D array.*use two attributes"),
        ("self.t = self.ww[0]", "did you mean `w`"),
        ("scipy.optimize.brentq(math.sin, 1, 4)", "brentq` is not available.*write it as"),
        ("self.w.cumsun()", r"`\.cumsun` is not available on 1-D array"),
        ("TABLE[0] = 1", "constants here; keep the value in `self`"),
        ("self.n += 0.5", "would truncate it"),
        ("x = list(range(3)); x[0] = 0.5", "start it with 0.0"),
        ("self.t = isinstance(self.t, int)", "decide this in `__init__`"),
    ],
)
def test_refusals(statement, message):
    write(statement)
    with pytest.raises(UncompiledWarning, match=message) as caught:
        bandit_cli.make_policy("mine.py:Mine", 3, 10)
    _, place, source = str(caught.value).splitlines()
    assert place.endswith(f'mine.py", line {LINE}')
    assert source.strip() == statement


FAULTS = [
    ("self.w[3] = 1.0", IndexError),
    ("self.t = self.items[-4]", IndexError),
    ("self.w[self.n + 7] = 1.0", IndexError),
    ("self.w[self.n[1:] == 0] = 1.0", IndexError),
    ("self.w += self.w[1:]", ValueError),
    ("self.n[0] += 0.5", TypeError),
    ("self.t = self.unset + 1", TypeError),
    ("self.t = self.t * 4000000000 * 4000000000", OverflowError),
    ("self.t = 1 % (self.t - 1)", ZeroDivisionError),
    ("math.log(self.t - 1)", ValueError),
    ("self.rng.choice(3, p=self.w)", ValueError),
]


def test_faults_at_run_time_raise_with_their_line():
    write(*(f"if self.case == {case}: {each}" for case, (each, _) in enumerate(FAULTS)))
    for case, (_, error) in enumerate(FAULTS):
        with pytest.raises(error) as caught:
            bandit_cli.make_policy("mine.py:Mine", 3, 10, case=case).select()
        assert f'mine.py", line {LINE + case}' in "".join(traceback.format_exception(caught.value))


def test_a_run_reports_faults_and_finishes_its_other_cells(tmp_path, python_may_run):
    write("self.w[self.case] = 1.0")
    Path("other.py").write_text(PLUGIN.format("self.seen[0] = 1"))
    faulty = [{"name": f"case {case}", "type": "mine.py:Mine", "case": case} for case in (3, -1)]
    result = invoke(
        "run", write_config(tmp_path, algorithms=[*faulty, "other.py:Mine", "ucb1"]), "-j", 1
    )
    assert result.exit_code == 1
    for message in (
        rf'IndexError.*\n.*mine.py", line {LINE}\n',
        r"select\(\) returned -1 in round 1, out of range",
        rf'Mine cannot be compiled.*\n.*other.py", line {LINE}\n',
    ):
        assert re.search(message, result.stderr)
    with pytest.warns(UserWarning, match="Python runs the class"):
        assert set(bandit_cli.load("results/trial").runs["algorithm"]) == {"other.py:Mine", "ucb1"}


@pytest.mark.parametrize(("case", "message"), [(2, "2 values"), (3, "a loss of 2")])
def test_an_environments_bad_losses(case, message, tmp_path_factory):
    path = tmp_path_factory.getbasetemp() / "bad_losses.py"  # compiled once for both
    path.write_text(PLUGIN.format("pass"))
    environment = {"type": f"{path}:Mine", "arms": 3, "case": case}
    with pytest.raises(
        bandit_cli.RunError, match=rf"losses\(1\) returned {message}, not 3 numbers"
    ):
        bandit_cli.run(config(environments=[environment], algorithms=["ucb1"]), jobs=1)


def test_a_class_without_source_is_not_compiled():
    scope = {"__name__": "__main__"}
    exec(PLUGIN.format("pass"), scope)
    with pytest.raises(UncompiledWarning, match="cannot be read; put it in a file"):
        bandit_cli.make_policy(scope["Mine"], 3, 10)


def test_what_cannot_be_compiled_plays_as_the_plain_class(python_may_run):
    """The sum of NumPy's truth values is true, and a float beyond 2⁵³ has a remainder."""
    for statement, arm in (
        (TRUTHS, 1),
        ("self.case = int(2.0**60 * self.t % 3)", 2**60 % 3),
    ):
        write(statement)
        results = bandit_cli.run(config(algorithms=["mine.py:Mine"], shuffle_arms=False), jobs=1)
        assert [pulls[arm] for pulls in results.runs["pulls"]] == [200] * 4
        assert f"line {LINE}" in results.manifest["warnings"][0]


def test_so_does_a_live_policy_and_its_pickle(python_may_run):
    write(TRUTHS)
    with pytest.warns(UncompiledWarning, match="truth values"):
        policy = pickle.loads(pickle.dumps(bandit_cli.make_policy("mine.py:Mine", 3, 10)))
    policy.update(policy.select(), 0.5)
    assert policy.case == 1
