"""Setting panels, a title and a legend on a page, so that nothing overlaps or is cut off."""

import io
import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from bandit_cli.errors import InputError
from bandit_cli.numerals import horizon_text
from bandit_cli.reporting.figures.chart import Chart, Panel, scale_regret
from bandit_cli.reporting.figures.legend import LegendEntries
from bandit_cli.reporting.figures.lettering import missing_glyphs_allowed, points, wrapped, write
from bandit_cli.reporting.figures.options import BANDS, Options
from bandit_cli.reporting.figures.style import Style
from bandit_cli.reporting.naming import joined
from bandit_cli.reporting.study import seeds_text

# In font sizes.
_LEAST_PANEL_WIDTH, _LEAST_AXES_HEIGHT = 14, 6.2
_Y_LABELS = 6  # the width of an axis's name and ticks
_WIDTH_FOR_MARGIN_TEXT = 52  # the least width of a figure that names its limits
_REGRETS = {False: "usual regret", True: "dynamic regret"}


class CrowdedFigureWarning(UserWarning):
    """A figure is taller than was asked for."""


@dataclass(frozen=True)
class FigurePlan:
    """What one figure shows."""

    name: str  # of its file, after the kind
    caption: str
    title: str
    panels: list[Panel]
    shares_scale: bool = False


class _StyledFigure(Figure):
    """Keeps its fonts when it is saved later, and shows in a notebook without pyplot."""

    def __init__(self, **arguments: Any) -> None:
        super().__init__(**arguments)
        FigureCanvasAgg(self)
        self._fonts = dict(matplotlib.rcParams.find_all(r"^(font|pdf|ps|svg|text)\."))

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with matplotlib.rc_context(self._fonts), missing_glyphs_allowed():
            super().savefig(*arguments, **keywords)

    def _repr_png_(self) -> bytes:
        stream = io.BytesIO()
        self.savefig(stream, format="png")
        return stream.getvalue()


def _headings(plan: FigurePlan, options: Options) -> tuple[str, list[str]]:
    """Return the title of the figure, and that of each panel."""
    horizons = [panel.horizon and f"T = {horizon_text(panel.horizon)}" for panel in plan.panels]
    is_shared = len(set(horizons)) == 1
    cells = [cell for panel in plan.panels for cell in panel.cells]
    has_band = options.band in plan.panels[0].bands and any(len(cell.rows) > 1 for cell in cells)
    facts = [is_shared and horizons[0], seeds_text(cells), has_band and BANDS[options.band]]
    is_mixed = len({panel.is_dynamic for panel in plan.panels}) > 1
    titles = [
        _listed(
            [
                panel.title != plan.title and options.named(panel.title),
                not is_shared and horizon,
                is_mixed and _REGRETS[panel.is_dynamic],
            ]
        )
        for panel, horizon in zip(plan.panels, horizons, strict=True)
    ]
    heading = options.text("title")
    usual = joined(options.named(plan.title), f" ({_listed(facts)})")
    return usual if heading is None else heading, titles


def _listed(parts: list[Any]) -> str:
    return joined(*[each for part in parts if part for each in (", ", part)][1:])


def _draw_panels(plan: FigurePlan, charts: list[Chart], titles: list[str]) -> None:
    for panel, chart, title in zip(plan.panels, charts, titles, strict=True):
        if title:
            write(chart.axes.set_title(""), wrapped(title, chart.width, points("axes.titlesize")))
        chart.is_dynamic = panel.is_dynamic
        panel.draw(chart)
        chart.forget_what_is_out_of_view()
    for group in [charts] if plan.shares_scale else [[chart] for chart in charts]:
        scale_regret(group)
    for chart in charts:
        chart.apply_options()


