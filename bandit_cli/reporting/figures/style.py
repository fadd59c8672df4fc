"""How figures look: matplotlib's settings, and a colour and a marker for each algorithm."""

import colorsys
import os
from collections import Counter
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

import matplotlib
import matplotlib.style
from matplotlib.colors import to_hex, to_rgb
from matplotlib.lines import Line2D

from bandit_cli.errors import InputError
from bandit_cli.profiles import profile_of
from bandit_cli.records import AlgorithmRecord
from bandit_cli.reporting.figures.colours import set_apart
from bandit_cli.reporting.figures.options import Options
from bandit_cli.reporting.study import grouped
from bandit_cli.text import suggestion

_Rgb = tuple[float, float, float]
_DEFAULTS: dict[Any, Any] = {
    "figure.figsize": (7.6, 4.3),
    "figure.titlesize": "medium",
    "font.size": 9,
    "axes.titlesize": "medium",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 5,
    "savefig.dpi": 150,
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
    "svg.hashsalt": "bandit",
}
# `$` and `_` in a user's name stay as they are.
PLAIN_TEXT: dict[Any, Any] = {"text.parse_math": False, "text.usetex": False}
_TEXT_SIZES = (
    *("font.size", "figure.titlesize", "axes.titlesize", "axes.labelsize"),
    *("xtick.labelsize", "ytick.labelsize", "legend.fontsize"),
)
NEUTRAL = "#555555"
_LIGHTEST, _DARKEST = 0.72, 0.16  # of the variants of a sweep

_SOLIDS = "os^DvP<X>d"  # large enough to be hollow or half filled
_CLEAR = [
    *product(_SOLIDS, ["full"]),
    *product(_SOLIDS, ["none"]),
    *product("*x+1", ["full"]),
    *product("osD", ["left", "bottom"]),
]
CLEAR_MARKERS = len(_CLEAR)
_SPARE_MARKERS = [*_CLEAR, *product(_SOLIDS, ["right", "top"])]
_LOOKS_LIKE = dict.fromkeys("hH8p.", "o") | dict.fromkeys("234", "1")  # in print


def settings(options: Options) -> dict[Any, Any]:
    """Return the settings of the user's style, overridden by the font size."""
    found = {} if options.style is None else _read_style(options.style)
    if options.font_size is not None:
        found |= dict.fromkeys(_TEXT_SIZES, options.font_size)
    if "font.family" in found:  # few fonts have every symbol of our labels
        found["font.family"] = [*found["font.family"], "DejaVu Sans"]
    return found | PLAIN_TEXT | {"savefig.bbox": "standard"}


def house_style(options: Options) -> Any:
    """Return a context in which nothing depends on the user's matplotlibrc."""
    return matplotlib.style.context(["default", _DEFAULTS, settings(options)])


def _read_style(style: str | os.PathLike[str]) -> dict[Any, Any]:
    name = str(style)
    if not Path(name).is_file():
        if name in matplotlib.style.library:
            return dict(matplotlib.style.library[name])
        hint = suggestion(name, matplotlib.style.available)
        raise InputError(f"the style `{name}` is neither a file nor one of matplotlib's; {hint}")
    try:
        found = matplotlib.rc_params_from_file(name, fail_on_error=True, use_default_template=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{name} is not a matplotlib style: {error}") from None
    if not found:
        raise InputError(f"{name} is not a matplotlib style: it sets nothing")
    return {key: found[key] for key in found if key != "backend"}


@dataclass(frozen=True)
class Style:
    colour: str
    marker: str
    fill: str = "full"

    @property
    def _outline(self) -> float:
        """This is the marker's edge width.

        A thick edge would fill a hollow marker or blur a cross.
        """
        if self.marker not in Line2D.filled_markers:
            return 1
        return 0.1 if self.marker in ("P", "X") and self.fill == "full" else 0.6

    def line(self, **changes: Any) -> dict[str, Any]:
        """Return the keywords for matplotlib's `plot`."""
        is_hollow = self.fill == "none"
        return {
            "color": self.colour,
            "marker": self.marker,
            "fillstyle": "full" if is_hollow else self.fill,
            "markerfacecolor": "white" if is_hollow else self.colour,
            "markeredgewidth": self._outline,
            "markerfacecoloralt": "white",
        } | changes


def styles(
    algorithms: list[AlgorithmRecord], earlier: dict[str, Style] | None = None
) -> dict[str, Style]:
    """Return each algorithm's style. Markers alone tell them apart, also in grey.

    A built-in keeps its profile's look, or its `earlier` one, unless that is too like another's.
    The variants of a sweep have one hue, and darken as the swept value rises.
    """
    ordered = sorted(algorithms, key=_precedence)
    kin, markers, found = grouped(ordered, _kin), _markers(ordered), {}
    wishes = {
        key: (earlier or {}).get(own[0].label) or profile_of(own[0]) for key, own in kin.items()
    }
    for key, hue in set_apart({key: each.colour.upper() for key, each in wishes.items()}).items():
        for rank, each in enumerate(_by_swept_value(kin[key])):
            colour = to_hex(_swept_shade(to_rgb(hue), rank, len(kin[key]))).upper()
            found[each.label] = Style(colour, *markers[each.label])
            if earlier:
                own = earlier[each.label]
                found[each.label] = own if kin[key][1:] else replace(own, colour=colour)
    return {each.label: found[each.label] for each in algorithms}


def _precedence(algorithm: AlgorithmRecord) -> tuple[bool, ...]:
    profile = profile_of(algorithm)
    is_headline = any(each.is_headline for each in profile.guarantees)
    return not profile.marker, not algorithm.defaults, not is_headline


def _kin(algorithm: AlgorithmRecord) -> tuple[str, str]:
    """Return what the algorithms of one hue share: a type, and the name of their entry."""
    return algorithm.type, algorithm.family


def _by_swept_value(variants: list[AlgorithmRecord]) -> list[AlgorithmRecord]:
    """Return the variants in order. Values that are not numbers come last, by name."""

    def place(value: Any) -> tuple[float, str]:
        return (value, "") if isinstance(value, int | float) else (float("inf"), str(value))

    return sorted(variants, key=lambda each: list(map(place, each.swept.values())))


def _swept_shade(colour: _Rgb, rank: int, count: int) -> _Rgb:
    if count == 1:
        return colour
    hue, _, saturation = colorsys.rgb_to_hls(*colour)
    lightness = _LIGHTEST + (_DARKEST - _LIGHTEST) * rank / (count - 1)
    return colorsys.hls_to_rgb(hue, lightness, saturation)


def _markers(algorithms: list[AlgorithmRecord]) -> dict[str, tuple[str, str]]:
    """Return each label's marker: its own, or else that one hollow, or else a spare one."""
    uses, found = Counter[tuple[str, str]](), dict[str, tuple[str, str]]()
    for fill, algorithm in product(["full", "none"], algorithms):
        own = profile_of(algorithm).marker
        look = _LOOKS_LIKE.get(own, own), fill
        is_possible = own and (fill == "full" or look[0] in _SOLIDS)
        if algorithm.label not in found and is_possible and not uses[look]:
            found[algorithm.label] = own, fill
            uses[look] += 1
    for algorithm in algorithms:
        if algorithm.label not in found:
            found[algorithm.label] = min(_SPARE_MARKERS, key=uses.__getitem__)
            uses[found[algorithm.label]] += 1
    return found
