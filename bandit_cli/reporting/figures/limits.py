"""The limits of R(T)/log T that the bounds give for one instance, beside the axes."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import isotonic_regression

from bandit_cli.reporting.figures.bounds import DASHES, THIN, BoundStyle, explain
from bandit_cli.reporting.figures.chart import Chart
from bandit_cli.reporting.figures.lettering import brief, points, write
from bandit_cli.reporting.figures.style import NEUTRAL, Style
from bandit_cli.reporting.naming import joined
from bandit_cli.reporting.study import CellRuns

_LOWER_DASHES: list[Any] = [DASHES["lower"], (0, (1, 2.5)), (0, (4, 1.5, 1, 1.5, 1, 1.5))]
_LINE_HEIGHT = 1.25  # in font sizes


@dataclass(frozen=True)
class _Limit:
    value: float
    label: str
    style: Style
    dashes: Any
    crosses: bool  # whether it is also drawn right across the axes


def _lower(cell: CellRuns) -> list[_Limit]:
    bounds = [bound for bound in cell.lower_bounds if bound.kind == "asymptotic"]
    return [
        _Limit(bound.value, f"lower: {bound.name}", Style(NEUTRAL, "none"), dashes, True)
        for bound, dashes in zip(bounds, _LOWER_DASHES, strict=False)
        if bound.value > 0
    ]


def _upper(chart: Chart, cell: CellRuns) -> list[_Limit]:
    name = brief(chart.options.named(cell.algorithm.label), 26)
    return [
        _Limit(
            bound.value,
            joined(name, f" ({bound.name})") if bound.claim.is_headline else name,
            chart.style(cell),
            DASHES["asymptotic"],
            bound.claim.is_headline,
        )
        for bound in cell.built_in("asymptotic")[:1]
        if bound.value > 0
    ]


def draw_limits(all_series: list[list[CellRuns]], chart: Chart) -> None:
    """Draw the limits, by name and value where there is room, and otherwise by marker."""
    cells = [series[-1] for series in all_series]
    lower, upper = _lower(cells[0]), [limit for cell in cells for limit in _upper(chart, cell)]
    lower, upper = ([x for x in each if chart.can_show(x.value)] for each in (lower, upper))
    if cells[0].environment.varies or chart.options.divisor or not lower + upper:
        return
    needed = _LINE_HEIGHT * points() * len(lower + upper)
    is_named = needed <= chart.margin
    if not is_named:
        lower = lower[:1]
        if upper:
            explain(chart, BoundStyle("bound, T → ∞", DASHES["asymptotic"]), NEUTRAL)
        for limit in lower:
            explain(chart, BoundStyle("lower bound", limit.dashes), NEUTRAL)
    limits = sorted(lower + upper, key=lambda limit: limit.value)
    axes, unit = chart.axes, points() / chart.width
    for rank, limit in enumerate(limits):
        look = limit.style.line(linestyle=limit.dashes, linewidth=THIN)
        if limit.crosses:
            axes.axhline(limit.value, zorder=1.5, **look).set_marker("none")
        axes.plot(
            1 + unit * np.linspace(0.7, 3.1, 3),
            [limit.value] * 3,
            transform=axes.get_yaxis_transform(),
            clip_on=False,
            label=f"_limit: {limit.label}",
            markevery=[1 if is_named else rank % 3],
            markersize=0.85 * chart.marker_size,
            **look,
        )
        chart.heights.append(limit.value)
    axes.update_datalim([(1, limit.value) for limit in limits], updatex=False)
    if is_named:
        chart.least_height = needed
        chart.after_layout.append(partial(_name, chart, limits))


def _name(chart: Chart, limits: list[_Limit], height: float) -> None:
    axes, unit = chart.axes, points() / chart.width
    scale = axes.yaxis.get_transform()
    bottom, top = scale.transform(axes.set_ylim(axes.get_ylim()))
    levels = (scale.transform([limit.value for limit in limits]) - bottom) / (top - bottom)
    places = _spread_out(levels, min(_LINE_HEIGHT * points() / height, 1 / len(limits)))
    for limit, level, place in zip(limits, levels, places, strict=True):
        look: dict[str, Any] = {"color": limit.style.colour, "transform": axes.transAxes}
        leader = 1 + unit * np.array([3.4, 5.2])
        axes.plot(leader, [level, place], linewidth=0.5, clip_on=False, **look)
        value = f"{limit.value:,.0f}" if limit.value >= 100 else f"{limit.value:.3g}"
        text = axes.text(1 + 5.6 * unit, place, "", va="center", transform=axes.transAxes)
        write(text, joined(f"{value}  ", limit.label))
    axes.annotate(
        "asymptotic bounds, T → ∞",
        (1 + 5.6 * unit, 0),
        (0, -points()),
        xycoords="axes fraction",
        textcoords="offset points",
        va="top",
    )


def _spread_out(levels: Any, step: float) -> Any:
    """Return the nearest places in [0, 1], in the same order, that are `step` apart."""
    offsets = step * np.arange(len(levels))
    lowest = isotonic_regression(levels - offsets).x
    return lowest.clip(step / 2, 1 - step / 2 - offsets[-1]) + offsets
