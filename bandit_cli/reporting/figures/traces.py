"""What was recorded in the longest runs: a panel for each quantity, and a line for each arm."""

from collections.abc import Iterator
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from bandit_cli.estimation import Limits
from bandit_cli.reporting.figures.chart import Chart, Panel, band_ends, staggered
from bandit_cli.reporting.figures.chosen import ChosenResults
from bandit_cli.reporting.figures.layout import FigurePlan
from bandit_cli.reporting.figures.scales import set_linear
from bandit_cli.reporting.figures.style import Style
from bandit_cli.reporting.study import CellRuns, longest
from bandit_cli.storage.results import spans_by_cell

# Paul Tol's bright scheme, with a marker for each colour.
_COLOURS = ("#4477AA", "#EE6677", "#228833", "#CCBB44", "#66CCEE", "#AA3377", "#222222")
_ARMS = [Style(colour, marker) for colour, marker in zip(_COLOURS, cycle("os^DvPX"))]
_REST = Style("#BBBBBB", "none")

_Lines = list[tuple[str, Style, pd.DataFrame]]


def trace_plans(chosen: ChosenResults) -> Iterator[FigurePlan]:
    trace = chosen.study.results.compact_trace()
    if trace is None:
        return
    spans = spans_by_cell(trace)
    for environment in chosen.drawn_alone:
        rows = {
            cell: pd.concat([trace.iloc[each] for each in spans[key]])
            for cell in longest(chosen.cells(environment))
            if (key := (cell.environment.label, cell.algorithm.label, cell.horizon)) in spans
        }
        names = chosen.study.record.config.get("record", ())
        panels = [panel for name in names for panel in _panels(name, rows, chosen)]
        if panels:
            title = environment.scenario
            yield FigurePlan(title, f"What was recorded: {title}", title, panels)


def _panels(
    name: str, rows: dict[CellRuns, pd.DataFrame], chosen: ChosenResults
) -> Iterator[Panel]:
    """Yield one panel for single numbers, and one for each algorithm with a number an arm."""
    cells, styles, single = list(rows), _arm_styles(list(rows)), _Lines()
    for cell, frame in rows.items():
        own, label = frame[frame["quantity"] == name], cell.algorithm.label
        if len(plain := own[own["arm"].isna()]):
            single.append((label, chosen.styles[label], plain))
        by_arm: Any = own.groupby("arm")
        if lines := [(*styles.get(arm, ("other arms", _REST)), each) for arm, each in by_arm]:
            yield Panel(f"{name}: {label}", [cell], partial(_draw, lines, cell), cell.horizon)
    if single:
        title = f"{name}: {single[0][0]}" if len(single) == 1 else name
        yield Panel(title, cells, partial(_draw, single, cells[0]), cells[0].horizon)


def _arm_styles(cells: list[CellRuns]) -> dict[int, tuple[str, Style]]:
    """Return the styles of the arms that were played most, which are the same in all panels."""
    if len({cell.environment.arms for cell in cells}) != 1:
        return {arm: (f"arm {arm}", style) for arm, style in enumerate(_ARMS)}
    pulls = np.sum([cell.column("pulls").mean(axis=0) for cell in cells], axis=0)
    arms, names = sorted(np.argsort(-pulls)[: len(_ARMS)].tolist()), cells[0].environment.arm_names
    return {
        arm: (names[arm] if names else f"arm {arm}", style)
        for arm, style in zip(arms, _ARMS, strict=False)
    }


def _draw(lines: _Lines, cell: CellRuns, chart: Chart) -> None:
    """Draw the means. A round at which some seed has no finite value is left blank."""
    is_linear = chart.options.linear or cell.study.has_linear_checkpoints
    for rank, (label, style, frame) in enumerate(lines):
        table = frame.pivot(index="seed", columns="t", values="value").reindex(cell.seeds)
        rounds, values = table.columns.to_numpy(), table.to_numpy()
        is_known = np.isfinite(values).all(axis=0)
        values = np.where(is_known, values, 0)
        ends = band_ends(values, chart.options.band, Limits(0 if values.min() >= 0 else -np.inf))
        mean, low, high = (np.where(is_known, y, np.nan) for y in (values.mean(axis=0), *ends))
        marked = staggered(len(rounds), rank, len(lines))
        chart.line(rounds, mean, label, style, markevery=marked, zorder=2 + (style is not _REST))
        if style is not _REST:
            chart.band(rounds, low, high, label, style, joined=True)
    if is_linear:
        set_linear(chart.axes, "x")
    else:
        chart.scale("x", [1, cell.horizon])
    set_linear(chart.axes, "y")
    chart.is_dynamic = False  # a trace is no regret
    chart.label_axes("round t", "mean over seeds")
