"""The landscape of a search: every trial of the longest horizon, a panel for each searched key."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.lines import Line2D

from bandit_cli.labels import shown
from bandit_cli.reporting.figures.chart import Chart, Panel, are_numbers, band_ends
from bandit_cli.reporting.figures.chosen import ChosenResults
from bandit_cli.reporting.figures.layout import FigurePlan
from bandit_cli.reporting.figures.sweeps import AXIS_NAMES
from bandit_cli.reporting.study import CellRuns, longest


def search_plans(chosen: ChosenResults) -> Iterator[FigurePlan]:
    trials = chosen.study.results.search
    if trials is None:
        return
    for environment in chosen.drawn_alone:
        name, cells = environment.scenario, longest(chosen.cells(environment))
        winners = [cell for cell in cells if environment.search or cell.algorithm.tuned]
        if not winners:
            continue
        horizon, search = winners[0].horizon, winners[0].search
        own = trials[(trials["environment"] == name) & (trials["horizon"] == horizon)]
        owner, noun = ("environment", "search") if environment.search else ("algorithm", "tuning")
        # A key that belongs to one attack can be absent from a winner, and even from every trial.
        keys = search.keys if search else [key for cell in winners for key in _found(cell)]
        columns = {key: own.get(f"{owner}.{key}", own.get(key)) for key in keys}
        panels = [
            Panel("", its, partial(_draw, key, own.assign(value=column), its), horizon)
            for key, column in columns.items()
            if column is not None and column.notna().any()
            for its in [[cell for cell in winners if environment.search or key in _found(cell)]]
        ]
        yield FigurePlan(name, f"The trials of the {noun}: {name}", name, panels, shares_scale=True)


def _found(cell: CellRuns) -> dict[str, Any]:
    return cell.environment.searched or cell.algorithm.tuned


def _draw(key: str, trials: pd.DataFrame, winners: list[CellRuns], chart: Chart) -> None:
    labels = [cell.algorithm.label for cell in winners]
    trials = trials[trials["value"].notna() & trials["algorithm"].isin(labels)]
    tried: list[Any] = trials["value"].tolist()
    found = [_found(cell)[key] for cell in winners if key in _found(cell)]
    if are_numbers(found):
        with suppress(ValueError):  # the column is text if another entry searches names there
            tried = list(map(float, tried))
    values = tried + found
    place = chart.parameter_axis(values if are_numbers(values) else sorted(map(shown, values)))
    ring: dict[str, Any] = {"marker": "o", "color": "black", "fillstyle": "none", "linestyle": ""}
    ring |= {"markersize": 2.1 * chart.marker_size, "markeredgewidth": 0.6}
    for rank, cell in enumerate(winners):
        label, style, share = cell.algorithm.label, chart.style(cell), (rank + 0.5) / len(winners)
        is_own = (trials["algorithm"] == label).to_numpy()
        x = [place(each, share) for each, own in zip(tried, is_own, strict=True) if own]
        regrets = trials["regret"][is_own].tolist()
        faint = style.line(markersize=0.75 * chart.marker_size, alpha=0.55)
        chart.axes.plot(x, regrets, linestyle="none", label=f"_trials: {label}", **faint)
        chart.heights += chart.in_view(x, regrets)
        if key not in _found(cell):
            chart.line([], [], label, style, linestyle="none")
            continue
        best, mean = [place(_found(cell)[key], share)], [cell.regrets.mean()]
        ends = band_ends(cell.regrets, chart.options.band, cell.limits)
        chart.means(best, mean, ends, label, style, linestyle="none", zorder=3)
        chart.axes.plot(best, mean, zorder=2.5, **ring)
    chart.legend.keys["winner, measured afresh"] = Line2D([], [], **ring)
    chart.label_axes(AXIS_NAMES.get(key, key), "regret R(T)")
