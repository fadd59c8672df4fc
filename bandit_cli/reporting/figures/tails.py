"""P(regret > x) over the seeds of the longest runs."""

from functools import partial

import numpy as np

from bandit_cli.estimation import share_interval
from bandit_cli.records import EnvironmentRecord
from bandit_cli.reporting.figures.chart import Chart, Panel
from bandit_cli.reporting.figures.chosen import ChosenResults
from bandit_cli.reporting.figures.scales import set_linear, set_logarithmic
from bandit_cli.reporting.study import CellRuns, longest

_BAND_POINTS, _MARKS = 128, 5


def tail_panel(chosen: ChosenResults, environment: EnvironmentRecord) -> Panel:
    cells = longest(chosen.cells(environment))
    return Panel(environment.scenario, cells, partial(_draw, cells), cells[0].horizon, ["ci"])


def _draw(cells: list[CellRuns], chart: Chart) -> None:
    for cell in cells:
        _draw_steps(cell, chart)
    regrets = np.concatenate([cell.regrets for cell in cells])
    if chart.options.linear or 0 < regrets.max() < 5 * regrets.min():
        set_linear(chart.axes, "x")
    else:
        set_logarithmic(chart.axes, "x", regrets, linear_below=1)
    least = 0.7 / max(len(cell.regrets) for cell in cells)
    shown = [*chart.line_heights, *chart.band_heights] if chart.options.xlim else []
    most, least = max(shown, default=0) or 1, max(least, 0.7 * min(shown, default=0))
    chart.scale("y", [least, most])
    chart.axes.set_ylim(
        (-0.03 * most, 1.03 * most) if chart.options.linear else (least, 1.15 * most)
    )
    chart.label_axes("regret x", "P(regret > x)")


def _draw_steps(cell: CellRuns, chart: Chart) -> None:
    label, style, seeds = cell.algorithm.label, chart.style(cell), len(cell.regrets)
    x, counts = np.unique(cell.regrets, return_counts=True)
    shares = (seeds - counts.cumsum()) / seeds
    steps = np.r_[x[0], x], np.r_[1, shares]
    spacing = np.linspace if chart.options.linear else np.geomspace
    marked = np.unique(len(x) - spacing(1, len(x), _MARKS).round().astype(int))
    chart.line(*steps, label, style, drawstyle="steps-post", markevery=marked.tolist())
    if chart.options.band != "ci":
        return
    is_exact = len(x) <= _BAND_POINTS
    if not is_exact:  # densest in the tail, where each run is a visible step
        x = x[np.unique(len(x) - np.geomspace(1, len(x), _BAND_POINTS).round().astype(int))]
    low, high = share_interval((cell.regrets[:, None] > x).sum(axis=0), seeds)
    chart.band(x, low, high, label, style, joined=True, step="post" if is_exact else None)
