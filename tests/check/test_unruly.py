"""The whole check on classes that would take it down, hold it up, or defeat the compiler."""

import json
import subprocess
import sys
import time
from pathlib import Path

import pytest

import bandit_cli
from bandit_cli import pulse
from bandit_cli.checking import machine_code
from bandit_cli.execution.watchdog import Watchdog
from tests.check import classes
from tests.check.test_command import assert_one_screen
from tests.support import invoke

SOURCE = """import ctypes, os, time
import numpy as np
import bandit_cli

{decorator}
class Mine:
    def __init__(self, arms, horizon, rng):
        self.t, self.kept, self.pulls, self.total = 0, [0.0], np.zeros(arms), np.zeros(arms)

    def select(self):
        self.t += 1
        {line}
        bonus = np.sqrt(self.pulls * np.log(self.t)) + 1
        return np.argmin((self.total - bonus) / (self.pulls + 1e-9))

    def update(self, arm, loss):
        self.pulls[arm] += 1
        self.total[arm] += loss
"""
BRIEF = {"regime": "stochastic", "horizons": (100, 300), "rounds": 1e4, "jobs": 1, "quiet": True}
pytestmark = pytest.mark.heavy


def write(line="pass", decorator=""):
    Path("mine.py").write_text(SOURCE.format(line=line, decorator=decorator))
    return "mine.py:Mine"


@pytest.fixture
def _impatient(monkeypatch):
    monkeypatch.setattr("bandit_cli.checking.clock._MOST_PATIENCE", 1)
    monkeypatch.setattr("bandit_cli.execution.watchdog._MOST_BYTES", 2**29)


@pytest.mark.usefixtures("_impatient")
@pytest.mark.parametrize(
    ("line", "cause", "trial"),
    [
        ("while self.t == 50: pass", "had not returned", "extreme losses"),
        ("if self.t == 50: os._exit(0)", "os._exit(0)", "extreme losses"),
        ("if self.t == 50: ctypes.string_at(0)", "ended its process", "extreme losses"),
        ("while self.t == 50: self.kept.append(b'x' * 2**25)", "memory", "extreme losses"),
        ("while self.t == 50 and len(self.pulls) == 8: pass", "had not", "runs to the end"),
    ],
    ids=["spins", "exits", "crashes", "eats memory", "spins in the attack"],
)
def test_it_is_faulty_with_its_round_and_line(line, cause, trial):
    found = bandit_cli.check(write(line), "T", **BRIEF | {"rounds": 1e6})
    (fault,) = found.faults
    assert (found.verdict, fault["trial"], fault["round"]) == ("faulty", trial, 50)
    assert found.rounds == (10**6 if trial == "runs to the end" else None)
    assert cause in fault["message"] and fault["input"]
    assert fault["line"] == f"mine.py:12: {line}" or sys.platform == "win32"
    assert_one_screen(str(found), "faulty")


def test_a_new_round_is_a_sign_of_life():
    watchdog = Watchdog(patience=1)
    with subprocess.Popen([sys.executable, "-c", "import time; time.sleep(30)"]) as worker:
        cells = pulse.mapped(watchdog.folder / "pulse").cast("q")
        cells[pulse.PROCESS], cells[pulse.ROUND], cells[pulse.IS_RUNNING] = worker.pid, 2, 1
        for t in range(2, 40):
            cells[pulse.ROUND] = t
            time.sleep(0.05)
        assert worker.poll() is None
        assert worker.wait() != 0
    watchdog.close()


def test_a_slow_class_is_told_what_was_cut_short_and_its_bound_does_not_survive(monkeypatch):
    monkeypatch.setattr("bandit_cli.checking.clock._LEAST_SECONDS", 3)
    found = bandit_cli.check(write("time.sleep(0.05)"), "T", minutes=0.01, jobs=1, quiet=True)
    assert (found.verdict, found.faults, found.instance) == ("doubtful", [], None)
    assert {"extreme losses", "long run"} <= set(found.cut_short) - set(found.passed)
    assert "no time to try" in str(found)


def test_trials_keep_within_the_sizes():
    line = "assert len(self.pulls) == 4 and self.t <= 300"
    assert bandit_cli.check(write(line), "T", arms=4, **BRIEF).verdict == "survived"


def test_what_cannot_be_compiled_is_no_fault(python_may_run):
    name = write("self.names = {'a': 1}", "@bandit_cli.compiled")
    assert bandit_cli.check(name, "T", arms=2, **BRIEF).verdict == "survived"


@pytest.mark.slow
def test_a_plain_foreign_class_is_compiled_and_its_counterexample_says_so(monkeypatch):
    monkeypatch.setattr(machine_code, "_LEAST_ROUNDS_TO_COMPILE", 1)
    found = bandit_cli.check(f"{classes.__file__}:UCB1", "1", arms=2, **BRIEF | {"rounds": 1e6})
    assert found.verdict == "violated"
    assert "compiled: true" in Path(found.counterexample).read_text("utf-8")
    bandit_cli.run(found.counterexample, jobs=1)
    assert invoke("verify", "results/counterexample").exit_code == 1


def test_a_class_for_zero_and_one_meets_no_fraction_and_the_second_line_says_so():
    found = bandit_cli.check(classes.Strict, "T", arms=3, **BRIEF | {"regime": None, "rounds": 2e5})
    assert (found.verdict, found.assumed["losses"]) == ("survived", "binary")
    assert {"attacks", "phased", "contrarian"} <= set(found.tried["families"])
    assert str(found).splitlines()[1].startswith("assumed: it takes rewards, and is called as")


@pytest.mark.slow
def test_a_doubt_exits_0_and_is_listed():
    options = ["--arms", 2, "--horizons", "100..2e4", "--rounds", 1e4, "-j", 1, "--format", "json"]
    result = invoke("check", f"{classes.__file__}:ReversedCoin", *options)
    found = json.loads(result.stdout)
    assert (result.exit_code, found["verdict"], found["faults"]) == (0, "doubtful", [])
    assert [each["trial"] for each in found["doubts"]] == ["beats uniform play"]
