"""Noticing NaN in the state of a user's class, which seldom stops it from returning an arm.

A class may hold NaN on purpose, as the mean of an arm that it has not played. Such NaN is there
from the first look, and only grows less. It is reported only if some is left at the end.
"""

import inspect
from collections import Counter, deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from bandit_cli.arrays import Arrays
from bandit_cli.fingerprints.loaded import is_users_module
from bandit_cli.simulation.players import Player

_FIRST_LOOK = 64  # and then at each power of two, so that looking costs little beside the rounds
_DEEPEST = 30
# In a block's arrays, by seed: how many NaN an attribute held at the last look, the round of the
# look that first found any, and whether their number has ever risen.
_COUNT, _SINCE, _ROSE = "nan_count.", "nan_since.", "nan_rose."
_REPORTED = "nan."  # in an outcome: that round, or 0 if there is nothing to report


class Sighting(NamedTuple):
    side: str  # `algorithm` or `environment`
    attribute: str
    runs: int
    after: int  # the first NaN came after this round,
    by: int  # and by this one


def next_look(t: int) -> int:
    """The first round after t at which the state is looked at, unless the run ends before."""
    return max(_FIRST_LOOK, 1 << t.bit_length())


def _attributes(value: Any) -> dict[str, Any]:
    members = (each for owner in type(value).__mro__ for each in vars(owner).values())
    found = dict(getattr(value, "__dict__", {}))
    for slot in filter(inspect.ismemberdescriptor, members):
        with suppress(AttributeError):
            found[slot.__name__] = slot.__get__(value)
    return found


def _count_nan(value: Any, path: str, counts: Counter[str], seen: set[int], depth: int) -> None:
    """Add what a value holds to `counts`. The items of a container go by the container's path."""
    if isinstance(value, float | complex | np.inexact):
        counts[path] += bool(value != value)
        return
    is_code = isinstance(value, type | ModuleType | FunctionType)
    if isinstance(value, int | str | bytes) or is_code or id(value) in seen or depth > _DEEPEST:
        return
    seen.add(id(value))
    if isinstance(value, Mapping):
        value = list(value.values())
    elif hasattr(type(value), "__array__") or hasattr(type(value), "typecode"):
        with suppress(Exception):  # a table or a tensor that cannot be read holds no NaN of ours
            value = np.asarray(value)
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        counts[path] += int(np.isnan(value).sum()) if value.dtype.kind in "fc" else 0
    elif isinstance(value, list | tuple | deque | set | np.ndarray):
        items = value.ravel() if isinstance(value, np.ndarray) else value
        if not _sum_is_a_number(items):
            for item in items:
                _count_nan(item, path, counts, seen, depth + 1)
    elif is_users_module(type(value).__module__) or type(value).__name__ == "SimpleNamespace":
        for name, each in _attributes(value).items():
            _count_nan(each, f"{path}.{name}".lstrip("."), counts, seen, depth + 1)


def _sum_is_a_number(items: Any) -> bool:
    """A quick way past a long history of plain numbers."""
    if not set(map(type, items)) <= {int, float, bool, np.float64, np.int64}:
        return False
    with np.errstate(all="ignore"), suppress(OverflowError):
        total = sum(items)
        return bool(total == total)
    return False


class NanWatch:
    def __init__(self, seeds: int, saved: Arrays | None) -> None:
        self._seeds = seeds
        self.arrays: Arrays = {
            key: np.array(array)
            for key, array in (saved or {}).items()
            if key.startswith((_COUNT, _SINCE, _ROSE))
        }

    def look(self, side: str, player: Player, t: int) -> None:
        by_seed = [Counter[str]() for _ in range(self._seeds)]
        for state, counts in zip(player.users_states(), by_seed, strict=False):
            seen = set[int]()
            for name, value in (state if isinstance(state, dict) else _attributes(state)).items():
                _count_nan(value, f"{side}.{name}", counts, seen, 0)
        known = {key.removeprefix(_COUNT) for key in self.arrays if key.startswith(_COUNT + side)}
        for path in known.union(*(+counts for counts in by_seed)):
            before, since, rose = (
                self.arrays.setdefault(prefix + path, np.zeros(self._seeds, np.int64))
                for prefix in (_COUNT, _SINCE, _ROSE)
            )
            now = np.array([counts[path] for counts in by_seed])
            since[(since == 0) & (now > 0)] = t
            if t > _FIRST_LOOK:
                rose |= now > before
            before[:] = now

    def outcome(self) -> Arrays:
        found = {}
        for path in (key.removeprefix(_COUNT) for key in self.arrays if key.startswith(_COUNT)):
            left, since, rose = (self.arrays[each + path] for each in (_COUNT, _SINCE, _ROSE))
            found[_REPORTED + path] = np.where((left > 0) | (rose > 0), since, 0)
        return found


def sightings_in(outcome: Arrays) -> Iterator[Sighting]:
    for key in sorted(outcome):
        if key.startswith(_REPORTED) and len(rounds := outcome[key][outcome[key] > 0]):
            side, _, attribute = key.removeprefix(_REPORTED).partition(".")
            by = int(rounds.min())
            after = 0 if by <= _FIRST_LOOK else 1 << ((by - 1).bit_length() - 1)
            yield Sighting(side, attribute, len(rounds), after, by)
