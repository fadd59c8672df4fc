"""The constant in front of log T, against z = σ²/Δ: the paper's headline."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import cycle

from bandit_cli.estimation import UNLIMITED
from bandit_cli.profiles.lower_bounds import OVER_MEANS
from bandit_cli.reporting.figures.bounds import DASHES, BoundStyle, draw_bound
from bandit_cli.reporting.figures.chart import Chart, Panel
from bandit_cli.reporting.figures.chosen import ChosenResults
from bandit_cli.reporting.figures.layout import FigurePlan
from bandit_cli.reporting.study import CellRuns, grouped, slope_in_log_t

_LEAST_POINTS = 3
_BOUND_DASHES = (DASHES["asymptotic"], DASHES["leading term"])


def _z(cell: CellRuns) -> float:
    return float(cell.instance.z.mean())


def _series(cell: CellRuns) -> list[CellRuns]:
    return cell.study.series(cell.environment, cell.algorithm)


def constant_plans(chosen: ChosenResults) -> Iterator[FigurePlan]:
    """Yield a figure for each set of i.i.d. instances that differ only in variance."""
    groups = defaultdict(list)
    for each in chosen.environments:
        for cell in chosen.cells(each):
            x, series = cell.instance, _series(cell)
            is_last = len(series) > 1 and cell is series[-1]
            is_plain = x.environment.variances is not None and not cell.environment.varies
            if is_last and x.is_stochastic and x.has_unique_best and is_plain:
                groups[cell.environment.family, (*x.gaps, x.environment.is_dynamic)].append(cell)
    for (family, _), cells in groups.items():
        if len(set(map(_z, cells))) >= _LEAST_POINTS:
            panel = Panel("", cells, partial(_draw, sorted(cells, key=_z)))
            yield FigurePlan(
                family, f"The slope of R against log T, by σ²/Δ: {family}", family, [panel]
            )


def _draw(cells: list[CellRuns], chart: Chart) -> None:
    lines = grouped(cells, lambda cell: cell.algorithm.label)
    chart.parameter_axis(list(map(_z, cells)))
    for name, line in lines.items():
        slopes = [(slope_in_log_t(_series(cell)), UNLIMITED) for cell in line]
        chart.samples(list(map(_z, line)), slopes, name, chart.style(line[0]))
    if chart.options.bounds:
        for line in lines.values():
            _draw_limits(chart, line)
        lowers = {_z(c): b.value for c in cells for b in c.lower_bounds if b.claim is OVER_MEANS}
        stroke = BoundStyle("lower bound, worst case over means", DASHES["lower"])
        draw_bound(chart, list(lowers), list(lowers.values()), stroke, None)
    chart.label_axes("z = σ²/Δ", "dR / d log T")


def _draw_limits(chart: Chart, line: list[CellRuns]) -> None:
    """Draw all the limits of an algorithm with a headline bound, and asymptotic claims."""
    has_headline = any(each.claim.is_headline for each in line[0].built_in("asymptotic"))
    curves = defaultdict[str, dict[float, float]](dict)
    for cell in line:
        for bound in cell.bounds:
            if bound.kind == "asymptotic" and (has_headline or bound.claim.is_stated):
                curves[bound.name][_z(cell)] = bound.value
    for (name, curve), dashes in zip(curves.items(), cycle(_BOUND_DASHES), strict=False):
        draw_bound(chart, list(curve), list(curve.values()), BoundStyle(name, dashes), line[0])
