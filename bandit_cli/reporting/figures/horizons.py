"""One environment's regret against the horizon T, and against the round t."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from matplotlib.lines import Line2D

from bandit_cli.claims.claim import Bound
from bandit_cli.records import EnvironmentRecord
from bandit_cli.reporting.figures.bounds import DASHES, BoundStyle, draw_bound, draw_bounds
from bandit_cli.reporting.figures.chart import Chart, Panel, band_ends, staggered
from bandit_cli.reporting.figures.chosen import ChosenResults
from bandit_cli.reporting.figures.limits import draw_limits
from bandit_cli.reporting.figures.style import NEUTRAL
from bandit_cli.reporting.study import CellRuns, longest


@dataclass(frozen=True)
class AgainstHorizon:
    label: str
    unit: Callable[[CellRuns], float]
    own_bound: Callable[[Chart, CellRuns], tuple[BoundStyle, Bound] | None]
    draw_shared_bounds: Callable[[list[list[CellRuns]], Chart], None]

    def panel(self, chosen: ChosenResults, environment: EnvironmentRecord) -> Panel:
        draw = partial(self._draw, chosen.series(environment))
        return Panel(environment.scenario, chosen.cells(environment), draw)

    def _draw(self, all_series: list[list[CellRuns]], chart: Chart) -> None:
        unit = chart.options.divisor or self.unit
        for series in all_series:
            horizons = [cell.horizon for cell in series]
            chart.cells(horizons, series, series[0].algorithm.label, unit)
            draw_bounds(chart, horizons, series, partial(self.own_bound, chart), unit)
            _draw_published(chart, series, unit)
        if chart.options.bounds:
            self.draw_shared_bounds(all_series, chart)
        chart.scale("x", [cell.horizon for series in all_series for cell in series])
        chart.label_axes("horizon T", chart.per("R(T)") if chart.options.divisor else self.label)


def _draw_published(
    chart: Chart, series: list[CellRuns], unit: Callable[[CellRuns], float]
) -> None:
    """Draw the published values as rings, which our own markers show through."""
    known = {c.horizon: c.published / unit(c) for c in series if c.published is not None}
    if known:
        ring: dict[str, Any] = {"marker": "o", "fillstyle": "none", "linestyle": "none"}
        ring["markersize"] = 2.2 * chart.marker_size
        label, colour = f"_published: {series[0].algorithm.label}", chart.style(series[0]).colour
        chart.axes.plot(list(known), list(known.values()), label=label, color=colour, **ring)
        chart.heights += chart.in_view(list(known), list(known.values()))
        chart.legend.keys.setdefault("published", Line2D([], [], color=NEUTRAL, **ring))


def _own_limit(chart: Chart, cell: CellRuns) -> tuple[BoundStyle, Bound] | None:
    """Return a cell's own limit, where another unit or instance at each T makes that a curve."""
    key = "asymptotic bound × log T" if chart.options.divisor else "asymptotic bound"
    is_curve = cell.environment.varies or chart.options.divisor
    if is_curve and (limits := cell.built_in("asymptotic")):
        return BoundStyle(key, DASHES["asymptotic"]), limits[0]
    return None


def _against_any_adversary(_: Chart, cell: CellRuns) -> tuple[BoundStyle, Bound] | None:
    if leading := cell.built_in("leading term"):
        return BoundStyle("leading term", DASHES["leading term"]), leading[0]
    finite = cell.least_finite(by_gaps=False)
    return (BoundStyle("upper bound", DASHES["finite"]), finite) if finite else None


def _draw_minimax(all_series: list[list[CellRuns]], chart: Chart) -> None:
    """Draw one line for all, unless the winners of a search have different lower bounds."""
    stroke = BoundStyle("lower bound", DASHES["lower"])
    values = {
        cell: next((b.value for b in cell.lower_bounds if not b.by_gaps), None)
        for series in all_series
        for cell in series
    }
    by_horizon = {cell.horizon: cell for cell in values}
    is_shared = all(value == values[by_horizon[cell.horizon]] for cell, value in values.items())
    for series in [list(by_horizon.values())] if is_shared else all_series:
        curve = [(c.horizon, r / chart.unit(c)) for c in series if (r := values[c]) is not None]
        if curve:
            x, y = zip(*sorted(curve), strict=True)
            draw_bound(chart, x, y, stroke, None if is_shared else series[0])


RATIO = AgainstHorizon("R(T) / log T", lambda c: c.instance.log_t, _own_limit, draw_limits)
GROWTH = AgainstHorizon("regret R(T)", lambda _: 1, _against_any_adversary, _draw_minimax)


def curve_panel(chosen: ChosenResults, environment: EnvironmentRecord) -> Panel:
    cells = longest(chosen.cells(environment))
    return Panel(environment.scenario, cells, partial(_draw_curves, cells), cells[0].horizon)


def _draw_curves(cells: list[CellRuns], chart: Chart) -> None:
    curves = []
    if cells[0].study.has_linear_checkpoints:
        chart.options = replace(chart.options, linear=True)
    for rank, cell in enumerate(cells):
        rounds, regrets = cell.curves()
        limits = cell.instance.regret_range_after(rounds)
        mean, ends = regrets.mean(axis=0), band_ends(regrets, chart.options.band, limits)
        if divisor := chart.options.divisor:
            units = divisor.along(cell, rounds)
            mean, ends = mean / units, (ends[0] / units, ends[1] / units)
        marked = staggered(len(rounds), rank, len(cells))
        # Checkpoints may be evenly spaced in log t, so a linear axis needs markers by distance.
        every = (0.15 * rank / len(cells), 0.15) if chart.options.linear else marked
        chart.means(rounds, mean, ends, cell.algorithm.label, chart.style(cell), markevery=every)
        curves.append((rounds, mean))
        _draw_published(chart, cell.study.series(cell.environment, cell.algorithm), chart.unit)
    chart.floor = 0.1 / chart.unit(cells[0])
    chart.scale("x", [t for rounds, _ in curves for t in rounds])
    chart.label_axes("round t", chart.per("regret"))

    def skip_empty_start(_: float) -> None:
        bottom = chart.axes.get_ylim()[0]
        first = min((t for rounds, mean in curves for t in rounds[mean >= bottom][:1]), default=1)
        chart.axes.set_xlim(left=0.8 * first)

    if not chart.options.linear:
        chart.after_layout.append(skip_empty_start)
