"""Whether runs are a fair test of a tick: one that an algorithm with that bound would pass."""

import math

from bandit_cli.reporting.paper.table_2.criteria import Criterion
from bandit_cli.reporting.paper.table_2.scalings import Scaling, worst_of_uniform
from bandit_cli.reporting.study import CellRuns

_LEAST_SPAN = 16  # of the varied quantity, for an exponent
_LEAST_CONTRAST = 8  # of 1 + σ²/Δ, for a ratio


def _logarithmic_bound(cell: CellRuns) -> float:
    return float((1 / cell.instance.gaps + 8).sum() * cell.instance.log_t)


def _has_learned(cell: CellRuns, margin: float) -> bool:
    """Return whether uniform play loses `margin` times what a logarithmic bound allows."""
    x = cell.instance
    return bool(x.horizon * x.gaps.sum() / x.arms >= margin * _logarithmic_bound(cell))


def too_short(scaling: Scaling, criterion: Criterion) -> str | None:
    """Return why even an algorithm with the bound could lose a quarter of uniform play's regret."""
    cell = scaling.cells[-1]
    x = cell.instance
    if criterion.regime == "adversarial":
        is_long = worst_of_uniform(scaling.cells) >= 8 * math.sqrt(x.arms * x.horizon)
    else:
        is_long = _has_learned(cell, 3)
    if not is_long:
        return "the horizon is too short for these instances"
    if criterion.regime == "corrupted":
        # An attack on the best arm lowers uniform play's regret, against which R is held.
        is_eroded = worst_of_uniform(scaling.rungs[max(scaling.rungs)]) < 2 * _logarithmic_bound(
            cell
        )
        if is_eroded or 2 * x.budget > x.horizon * x.gaps.min():
            return "the horizon is too short for this budget"
    return None


def design_flaw(scaling: Scaling, criterion: Criterion) -> str | None:
    """Return why an algorithm that has the bound could miss the criterion on these runs."""
    low, high = min(scaling.rungs), max(scaling.rungs)
    first, last = scaling.cells[0].instance, scaling.cells[-1].instance
    is_searched = all(any(cell.search for cell in rung) for rung in scaling.rungs.values())
    if criterion.regime != "stochastic" and not is_searched:
        return "the worst case was not searched for"
    if criterion.is_ratio:
        is_wide = 1 + last.z.mean() >= _LEAST_CONTRAST * (1 + first.z.mean())
        return None if is_wide else "the variances differ too little for these gaps"
    if high < _LEAST_SPAN * low:
        return f"{criterion.quantity} spans less than a factor of {_LEAST_SPAN}"
    if criterion.regime == "adversarial":
        for size, rung in scaling.rungs.items():
            if max(cell.regret.value for cell in rung) < math.sqrt(last.arms * size) / 5:
                return "the searches met no hard instance"
        if high < 100 * last.arms * last.log_t:
            return f"{criterion.quantity} is too small to outweigh K log T"
    elif criterion.quantity == "T" and not _has_learned(scaling.cells[0], 10):
        return "the first horizon is too short for growth to be logarithmic"
    return None


def preference(criterion: Criterion, scaling: Scaling) -> tuple[float, ...]:
    return (
        not too_short(scaling, criterion),
        not design_flaw(scaling, criterion),
        *scaling.preference,
    )
