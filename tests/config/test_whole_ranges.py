"""A range over a whole-number parameter gives whole numbers, whether swept or searched."""

from pathlib import Path

import pytest

from bandit_cli import InputError
from bandit_cli.config.experiment import load_experiment
from tests.support import COIN, config

SPAN = {"from": 1, "to": 100, "log": True}
SWEEP = {"sweep": SPAN | {"points": 4}}
WHOLE, REAL = [1, 5, 22, 100], [1, 100 ** (1 / 3), 100 ** (2 / 3), 100]
CLASS = """
{}
from typing import Optional

class Mine:
    def __init__(self, arms, horizon, rng, m{}): pass
    def select(self): pass
    def update(self, arm, loss): pass
    def losses(self, t): pass
"""


def swept(**changes):
    experiment = load_experiment(config(**changes))
    variants = (*experiment.environments, *experiment.algorithms)
    return [value for each in variants for value in each.swept.values()]


def test_built_in_parameters():
    assert swept(algorithms=[{"type": "etc", "m": SWEEP}]) == WHOLE
    assert swept(algorithms=[{"type": "ucb1", "alpha": SWEEP}]) == pytest.approx(REAL, rel=1e-5)


def test_a_nested_parameter_beside_a_search():
    attack = {"level": {"search": SPAN}, "attack": "decoy"}
    attack["target"] = {"sweep": {"from": 1, "to": 2, "points": 5}}
    spaces = load_experiment(config(environments=[COIN | {"corruption": attack}])).spaces
    assert [each.example.swept["corruption.target"] for each in spaces] == [1, 2]


@pytest.mark.parametrize("future", ["", "from __future__ import annotations"])
@pytest.mark.parametrize(
    ("declared", "is_swept_whole", "is_searched_whole"),
    [
        (": int", True, True),
        (": int | None = None", True, True),
        (": Optional[int] = None", True, True),
        (": float = 2", False, False),
        (": int | float = 2", False, False),
        ("=2", False, True),
        ("=2.0", False, False),
    ],
)
def test_a_plain_class(future, declared, is_swept_whole, is_searched_whole):
    Path("mine.py").write_text(CLASS.format(future, declared))
    entry = {"type": "mine.py:Mine"}
    expected = WHOLE if is_swept_whole else pytest.approx(REAL, rel=1e-5)
    assert swept(algorithms=[entry | {"m": SWEEP}]) == expected
    assert swept(algorithms=[entry | {"m": {"sweep": SWEEP["sweep"] | {"whole": True}}}]) == WHOLE
    searched = entry | {"arms": 2, "m": {"search": SPAN | {"to": 1e2}}}
    (space,) = load_experiment(config(environments=[searched])).spaces
    assert (type(space.example.searched["m"]) is int) == is_searched_whole


def test_ends_that_are_not_whole_are_refused():
    with pytest.raises(InputError, match=r"\.m\b.*whole number, as must `from`, `to`"):
        swept(algorithms=[{"type": "etc", "m": {"sweep": {"from": 1.5, "to": 9, "points": 3}}}])
