"""A cell's key changes with all that can change its numbers, and with nothing else."""

import sys
from dataclasses import replace
from pathlib import Path

import pytest

from bandit_cli import snapshot
from bandit_cli.config.experiment import load_experiment
from bandit_cli.execution import plan
from bandit_cli.fingerprints.loaded import Loaded
from bandit_cli.plugins import ingredients
from bandit_cli.simulation import forms
from tests.support import config, run_process

METHODS = """
    def __init__(self, arms, horizon, rng): pass
    def select(self): return 0
    def update(self, arm, loss): pass
"""
AWKWARD = """
import collections, dataclasses, enum, logging, types, typing
import numpy as np

T = typing.TypeVar("T")
LOG, NAME = logging.getLogger(__name__), __name__
OPTIONS = types.SimpleNamespace(words={"a", "b", "c", "d", "e"})

class Phase(enum.Enum):
    EXPLORE = 0

@dataclasses.dataclass
class Arm(typing.Generic[T]):
    pulls: int = 0
    phase: Phase = Phase.EXPLORE

def one(x): return 1
def two(x): return 2
def three(x): return 3
RULES, EACH, ARMS = {one, two, three}, np.vectorize(one), list[Arm]

class Mine:
    rate: float = 0.5
    def __init__(self, arms: int, horizon: int, rng: np.random.Generator) -> None:
        self.arm, self.seen = Arm(), (LOG, NAME, OPTIONS, RULES, EACH, ARMS, T) and None
    def select(self) -> int: return 0
    def update(self, arm: int, loss: float) -> None: pass
"""
KEYS = """
import pickle
import bandit_cli
from bandit_cli.algorithms import ALGORITHMS
from bandit_cli.config.experiment import load_experiment
from bandit_cli.execution.plan import cells_of

def keys():
    given = {"horizons": 1000, "algorithms": [*ALGORITHMS, "mine.py:Mine", Mine]}
    given["environments"] = [{"type": "stochastic", "means": [0.4, 0.5]}]
    return [cell.key for cell in cells_of(load_experiment(given))]

print(keys())
for name in ("mine.py:Mine", Mine):
    bandit_cli.make_policy(name, 2, 10).select()
pickle.dumps(Mine(2, 10, None))
print(keys())
"""


@pytest.mark.heavy
def test_keys_are_the_same_in_every_process_and_after_use():
    Path("mine.py").write_text(AWKWARD)
    runs = [
        run_process([sys.executable, "-c", AWKWARD + KEYS], {"PYTHONHASHSEED": n}) for n in "12"
    ]
    lines = [line for each in runs for line in each.stdout.splitlines()]
    assert len(lines) == 4, runs[0].stderr
    assert len(set(lines)) == 1


def keys(*algorithms):
    return [cell.key for cell in plan.cells_of(load_experiment(config(algorithms=algorithms)))]


def test_a_plugin_has_one_key_however_often_it_is_loaded():
    Path("mine.py").write_text(AWKWARD)
    assert keys("mine.py:Mine") == keys("mine.py:Mine")


@pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are evaluated at once")
def test_an_annotation_that_names_nothing():
    Path("mine.py").write_text("class Mine:" + METHODS.replace("rng", "rng: Generator"))
    assert keys("mine.py:Mine") == keys("mine.py:Mine")


@pytest.mark.parametrize(
    ("text", "old", "new"),
    [
        ("class A:\n x = property(None, lambda self, x: 1)", "1", "2"),
        (
            "def f(a, b): return a\ndef A(): return f(a=1, b=2)",
            "a, b): return a",
            "b, a): return b",
        ),
        ("def A(): return A.rate\nA.rate = 1", "1", "2"),
        ("__rate = 1\ndef A(): return __rate", "1", "2"),
        ("import functools, numpy\nA = numpy.vectorize(lambda x: 1)", "1", "2"),
        ("class B(list): pass\nA = B()\nA.rate = 1", "1", "2"),
        ("A = 1\nfor _ in range(200): A = [A]", "1", "2"),
    ],
    ids=["setter", "keywords", "attribute", "private", "in a library's object", "list", "deep"],
)
def test_what_a_notebook_can_change(text, old, new):
    def fingerprint(text):
        scope = {"__name__": "__main__"}
        exec(text, scope)
        return Loaded(scope["A"]).digest

    assert fingerprint(text) == fingerprint(text) != fingerprint(text.replace(old, new))


def test_the_compiler_counts_only_for_the_classes_that_it_compiles(monkeypatch):
    classes = f"class Plain:{METHODS}\n@compiled\nclass Fast:{METHODS}"
    Path("mine.py").write_text(f"from bandit_cli import compiled\n{classes}")
    for name in ("simulator_parts", "_simulator_digest"):
        monkeypatch.setattr(plan, name, getattr(plan, name).__wrapped__)
    monkeypatch.setattr(forms, "_compiler_parts", forms._compiler_parts.__wrapped__)
    monkeypatch.setattr(ingredients, "_package_parts", ingredients._package_parts.__wrapped__)

    def changed_by(*modules):
        with monkeypatch.context() as patch:
            for name in modules:
                file = snapshot.FILES[name]
                patch.setitem(
                    snapshot.FILES, name, replace(file, content=file.content + b"\nA = 1")
                )
            return [old != new for old, new in zip(before, keys(*names), strict=True)]

    names = ["lb-inf-v", "ucb1", "mine.py:Plain", "mine.py:Fast"]
    before = keys(*names)
    compiler = [name for name in snapshot.FILES if name.startswith("bandit_cli.compiling")]
    assert changed_by("bandit_cli.lanes.mistakes") == [False] * 4
    assert changed_by(*compiler)[:2] == [False] * 2
    assert changed_by("bandit_cli.compiling.lowering") == [False, False, False, True]
    assert changed_by("bandit_cli.lanes.elementary")[0]
