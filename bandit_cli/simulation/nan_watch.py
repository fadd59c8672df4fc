"""Noticing NaN in the state of a user's class, which seldom stops it from returning an arm.

A class may hold NaN on purpose, as the mean of an arm that it has not played. Such NaN is there
from the first look, and only grows less. It is reported only if some is left at the end.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bandit_cli.arrays import Arrays
from bandit_cli.plugins.attributes import floats_in
from bandit_cli.simulation.players import Player

_FIRST_LOOK = 64  # and then at each power of two, so that looking costs little beside the rounds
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
            for path, values in floats_in(state):
                counts[f"{side}.{path}"] += int(np.isnan(values).sum())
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
