"""Whether a worst ratio keeps growing with a size. docs/theorems.md states the rule.

A true bound's ratio rises too, but by less and less. A lost logarithm adds the same with each
factor of the size, and a lost power adds ever more. This is a rule of thumb, with no error rate.
"""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

Course: TypeAlias = Literal["grows", "levels off", "unsettled"]

_LEAST_POWER = 1 / 3  # of the size's logarithm, by which the ratio must grow in its last two steps
_ERRORS = 2  # standard errors, by which that must be clear. All else must be clear by one
# The last step's gain, as a share of the mean gain of the two before. A ratio that rises as
# √log T keeps 0.86 of it near T = 1e6, and one that settles as 1 − c/log T keeps 0.53.
_LEAST_PACE = 0.75
_LEAST_PACE_IN_ONE_STEP = 0.6  # lower, since restarts make the gains uneven
_PACE_OF_A_POWER = 1.3  # three sizes can show nothing slower
_NEARLY_A_ROOT = 1 / 3  # a lost √K gives the power 0.5, and true bounds were seen to give 0.26
_MOST_LOG_REACH = 230  # beyond it the size would overflow


class Rung(NamedTuple):
    size: int
    ratio: float
    error: float = 0.0  # its standard error


def _gain(before: Rung, after: Rung) -> float:
    return (after.ratio - before.ratio) / math.log(after.size / before.size)


def _keeps_pace(rungs: Sequence[Rung], pace: float) -> bool:
    *earlier, before, last = rungs[-4:]
    surely = last._replace(ratio=last.ratio - math.hypot(before.error, last.error))
    start = min(earlier, key=lambda each: each.ratio)  # a fall before the rise sets no pace
    least = pace * _gain(start, before), _LEAST_PACE_IN_ONE_STEP * _gain(earlier[-1], before)
    return _gain(before, surely) > max(*least, 0)


def course(rungs: Sequence[Rung]) -> Course | None:
    """Return what the ratio does as the size grows, or None if there are too few sizes to tell."""
    if len(rungs) < 3:
        return None
    first, _, last = rungs[-3:]
    needed = max(first.ratio, 0) * (math.log(last.size) / math.log(first.size)) ** _LEAST_POWER
    error = math.hypot(first.error, last.error)
    if last.ratio + error <= needed:
        return "levels off"
    keeps_pace = _keeps_pace(rungs, _LEAST_PACE if len(rungs) > 3 else _PACE_OF_A_POWER)
    return "grows" if last.ratio - _ERRORS * error > needed and keeps_pace else "unsettled"


def keeps_growing(rungs: Sequence[Rung]) -> bool:
    return course(rungs) == "grows"


def grows_as_a_root(rungs: Sequence[Rung]) -> bool:
    """Return whether it rose in the last two steps, and in the last nearly as the size's root."""
    if len(rungs) < 3:
        return False
    first, before, last = rungs[-3:]
    needed = (before.ratio + before.error) * (last.size / before.size) ** _NEARLY_A_ROOT
    return max(first.ratio, 0) < before.ratio and last.ratio - last.error > needed


def size_at_one(rungs: Sequence[Rung]) -> float:
    """Return roughly where a growing ratio would reach 1: as a power, or else as a logarithm."""
    before, last = rungs[-2:]
    folds = (1 - last.ratio) / _gain(before, last)
    if before.ratio > 0 and _keeps_pace(rungs, _PACE_OF_A_POWER):
        power = math.log(last.ratio / before.ratio) / math.log(last.size / before.size)
        folds = -math.log(last.ratio) / power
    return math.exp(min(math.log(last.size) + max(folds, 0), _MOST_LOG_REACH))
