"""How numbers, horizons and estimates read."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from bandit_cli.estimation import Estimate

_RELATIVE_ROUNDING, _ABSOLUTE_ROUNDING = 1e-9, 1e-12
_MOST_PLACES, _LONG_NUMBER = 6, 5  # digits
_NEGLIGIBLE, _HUGE = 1e-9, 1e10


def number(value: float, places: int | None = None) -> str:
    """Return so many decimals, or else four significant digits and all of the whole part."""
    if places is not None:
        return f"{value:z,.{places}f}"
    if 1000 <= abs(value) < _HUGE:
        return f"{value:,.0f}"
    return f"{value + 0.0:.4g}".replace("e+", "e").replace("e-0", "e-")


def rounded_down(value: float) -> str:
    """Return two significant digits of a lower limit, which must not be raised by rounding."""
    if value <= 0:
        return "0"
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return number(math.floor(round(value / unit, 9)) * unit)


def finite_or_none(value: Any) -> Any:
    """Return nested lists and dicts with None for each infinity or NaN, as JSON needs them."""
    if isinstance(value, dict):
        return {key: finite_or_none(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(finite_or_none, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def horizon_text(horizon: int) -> str:
    digits = str(horizon)
    is_round = horizon >= 10_000 and len(digits.rstrip("0")) == 1
    return f"{digits[0]}e{len(digits) - 1}" if is_round else f"{horizon:,}"


def has_no_spread(estimate: Estimate) -> bool:
    half = (estimate.high - estimate.low) / 2
    return half <= _RELATIVE_ROUNDING * abs(estimate.value) or half < _ABSOLUTE_ROUNDING


def _places_of_interval(estimate: Estimate) -> int | None:
    """Return the decimals that show two digits of its width, if it has one."""
    half = (estimate.high - estimate.low) / 2
    if math.isnan(half) or has_no_spread(estimate):
        return None
    return min(max(0, 1 - math.floor(math.log10(min(half, 1e9)))), _MOST_PLACES)


def _places_for(value: float | Estimate, digits: int) -> int:
    """Return the decimals that show so many significant digits, if the value has that many."""
    most = _places_of_interval(value) if isinstance(value, Estimate) else None
    size = abs(value.value if isinstance(value, Estimate) else value)
    if not _NEGLIGIBLE < size < math.inf:
        return most or 0
    if most is not None:
        return min(most, max(digits - 1 - math.floor(math.log10(size)), 0))
    return max(-int(Decimal(f"{size:.{digits}g}").as_tuple().exponent), 0)


def shared_places(values: Sequence[float | Estimate]) -> int | None:
    """Return one number of decimals for a column, or None if its sizes are too far apart for that.

    Each value gets up to four significant digits, or down to two beside much larger ones.
    """
    sizes = (abs(each.value if isinstance(each, Estimate) else each) for each in values)
    largest = max(filter(math.isfinite, sizes), default=0)
    wanted, least = (max((_places_for(x, n) for x in values), default=0) for n in (4, 2))
    if least > _MOST_PLACES or largest >= _HUGE:
        return None
    return max(min(wanted, _LONG_NUMBER - len(f"{largest:.0f}")), least)


def estimate_text(
    estimate: Estimate, without_spread: str = "(the same in every run)", places: int | None = None
) -> str:
    """Return the value and its interval, by default to the second digit of the interval's width.

    Random runs can agree by chance, so a value with no spread is never shown as if it were exact.
    """
    if (own := _places_of_interval(estimate)) is None:
        remark = f" {without_spread}" if has_no_spread(estimate) else ""
        return number(round(estimate.value, 9) if remark else estimate.value, places) + remark
    places = own if places is None else places
    value, low, high = (number(x, places) for x in (estimate.value, estimate.low, estimate.high))
    if low == high:  # which would look like no spread
        half = 10.0**-places / 2
        low, high = number(estimate.low - half, places), number(estimate.high + half, places)
    return f"{value} [{low}, {high}]"
