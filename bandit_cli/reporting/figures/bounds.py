"""Drawing bounds: dashed, in their algorithm's colour, and ending in its marker."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.lines import Line2D

from bandit_cli.claims.claim import Bound
from bandit_cli.reporting.figures.chart import Chart
from bandit_cli.reporting.figures.style import NEUTRAL, Style
from bandit_cli.reporting.study import CellRuns

DASHES: dict[str, Any] = {
    "finite": (0, (3.7, 1.6)),
    "asymptotic": (0, (3.7, 1.6)),
    "leading term": (0, (5, 1.5, 1, 1.5)),
    "shape": (0, (2, 2)),
    "lower": (0, (1, 1.3)),
}
_CLAIM_DASHES = [(0, each) for each in ((3, 1), (1, 1), (3, 1, 1, 1), (2, 2.5), (5, 1), (1, 2.5))]
THIN, _BOLD = 1.0, 2.0


@dataclass(frozen=True)
class BoundStyle:
    """A sort of bound, as the legend explains it."""

    key: str
    dashes: Any
    width: float = THIN


def _claims(chart: Chart, cell: CellRuns) -> Iterator[tuple[BoundStyle, Bound]]:
    known = chart.legend.claims
    for bound in cell.bounds:
        if bound.claim.is_stated:
            kind = "" if bound.kind == "finite" else f", {bound.kind}"
            key = f"{bound.name} ({bound.claim.side}{kind})"
            if (key, bound.formula) not in known:
                known.append((key, bound.formula))
            dashes = _CLAIM_DASHES[known.index((key, bound.formula)) % len(_CLAIM_DASHES)]
            yield BoundStyle(key, dashes, _BOLD), bound


def draw_bounds(
    chart: Chart,
    x: Sequence[float],
    cells: list[CellRuns],
    choose: Callable[[CellRuns], tuple[BoundStyle, Bound] | None],
    unit: Callable[[CellRuns], float],
    joined: bool = True,
) -> None:
    """Draw the built-in bound that `choose` picks, and every claim, each on its own instance."""
    if not chart.options.bounds:
        return
    curves: dict[BoundStyle, list[tuple[float, float, CellRuns]]] = defaultdict(list)
    for at, cell in zip(x, cells, strict=True):
        for stroke, bound in filter(None, [choose(cell), *_claims(chart, cell)]):
            curves[stroke].append((at, bound.regret(cell.horizon) / unit(cell), cell))
    for stroke, curve in curves.items():
        for piece in [curve] if joined else [[point] for point in curve]:
            places, heights, _ = zip(*piece, strict=True)
            draw_bound(chart, places, heights, stroke, cells[0])


def draw_bound(
    chart: Chart, x: Sequence[float], y: Sequence[float], stroke: BoundStyle, owner: CellRuns | None
) -> None:
    """Draw one bound's line. Without an owner, it holds for every algorithm."""
    style = chart.style(owner) if owner else Style(NEUTRAL, "none")
    look = style.line(linestyle=stroke.dashes, linewidth=stroke.width, zorder=1.8)
    label = f"_{stroke.key}: {owner.algorithm.label}" if owner else f"_{stroke.key}"
    if len(x) == 1:
        dash = style.line(marker="_", fillstyle="full", markeredgewidth=stroke.width, zorder=1.8)
        chart.axes.plot(x, y, markersize=3 * chart.marker_size, **dash)
    chart.axes.plot(x, y, label=label, markevery=[-1], markersize=0.7 * chart.marker_size, **look)
    chart.heights += chart.in_view(x, y)
    explain(chart, stroke, style.colour)


def explain(chart: Chart, stroke: BoundStyle, colour: str) -> None:
    """Add a key to the legend. It has the colour of its lines, if they share one."""
    key = Line2D([], [], color=colour, linestyle=stroke.dashes, linewidth=stroke.width)
    key = chart.legend.keys.setdefault(stroke.key, key)
    if key.get_color() != colour:
        key.set_color(NEUTRAL)
