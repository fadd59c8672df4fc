"""From positions in [0, 1] to gaps, means and shares, with few enough digits to be read."""

import math

import numpy as np

_DIGITS = 3
# A gap runs from 1/T to the widest. It is hardest to see near √(K/T), so the middle half of the
# positions lies between these multiples of that. The last few positions all give the widest.
_HARD_GAPS = (1 / 3, 6)
_GAP_KNOTS = (0, 0.2, 0.7, 0.92)
_END_MARGIN = 0.1  # by which positions overshoot each end of a share, so that some land on it
_NEAR_THE_TOP = 0.99


def truncated(value: float) -> float:
    """Return three digits, rounded towards 0 so that a value stays within its limit."""
    if not value:
        return 0
    places = _DIGITS - 1 - math.floor(math.log10(abs(value)))
    short = round(math.trunc(round(value * 10**places, 6)) / 10**places, places)
    return int(short) if short % 1 == 0 else short


def gap_at(position: float, arms: int, horizon: int, widest: float = 1) -> float:
    low, high = np.multiply(_HARD_GAPS, math.sqrt(arms / horizon))
    knots = np.log(np.minimum([1 / horizon, low, high, widest], widest))
    # At a short horizon the hard gaps reach the widest. Leave room for those in between.
    knots[2] = min(knots[2], (knots[1] + 3 * knots[3]) / 4)
    return truncated(math.exp(np.interp(position, _GAP_KNOTS, knots)))


def share_at(position: float) -> float:
    """Return a share from 0 to 1. Extremes are often hardest, so more positions lie near them."""
    stretched = min(max((1 + 2 * _END_MARGIN) * position - _END_MARGIN, 0), 1)
    return math.sin(math.pi / 2 * stretched) ** 2


def best_mean_at(position: float, widest_gap: float) -> float:
    """Return a best mean that leaves room for the gap, with three digits of what room is left."""
    room, share = 1 - widest_gap, share_at(position)
    if share < _NEAR_THE_TOP:
        return truncated(room * share)
    return round(room - truncated(room * (1 - share)), 12)


def one_best(arms: int, best: float, others: float) -> list[float]:
    return [round(best, 12)] + [round(others, 12)] * (arms - 1)


def spaced_gaps(arms: int, least: float, most: float, shape: str) -> list[float]:
    """Return a `ladder` of gaps, or else one close rival and many far ones."""
    if shape == "ladder":
        return [0, *map(truncated, np.geomspace(least, most, arms - 1).tolist())]
    return [0, least] + [truncated(most)] * (arms - 2)
