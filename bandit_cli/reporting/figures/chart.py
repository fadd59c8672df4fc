"""One pair of axes: means with their bands, bounds, and scales that fit them."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes

from bandit_cli.errors import InputError
from bandit_cli.estimation import Limits, interval
from bandit_cli.labels import shown
from bandit_cli.reporting.figures.legend import LegendEntries
from bandit_cli.reporting.figures.lettering import points, width_of, wrapped, write
from bandit_cli.reporting.figures.options import Options
from bandit_cli.reporting.figures.scales import set_linear, set_logarithmic
from bandit_cli.reporting.figures.style import NEUTRAL, Style
from bandit_cli.reporting.study import CellRuns
from bandit_cli.text import one_line, shortened

_NARROW = 5  # regrets within this factor of each other stay on a linear axis
_WIDE = 20  # parameters that span this factor get a logarithmic one
_FEW_BANDS = 8  # more are drawn fainter, lest they hide the lines
_MARKS = 7  # along a curve


@dataclass(frozen=True)
class Panel:
    """What a kind of figure draws on one pair of axes."""

    title: str
    cells: list[CellRuns]
    draw: Callable[["Chart"], None]
    horizon: int | None = None  # if it shows only one
    bands: Sequence[str] = ("ci", "quantiles", "std")  # those that it can show

    @property
    def is_dynamic(self) -> bool:
        return any(cell.environment.is_dynamic for cell in self.cells)


def band_ends(samples: Any, band: str, limits: Limits) -> tuple[Any, Any]:
    """Return the ends of the band over the first axis, or NaN where there is none."""
    if band == "none" or len(samples) < 2:
        return (np.full(samples.shape[1:], np.nan),) * 2
    if band == "ci":
        return interval(samples, limits)
    if band == "quantiles":
        return np.quantile(samples, 0.1, axis=0), np.quantile(samples, 0.9, axis=0)
    mean, deviation = samples.mean(axis=0), samples.std(axis=0, ddof=1)
    return limits.around(mean, mean - deviation, mean + deviation)


def staggered(count: int, rank: int, lines: int) -> list[int]:
    """Return the points that get markers, so that curves that coincide show all of theirs."""
    every = max(1, count // _MARKS)
    shift = rank * every // lines if every >= lines else rank % every
    return list(range(count - 1 - shift, -1, -every))


class Chart:
    """`width` is about that of the axes, and `margin` the height free for text beside them.

    Both are in points. Artists other than measured lines have labels that start with `_`.
    """

    def __init__(
        self,
        axes: Axes,
        options: Options,
        styles: dict[str, Style],
        legend: LegendEntries,
        width: float,
        margin: float = 0,
    ) -> None:
        self.axes, self.options, self.legend = axes, options, legend
        self.width, self.margin, self._styles = width, margin, styles
        self.marker_size = matplotlib.rcParams["lines.markersize"] * (1 if width > 250 else 0.9)
        self._opacity = 0.18 if len(styles) <= _FEW_BANDS else 0.1
        self.heights: list[float] = []  # which must be in view
        self.line_heights: list[float] = []
        self.band_heights: list[float] = []
        self.floor = 0.0  # regrets under it may run off a logarithmic axis
        self.is_dynamic = False  # of the regrets that it shows
        self.least_height = 0.0  # of the axes, in points
        self.after_layout: list[Callable[[float], None]] = []  # given the axes' height

    def style(self, cell: CellRuns) -> Style:
        return self._styles[cell.algorithm.label]

    def line(self, x: Any, y: Any, label: str, style: Style, **look: Any) -> None:
        look = style.line(markersize=self.marker_size, linestyle="-") | look
        (line,) = self.axes.plot(x, y, label=label, **look)
        self.legend.series.setdefault(label, line)
        self.line_heights += self.in_view(x, y)

    @property
    def unit(self) -> Callable[[CellRuns], float]:
        """This gives what a cell's regret is divided by."""
        return self.options.divisor or (lambda _: 1)

    def per(self, name: str) -> str:
        """Return the name of an axis of regret in that unit."""
        return f"{name} / {self.options.divisor}" if self.options.divisor else name

    def in_view(self, x: Any, y: Any) -> list[float]:
        """Return the heights between the ends of the x axis, and about where a line meets those."""
        x, y = np.asarray(x, float), np.asarray(y, float)
        x, y, (low, high) = x[np.isfinite(y)], y[np.isfinite(y)], self.options.limits("x")
        is_shown = x.clip(low, high) == x if self.options.xlim is not None else slice(None)
        ends = [end for end in (low, high) if end is not None and len(x) and x[0] < end < x[-1]]
        if not ends or (np.diff(x) < 0).any():
            return list(y[is_shown])
        if self.options.linear or min(x.min(), y.min()) <= 0:
            return [*y[is_shown], *np.interp(ends, x, y)]
        return [*y[is_shown], *np.exp(np.interp(np.log(ends), np.log(x), np.log(y)))]

    def forget_what_is_out_of_view(self) -> None:
        """Keep matplotlib from fitting the y axis to points beyond the ends of the x axis."""
        shown = [*self.heights, *self.line_heights, *self.band_heights]
        if shown and self.options.xlim is not None:
            self.axes.dataLim.intervaly = min(shown), max(shown)
            self.axes.autoscale_view(scalex=False)

    def cells(
        self,
        x: Sequence[float],
        cells: Sequence[CellRuns],
        label: str,
        unit: Callable[[CellRuns], float],
        **look: Any,
    ) -> None:
        """Draw the regret of a cell at each x."""
        samples = [(cell.regrets / unit(cell), cell.limits / unit(cell)) for cell in cells]
        self.samples(x, samples, label, self.style(cells[0]), **look)

    def samples(
        self, x: Any, samples: Sequence[tuple[Any, Limits]], label: str, style: Style, **look: Any
    ) -> None:
        """Draw the mean at each x, from its seeds' values and their limits."""
        low, high = np.transpose([band_ends(y, self.options.band, ends) for y, ends in samples])
        self.means(x, [y.mean() for y, _ in samples], (low, high), label, style, **look)

    def means(
        self, x: Any, y: Any, ends: tuple[Any, Any], label: str, style: Style, **look: Any
    ) -> None:
        self.line(x, y, label, style, **look)
        self.band(x, *ends, label, style, joined=look.get("linestyle") != "none")
        self.heights += self.in_view(x, y)

    def band(
        self, x: Any, low: Any, high: Any, label: str, style: Style, joined: bool, **look: Any
    ) -> None:
        """Draw a band, and a bar at each point that no band can reach."""
        x, low, high = (np.atleast_1d(each) for each in (x, low, high))
        known = np.isfinite(low) & np.isfinite(high)
        padded = np.pad(known, 1)
        spanned = known & (padded[:-2] | padded[2:]) & joined
        look |= {"color": style.colour, "label": f"_band: {label}"}
        if spanned.any():
            self.axes.fill_between(x, low, high, alpha=self._opacity, linewidth=0, **look)
        if (lone := known & ~spanned).any():
            look.pop("step", None)
            self.axes.vlines(x[lone], low[lone], high[lone], linewidth=1, **look)
        self.band_heights += [*self.in_view(x, low), *self.in_view(x, high)]

    def label_axes(self, x: str, y: str) -> None:
        if self.is_dynamic:
            y = y.replace("regret", "dynamic regret") if "regret" in y else f"{y}, dynamic regret"
            x = x.replace("regret x", "dynamic regret x")
        self.axes.set(xlabel=wrapped(x, self.width, points("axes.labelsize")), ylabel=y)

    def apply_options(self) -> None:
        """Apply the user's own names for the axes, and their ends."""
        for name, axis in (("x", self.axes.xaxis), ("y", self.axes.yaxis)):
            if (text := self.options.text(f"{name}label")) is not None:
                room = self.width if name == "x" else math.inf
                write(axis.label, wrapped(text, room, points("axes.labelsize")))
        self.limit("x")
        self.limit("y")

    def limit(self, name: str) -> None:
        """Set an axis's ends. It turns linear if it must reach 0, or would have no ticks."""
        low, high = self.options.limits(name)
        if (low, high) == (None, None) or self.axes.images:
            return
        axis = getattr(self.axes, f"{name}axis")
        start, end = axis.get_view_interval()
        start, end = start if low is None else low, end if high is None else high
        if start >= end:
            cause = f"{name}lim leaves nothing in view between {start:.4g} and {end:.4g}"
            raise InputError(f"{cause}; give both ends, or choose figures with --only")
        if axis.get_scale() == "log" and (start <= 0 or end < _NARROW * start):
            getattr(self.axes, f"set_{name}scale")("linear")
            set_linear(self.axes, name)
        elif axis.get_scale() == "log":
            set_logarithmic(self.axes, name, [start, end])
        getattr(self.axes, f"set_{name}lim")(start, end)

    def can_show(self, height: float) -> bool:
        low, high = self.options.limits("y")
        return (low is None or low <= height) and (high is None or height <= high)

    def finish(self, height: float) -> None:
        """Draw what had to wait until the axes' height was known."""
        for step in self.after_layout:
            step(height)
        self.limit("x")

    def scale(self, name: str, values: Iterable[float]) -> None:
        if self.options.linear:
            set_linear(self.axes, name)
        else:
            set_logarithmic(self.axes, name, values)

    def parameter_axis(self, values: Sequence[Any]) -> Callable[[Any, float], float]:
        """Set up the x axis, and return a function for a value's place on it.

        Names get slots, within which a share of 0 to 1 shifts the place.
        """
        if are_numbers(values):
            least = min(filter(None, values), default=math.inf)
            if min(values) >= 0 and max(values) >= _WIDE * least:
                self.scale("x", values)
            else:
                set_linear(self.axes, "x")
            return lambda value, _: float(value)
        names = list(dict.fromkeys(map(shown, values)))
        self._name_slots(names)
        return lambda value, share: names.index(shown(value)) + 0.6 * (share - 0.5)

    def _name_slots(self, names: list[str]) -> None:
        size, slot = points("xtick.labelsize"), self.width / len(names)
        words = (word for name in names for word in name.split())
        if all(width_of(word, size) < 0.9 * slot for word in words):
            self.axes.set_xticks(range(len(names)), [wrapped(n, 0.9 * slot, size) for n in names])
        else:
            step = math.ceil(1.25 * size / slot)
            upright = [shortened(one_line(name), 30) for name in names[::step]]
            self.axes.set_xticks(range(0, len(names), step), upright, rotation=90)
        self.axes.set_xlim(-0.5, len(names) - 0.5)


def are_numbers(values: Iterable[Any]) -> bool:
    return all(type(value) in (int, float) for value in values)


def scale_regret(charts: Sequence[Chart]) -> None:
    """Fit one scale to the means and bounds. A band may run off the bottom of a logarithmic one."""
    heights = [height for chart in charts for height in chart.heights]
    if not heights:
        return
    bands, floor = [height for chart in charts for height in chart.band_heights], charts[0].floor
    if min(heights) >= 0 and floor:
        heights = [height for height in heights if height >= min(floor, max(heights) / 100)]
    for chart in charts:
        axes = chart.axes
        if chart.options.linear or 0 < max(heights) < _NARROW * min(heights):
            set_linear(axes, "y")
            continue
        set_logarithmic(axes, "y", heights, linear_below=0 if chart.options.divisor else 1)
        if axes.get_yscale() == "log":
            low = min(heights) if floor else max(min(heights) / 2, min(bands + heights))
            high = max(bands + heights)
            room = max((high / low) ** 0.05, 1.1)
            axes.set_ylim(low / room, high * room)
        elif axes.get_yscale() == "symlog":
            axes.axhline(0, color=NEUTRAL, alpha=0.6, linewidth=0.7, zorder=1)
            axes.autoscale_view()