def draw_into(
    plan: FigurePlan, options: Options, styles: dict[str, Style], all_axes: Sequence[Axes]
) -> None:
    """Draw on the user's own axes, whose page is theirs to lay out."""
    legend = LegendEntries(options.named)
    charts = [
        Chart(axes, options, styles, legend, 72 * axes.bbox.width / axes.figure.dpi)
        for axes in all_axes
    ]
    heading, titles = _headings(plan, options)
    if options.title is not None:
        titles[0] = _listed([heading, titles[0]])
    _draw_panels(plan, charts, titles)
    for chart in charts:
        chart.finish(72 * chart.axes.bbox.height / chart.axes.figure.dpi)
    legend.add_to(all_axes[0], 0.8 * charts[0].width, "best")


def draw_figure(plan: FigurePlan, options: Options, styles: dict[str, Style]) -> Figure:
    em, count = points(), len(plan.panels)
    usual_width, usual_height = matplotlib.rcParams["figure.figsize"]
    given_width, given_height = options.inches()
    width = 72 * (given_width or usual_width)
    if width < _LEAST_PANEL_WIDTH * em:
        raise InputError(
            f"{em:g}-point text needs a width of {_LEAST_PANEL_WIDTH * em / 72 + 0.05:.1f} inches; "
            "give a larger size or a smaller font size"
        )
    columns = min(2 if count == 4 else min(count, 3), int(width / em / _LEAST_PANEL_WIDTH))
    rows = math.ceil(count / columns)
    engine = ConstrainedLayoutEngine(h_pad=em / 240, w_pad=em / 216, hspace=0, wspace=0.02)
    figure = _StyledFigure(figsize=(width / 72, usual_height), layout=engine)
    grid = figure.subplots(rows, columns, sharey=plan.shares_scale, squeeze=False)
    for axes in grid.flat[count:]:
        axes.remove()
    legend, axes_width, margin = LegendEntries(options.named), width / columns - _Y_LABELS * em, 0.0
    if count == 1 and width >= _WIDTH_FOR_MARGIN_TEXT * em:
        margin = 72 * given_height - 12 * em if given_height else math.inf
    charts = [
        Chart(axes, options, styles, legend, axes_width, margin) for axes in grid.flat[:count]
    ]
    heading, titles = _headings(plan, options)
    _draw_panels(plan, charts, titles)
    for axes in grid[:, 1:].flat:
        axes.set_ylabel("")
    title = figure.suptitle("", in_layout=bool(heading))
    write(title, wrapped(heading, width - em, points("figure.titlesize")))
    legend.add_to(figure, width, "outside lower center")

    least = max(_LEAST_AXES_HEIGHT * points("axes.labelsize"), charts[0].least_height)
    usual = max(least, min(0.82 * 72 * usual_height, 0.62 * width / columns))
    axes_height = _set_height(
        figure, engine, rows, given_height, least, usual, options.title is None
    )
    for chart in charts:
        chart.finish(axes_height)
    if charts[0].least_height:
        engine.execute(figure)  # text in the margin moves with the axes, so it settles slowly
    return figure


def _set_height(
    figure: Figure,
    engine: ConstrainedLayoutEngine,
    rows: int,
    inches: float | None,
    least: float,
    usual: float,
    may_drop_title: bool,
) -> float:
    """Set the figure's height, and return the axes'. If those are too low, the title goes."""
    legend, title = (
        72 * each.get_window_extent().height / figure.dpi
        for each in (figure.legends[0], figure.texts[0])
    )
    ample = legend + title + rows * 60 * points()
    figure.set_figheight(ample / 72)
    engine.execute(figure)
    around = ample * (1 - rows * figure.axes[0].get_position().height)
    if may_drop_title and inches and 72 * inches < around + rows * least:
        figure.texts[0].set(text="", in_layout=False)
        around -= title + 0.6 * points()
    height = 72 * inches if inches else around + rows * usual
    if height < around + rows * least - 1e-6:
        height = around + rows * least
        warnings.warn(
            f"a figure is {height / 72:.2f} inches high, not {inches:g}, to hold its panels and "
            "legend; draw fewer algorithms or environments, or use a smaller font size",
            CrowdedFigureWarning,
            stacklevel=2,
        )
    figure.set_figheight(height / 72)
    return float(height - around) / rows
