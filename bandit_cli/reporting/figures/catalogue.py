"""The kinds of figure, which ones an experiment gets, what they are called, and rendering them."""

import gc
import io
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bandit_cli.errors import InputError
from bandit_cli.fingerprints import digest
from bandit_cli.records import EnvironmentRecord
from bandit_cli.reporting.choosing import check_names
from bandit_cli.reporting.figures.chart import Panel
from bandit_cli.reporting.figures.chosen import ChosenResults
from bandit_cli.reporting.figures.constants import constant_plans
from bandit_cli.reporting.figures.horizons import GROWTH, RATIO, curve_panel
from bandit_cli.reporting.figures.layout import FigurePlan, draw_figure, draw_into
from bandit_cli.reporting.figures.league import league_plans
from bandit_cli.reporting.figures.lettering import missing_glyphs_allowed
from bandit_cli.reporting.figures.options import Options
from bandit_cli.reporting.figures.searches import search_plans
from bandit_cli.reporting.figures.style import Style, house_style, settings
from bandit_cli.reporting.figures.sweeps import sweep_plans
from bandit_cli.reporting.figures.tails import tail_panel
from bandit_cli.reporting.figures.traces import trace_plans
from bandit_cli.reporting.study import Study
from bandit_cli.reporting.tables.league import has_league
from bandit_cli.text import counted, some_of, suggestion

_UNDATED: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}
_MOST_PANELS = 12  # in a file
_USUAL = Options()
_DIVISIBLE = ("ratio", "growth", "curve", "sweep")


@dataclass(frozen=True)
class FigureKind:
    caption: str
    plans: Callable[[ChosenResults], Iterable[FigurePlan]]
    # Whether a figure is drawn although its kind was not asked for by name.
    is_usual: Callable[[FigurePlan], bool] = lambda _: True


def _for_each_environment(
    caption: str,
    panel: Callable[[ChosenResults, EnvironmentRecord], Panel],
    is_usual: Callable[[FigurePlan], bool] = lambda _: True,
) -> FigureKind:
    def plans(chosen: ChosenResults) -> Iterable[FigurePlan]:
        for each in chosen.drawn_alone:
            name = each.scenario
            yield FigurePlan(name, f"{caption}: {name}", name, [panel(chosen, each)])

    return FigureKind(caption, plans, is_usual)


def _regimes(plan: FigurePlan) -> set[str]:
    return {cell.environment.regime for cell in plan.panels[0].cells}


def _can_be_logarithmic(plan: FigurePlan) -> bool:
    has_horizons = len({cell.horizon for cell in plan.panels[0].cells}) > 1
    return _regimes(plan) <= ({"stochastic", "corrupted"} if has_horizons else {"stochastic"})


KINDS = {
    "ratio": _for_each_environment("R(T)/log T against T", RATIO.panel, _can_be_logarithmic),
    "growth": _for_each_environment(
        "R(T) against T", GROWTH.panel, lambda plan: _regimes(plan) != {"stochastic"}
    ),
    "curve": _for_each_environment("Regret against t", curve_panel),
    "tail": _for_each_environment("P(regret > x) over seeds", tail_panel, lambda _: False),
    "trace": FigureKind("What was recorded, against t", trace_plans),
    "sweep": FigureKind("Regret against the swept values", sweep_plans),
    "search": FigureKind("The trials of the searches", search_plans),
    "constant": FigureKind("The slope of R against log T, by σ²/Δ", constant_plans),
    "league": FigureKind(
        "The league table", league_plans, lambda plan: has_league(plan.panels[0].cells[0].study)
    ),
}


@dataclass(frozen=True)
class Picture:
    kind: str
    stem: str  # of its file name
    plan: FigurePlan
    options: Options
    styles: dict[str, Style]

    @property
    def caption(self) -> str:
        return self.plan.caption

    def draw(self) -> Figure:
        with house_style(self.options), missing_glyphs_allowed():
            return draw_figure(self.plan, self.options, self.styles)

    def render(self, file_format: str, dpi: int | None = None) -> bytes:
        stream = io.BytesIO()
        with house_style(self.options):
            self.draw().savefig(stream, format=file_format, dpi=dpi, metadata=_UNDATED[file_format])
        gc.collect(1)  # a figure is one big reference cycle
        return stream.getvalue()


def _kind(name: str, options: Options) -> FigureKind:
    if name not in KINDS:
        raise InputError(f"there is no kind of figure `{name}`; {suggestion(str(name), KINDS)}")
    if options.divisor and name not in _DIVISIBLE:
        raise InputError(f"`per` is for the figures {some_of(_DIVISIBLE)}, and not for {name}")
    return KINDS[name]


def _together(kind: FigureKind, plans: list[FigurePlan], study: Study) -> FigurePlan:
    if len(plans) == 1:
        return replace(plans[0], name="panels")
    panels = [
        replace(panel, title=": ".join(dict.fromkeys(filter(None, [plan.title, panel.title]))))
        for plan in plans
        for panel in plan.panels
    ]
    return FigurePlan("panels", kind.caption, study.name, panels)


def pictures(
    study: Study, brief: bool = True, options: Options = _USUAL, only: Sequence[str] = ()
) -> list[Picture]:
    """Return a study's figures, with file names that are safe and differ even in lower case."""
    chosen, found = ChosenResults(study, options, brief), dict[str, Picture]()
    only = only or (_DIVISIBLE[1:] if options.divisor else ())  # a ratio would repeat the growth
    for name in dict.fromkeys(only or KINDS):
        kind = _kind(name, options)
        plans = [plan for plan in kind.plans(chosen) if only or kind.is_usual(plan)]
        for plan in [_together(kind, plans, study)] if plans and options.panels else plans:
            for first in range(0, len(plan.panels), _MOST_PANELS):
                words = f"{name} {plan.name}"
                stem = re.sub(r"[^a-z0-9.-]+|\.\.+", "_", words.lower())[:120].strip("_.")
                while stem in found:
                    stem = f"{stem[:120]}_{digest(words, stem)[:6]}"
                page = replace(plan, panels=plan.panels[first : first + _MOST_PANELS])
                found[stem] = Picture(name, stem, page, options, chosen.styles)
    return list(found.values())


def plot(study: Study, name: str, options: Options, ax: Any = None) -> Figure:
    """Draw everything of one kind in one figure, or on the given axes."""
    kind = _kind(name, options)
    check_names([study], options.labels, options.algorithms, options.environments)
    chosen = ChosenResults(study, options, brief=False)
    if not (plans := list(kind.plans(chosen))):
        raise InputError(f"{study.name} has nothing to draw in a `{name}` figure")
    plan = _together(kind, plans, study)
    if ax is None:
        return Picture(name, name, plan, options, chosen.styles).draw()
    all_axes = np.ravel(ax).tolist()
    if not all(isinstance(axes, Axes) for axes in all_axes):
        raise InputError("`ax` must be matplotlib Axes, or a list of them")
    if len(all_axes) != len(plan.panels):
        raise InputError(
            f"this figure has {counted(len(plan.panels), 'panel')}, but `ax` holds {len(all_axes)}"
            "; choose with `environments`, or give Axes for each panel"
        )
    if options.size is not None:
        raise InputError("`size` cannot be used with `ax`, whose figure has a size already")
    with matplotlib.rc_context(settings(options)), missing_glyphs_allowed():
        draw_into(plan, options, chosen.styles, all_axes)
    figure: Figure = all_axes[0].figure.figure  # the outermost, if it is in a subfigure
    return figure
