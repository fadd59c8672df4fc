"""The figures of a check. Matplotlib loads slowly, so it is imported only when one is drawn."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from bandit_cli.checking.candidates import CandidateRuns
from bandit_cli.checking.question import Question
from bandit_cli.claims.measures import Measured
from bandit_cli.reporting.study import Study
from bandit_cli.storage.atomic import replacing
from bandit_cli.storage.results import load
from bandit_cli.text import shortened

_BOUND: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1.2}
_COLOUR, _GROWING = "#0077BB", "#CC3311"
_PANEL_SIZE, _MOST_COLUMNS = (3.4, 2.7), 3
_LONGEST_TITLE = 90
_ERRORS = 2  # standard errors to each side of a ratio
_WIDE = 30  # ratios that span this factor get a logarithmic axis


@contextmanager
def _saved_as(path: Path, figure: Any = None) -> Iterator[Any]:
    from matplotlib.figure import Figure

    from bandit_cli.reporting.figures.options import Options
    from bandit_cli.reporting.figures.style import house_style

    with house_style(Options()), replacing(path) as draft:
        figure = figure or Figure(layout="constrained")
        yield figure
        figure.savefig(draft, format="png")


def _set_logarithmic(axes: Any, axis: Any, values: Any) -> None:
    from bandit_cli.reporting.figures.scales import set_logarithmic

    set_logarithmic(axes, axis, values)


def draw_counterexample(config: Path, runs: CandidateRuns) -> Path:
    path = config.with_suffix(".png")
    if runs.measured.bound.claim.is_of_mean_regret:
        _draw_curve(path, runs.measured.bound.value)
    else:
        _draw_tail(path, runs.measured)
    return path


def _draw_curve(path: Path, bound: float) -> None:
    """Draw the regret during the runs, and the bound that it should end within."""
    from bandit_cli.reporting.figures.catalogue import pictures
    from bandit_cli.reporting.figures.options import Options

    study, options = Study(load(path.parent)), Options(linear=True)
    with _saved_as(path, pictures(study, options=options, only=["curve"])[0].draw()) as figure:
        axes = figure.axes[0]
        axes.axhline(bound, **_BOUND)
        axes.set_ylim(min(axes.get_ylim()[0], bound), max(axes.get_ylim()[1], 1.1 * bound))
        place = {"xycoords": ("axes fraction", "data"), "textcoords": "offset points"}
        axes.annotate("the claimed bound on R(T)", (0.02, bound), (0, 4), **place)


def _draw_tail(path: Path, measured: Measured) -> None:
    """Draw the share of the runs beyond each value, with the bound and what should be within it."""
    claim, seeds = measured.bound.claim, len(measured.values)
    with _saved_as(path) as figure:
        axes = figure.subplots()
        values = np.sort(measured.values)[:: claim.sign]
        shares = 1 - np.arange(seeds) / seeds
        axes.step(
            np.r_[values, values[-1]], np.r_[shares, 0], color=_COLOUR, label=f"{seeds:,} runs"
        )
        axes.axvline(measured.bound.value, label="the claimed bound", **_BOUND)
        if claim.delta:
            axes.axhline(claim.delta, color=_GROWING, linestyle=":", label=f"δ = {claim.delta:g}")
            ends = [0.7 * min(1 / seeds, claim.delta), 1.15]
            _set_logarithmic(axes, "y", ends)
            axes.set_ylim(ends)
        else:
            mean = measured.estimate.value
            axes.axvline(mean, color=_GROWING, linestyle=":", label="the runs' mean")
        name = "regret" if measured.arm is None else f"arm {measured.arm}'s pulls"
        axes.set(
            xlabel=f"{name} x",
            ylabel=f"share of runs at x or {'above' if claim.sign > 0 else 'below'}",
        )
        title = f"{measured.runs.algorithm.label}: {claim.statement}"
        axes.set_title(shortened(title, _LONGEST_TITLE), parse_math=False)
        figure.legend(loc="outside lower center", ncols=3)


def draw_worst_ratios(folder: Path, growth: list[dict[str, Any]], question: Question) -> Path:
    """Draw a panel for each size, with the worst ratio against it."""
    columns = 2 if len(growth) in (1, 2, 4) else _MOST_COLUMNS
    rows, ratios = -(-len(growth) // columns), np.concatenate([x["ratios"] for x in growth])
    with _saved_as(path := folder / "worst-ratio.png") as figure:
        figure.set_size_inches(columns * _PANEL_SIZE[0], rows * _PANEL_SIZE[1] + 0.4)
        for n, curve in enumerate(growth, 1):
            axes = figure.add_subplot(rows, columns, n, sharey=next(iter(figure.axes), None))
            errors = _ERRORS * np.array(curve["standard_errors"])
            colour = _GROWING if curve["course"] == "grows" else _COLOUR
            axes.errorbar(curve["sizes"], curve["ratios"], errors, marker="o", color=colour)
            is_size = curve["variable"].partition(",")[0] in ("T", "K")
            axes.set(xlabel=curve["variable"] + ("" if is_size else ", at most"))
            _set_logarithmic(axes, "x", curve["sizes"])
            axes.set(ylabel="worst ratio to the formula", title=curve["course"] or "")
            axes.minorticks_off()
            if curve["variable"].startswith("K"):
                axes.set_xticks(curve["sizes"], map(str, curve["sizes"]))
        if 0 < _WIDE * ratios.min() < ratios.max():
            _set_logarithmic(axes, "y", ratios)
        else:
            axes.update_datalim([(curve["sizes"][0], 0)])
            axes.autoscale_view()
        title = f"{question.subject.label}: {question.claim and question.claim.statement}"
        figure.suptitle(shortened(title, _LONGEST_TITLE), parse_math=False)
    return path
