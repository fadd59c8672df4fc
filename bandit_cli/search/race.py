"""Finding the highest of several noisy means. Each lap doubles the seeds and halves the field."""

import math
from collections.abc import Callable, Generator
from itertools import chain, pairwise
from typing import Any, TypeVar

from bandit_cli.arrays import Floats
from bandit_cli.estimation import p_above_zero

C = TypeVar("C")

_LAPS = (1, 2, 4, 8, 16, 32)  # the seeds of each, as multiples of the first's
_USUAL_LAP = 8  # later ones are run only while a rival might yet far outdo the leader
_CLEAR_LOSER = 0.01  # the p-value at which a candidate is dropped for trailing the leader
_FAR_OUTDO = 0.25  # as a share of the leader's mean
_CAUTIOUS, _HOPEFUL = -1, 2  # in standard errors from a mean


def mean_plus_errors(scores: Floats, errors: float = _CAUTIOUS) -> float:
    """Return the mean plus so many standard errors. By the mean alone, the noisiest would lead."""
    return float(scores.mean() + errors * scores.std(ddof=1) / math.sqrt(len(scores)))


def count_finalists(trials: int) -> int:
    return max(4, trials // 6)


def shortlist(candidates: list[C], scores: dict[C, Floats], most: int) -> list[C]:
    """Return by turns the surest and the most promising, so that a heavy tail gets its chance."""
    surest = sorted(candidates, key=lambda each: -mean_plus_errors(scores[each], _CAUTIOUS))
    promising = sorted(candidates, key=lambda each: -mean_plus_errors(scores[each], _HOPEFUL))
    return list(dict.fromkeys(chain.from_iterable(zip(surest, promising, strict=True))))[:most]


def race(
    candidates: list[C],
    measure: Callable[[list[C], int], Generator[Any, Any, dict[C, Floats]]],
    seeds: int,
) -> Generator[Any, Any, C]:
    """Return the winner. `measure` scores candidates on so many seeds, the same for them all.

    It leaves out a candidate that has no score, and ends the race by leaving out all.
    """
    for lap in _LAPS:
        scores = yield from measure(candidates, lap * seeds)
        if not scores:
            break
        leader = max(scores, key=lambda each: mean_plus_errors(scores[each]))
        best = scores[leader]
        close = [each for each in scores if not p_above_zero(best - scores[each]) < _CLEAR_LOSER]
        if lap >= _USUAL_LAP:
            close = [leader, *(each for each in close if _may_far_outdo(scores[each], best))]
        places = len(candidates) if lap == 1 else _survivors(len(candidates))
        candidates = shortlist(close, scores, places)
        if len(candidates) == 1:
            break
    return candidates[0]


def _survivors(candidates: int) -> int:
    return min(candidates, max(2, math.ceil(candidates / 2)))


def _may_far_outdo(rival: Floats, leader: Floats) -> bool:
    """Return whether the rival does so if its own mean is too low, or the leader's too high."""
    for rival_errors, leader_errors in ((_HOPEFUL, 0), (0, -_HOPEFUL)):
        lead = mean_plus_errors(leader, leader_errors)
        if mean_plus_errors(rival, rival_errors) > lead + _FAR_OUTDO * abs(lead):
            return True
    return False


def most_later_runs(candidates: int, seeds: int) -> int:
    """Return the runs that follow the first lap, if no candidate is dropped early."""
    total = 0
    for before, lap in pairwise(_LAPS):
        if candidates > 1:
            total += candidates * (lap - before) * seeds
        candidates = _survivors(candidates)
    return total
