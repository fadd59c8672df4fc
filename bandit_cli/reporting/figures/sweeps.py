"""Regret at the longest horizon against one swept parameter, a panel for each other setting."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from bandit_cli.claims.claim import Bound
from bandit_cli.labels import label, shown
from bandit_cli.records import VariantRecord
from bandit_cli.reporting.figures.bounds import DASHES, BoundStyle, draw_bounds
from bandit_cli.reporting.figures.chart import Chart, Panel, are_numbers
from bandit_cli.reporting.figures.chosen import ChosenResults
from bandit_cli.reporting.figures.layout import FigurePlan
from bandit_cli.reporting.study import CellRuns, grouped, longest

_BUDGET, _VARIANCE = "corruption.level", "variances"
AXIS_NAMES = {_BUDGET: "corruption budget C", _VARIANCE: "variance σ²"}


@dataclass(frozen=True)
class _Sweep:
    owner: str  # "environment" or "algorithm"
    family: str
    key: str

    def value(self, cell: CellRuns) -> Any:
        return getattr(cell, self.owner).swept[self.key]

    def line(self, cell: CellRuns) -> str:
        algorithm = cell.algorithm
        is_swept = self.owner == "algorithm"
        name = label(algorithm.family, dict.fromkeys(algorithm.tuned, "tuned"))
        return _without(algorithm, self.key, name) if is_swept else algorithm.label


def _without(variant: VariantRecord, key: str, name: str) -> str:
    return label(name, {other: value for other, value in variant.swept.items() if other != key})


def _values(sweep: _Sweep, cells: list[CellRuns]) -> set[str]:
    own = (cell for cell in cells if getattr(cell, sweep.owner).family == sweep.family)
    return {shown(sweep.value(c)) for c in own if sweep.key in getattr(c, sweep.owner).swept}


def sweep_plans(chosen: ChosenResults) -> Iterator[FigurePlan]:
    found: dict[_Sweep, dict[str, list[CellRuns]]] = defaultdict(lambda: defaultdict(list))
    cells = [cell for each in chosen.environments for cell in chosen.cells(each)]
    for cell in cells:
        environment, algorithm = cell.environment, cell.algorithm
        for key in (key for key in environment.swept if key != "comparator"):  # never on one axis
            title = _without(environment, key, "").strip()[1:-1]
            found[_Sweep("environment", environment.family, key)][title].append(cell)
        for key in algorithm.swept:
            found[_Sweep("algorithm", algorithm.family, key)][environment.scenario].append(cell)
    for sweep, groups in found.items():
        if len(_values(sweep, cells)) == 1 < len(_values(sweep, chosen.study.cells)):
            continue  # the user has picked one value
        last = {title: longest(group) for title, group in groups.items()}
        panels = [
            Panel(title, group, partial(_draw, sweep, group), group[0].horizon)
            for title, group in last.items()
        ]
        caption = f"Regret against {sweep.key}: {sweep.family}"
        yield FigurePlan(
            f"{sweep.family} {sweep.key}", caption, sweep.family, panels, shares_scale=True
        )


def _draw(sweep: _Sweep, cells: list[CellRuns], chart: Chart) -> None:
    values = list(map(sweep.value, cells))
    place, joined = chart.parameter_axis(values), are_numbers(values)
    lines = grouped(cells, sweep.line)
    for rank, (name, line) in enumerate(lines.items()):
        if joined:
            line.sort(key=sweep.value)
        x = [place(sweep.value(cell), (rank + 0.5) / len(lines)) for cell in line]
        chart.cells(x, line, name, chart.unit, linestyle="-" if joined else "none")
        draw_bounds(chart, x, line, partial(_bound, sweep.key), chart.unit, joined)
    chart.label_axes(AXIS_NAMES.get(sweep.key, sweep.key), chart.per("regret R(T)"))


def _bound(key: str, cell: CellRuns) -> tuple[BoundStyle, Bound] | None:
    """Return the bound that suits the swept key: by corruption for C, or by variance for σ²."""
    limits = cell.built_in("asymptotic")[:1]
    if key == _VARIANCE and limits and limits[0].claim.adapts_to_variance:
        return BoundStyle("asymptotic bound × log T", DASHES["asymptotic"]), limits[0]
    if key != _BUDGET:
        return None
    if shapes := cell.built_in("shape") or [b for b in limits if b.claim.is_headline]:
        return BoundStyle("shape R₀ + √(C R₀)", DASHES["shape"]), shapes[0]
    finite = cell.least_finite(by_gaps=True)
    if finite and "corrupted" in finite.claim.regimes:
        return BoundStyle("upper bound", DASHES["finite"]), finite
    return None
