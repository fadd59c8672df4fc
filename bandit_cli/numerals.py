"""How numbers, horizons and estimates read."""

import math
from typing import Any

from bandit_cli.estimation import Estimate

_RELATIVE_ROUNDING, _ABSOLUTE_ROUNDING = 1e-9, 1e-12
_MOST_PLACES = 6


def number(value: float) -> str:
    """Return four significant digits, and all of the whole part."""
    if 1000 <= abs(value) < 1e10:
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


def estimate_text(estimate: Estimate, without_spread: str = "(the same in every run)") -> str:
    """Return the value and its interval, to the second digit of the interval's width.

    Random runs can agree by chance, so a value with no spread is never shown as if it were exact.
    """
    half = (estimate.high - estimate.low) / 2
    if math.isnan(half):
        return number(estimate.value)
    if has_no_spread(estimate):
        return f"{number(round(estimate.value, 9))} {without_spread}"
    places = min(max(0, 1 - math.floor(math.log10(min(half, 1e9)))), _MOST_PLACES)
    return "{:z,.{n}f} [{:z,.{n}f}, {:z,.{n}f}]".format(
        estimate.value, estimate.low, estimate.high, n=places
    )
