"""A heat map of each algorithm's worst regret in each search, over the best algorithm's."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import matplotlib
import numpy as np
from matplotlib.colors import BoundaryNorm
from matplotlib.lines import Line2D

from bandit_cli.reporting.figures.chart import Chart, Panel
from bandit_cli.reporting.figures.chosen import ChosenResults
from bandit_cli.reporting.figures.layout import FigurePlan
from bandit_cli.reporting.figures.lettering import brief, points, width_of, wrapped, write
from bandit_cli.reporting.study import CellRuns, grouped
from bandit_cli.reporting.tables.league import standings

_STEPS = (1, 1.5, 2, 4, 10, 30)
_ROW_HEIGHT = 1.45  # in font sizes


def league_plans(chosen: ChosenResults) -> Iterator[FigurePlan]:
    every = [cell for each in chosen.environments for cell in chosen.cells(each)]
    for is_dynamic, group in grouped(every, lambda cell: cell.environment.is_dynamic).items():
        columns, word = standings(group), " dynamic" if is_dynamic else ""
        if cells := [cell for ratios in columns.values() for cell in ratios]:
            caption = f"Worst{word} regret found, over the best algorithm's"
            panel = Panel("", cells, partial(_draw, columns), cells[0].horizon, bands=())
            yield FigurePlan(f"table{word}", caption, caption, [panel])


def _draw(columns: dict[str, dict[CellRuns, float]], chart: Chart) -> None:
    """Draw the heat map, with its rows in the order of their geometric means."""
    found = [{c.algorithm.label: r for c, r in ratios.items()} for ratios in columns.values()]
    labels = list(dict.fromkeys(label for column in found for label in column))
    grid = np.array([[column.get(label, np.nan) for column in found] for label in labels])
    order = np.argsort(np.nanmean(np.log(grid), axis=1), kind="stable")
    axes, size = chart.axes, points("xtick.labelsize")
    colours, norm = matplotlib.colormaps["YlGnBu"], BoundaryNorm([*_STEPS, np.inf], 256)
    axes.imshow(grid[order], cmap=colours, norm=norm, aspect="auto", interpolation="nearest")
    for (row, column), ratio in np.ndenumerate(grid[order]):
        if np.isfinite(ratio):
            ink = "white" if ratio >= _STEPS[3] else "black"
            text = f"{ratio:.1f}" if ratio < 9.95 else f"{ratio:,.0f}"
            axes.text(column, row, text, color=ink, ha="center", va="center", fontsize=size)
    names = [brief(chart.options.named(labels[n]), 30) for n in order]
    room = (chart.width + 4 * size - max(width_of(name, size) for name in names)) / len(columns)
    headings = [wrapped(chart.options.named(name), 0.9 * room, size) for name in columns]
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    for axis, texts in ((axes.yaxis, names), (axes.xaxis, headings)):
        for tick, text in zip(axis.set_ticks(range(len(texts)), texts), texts, strict=True):
            write(tick.label1, text)
            write(tick.label2, text)
    axes.grid(False)
    axes.spines[:].set_visible(False)
    chart.least_height = _ROW_HEIGHT * size * len(names)
    for step in _STEPS:
        look: dict[str, Any] = {"markerfacecolor": colours(norm(step)), "markeredgecolor": "grey"}
        chart.legend.keys[f"from {step:g}"] = Line2D(
            [], [], linewidth=0, marker="s", markersize=size, **look
        )
