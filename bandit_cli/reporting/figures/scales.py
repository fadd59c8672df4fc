"""Scales, and ticks whose labels never collide."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, Locator, LogLocator, MaxNLocator, NullFormatter

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_DIGIT_WIDTH, _GAP, _LINE_HEIGHT = 0.64, 0.6, 1.35  # in font sizes


def _tick(value: float, _: Any = None) -> str:
    sign, size = "−" if value < 0 else "", abs(value)
    if size == 0 or 1e-3 <= size < 1e4:
        return f"{sign}{size:.10g}"
    mantissa, exponent = f"{size:.9e}".split("e")
    factor = "" if float(mantissa) == 1 else f"{float(mantissa):.10g}×"
    return f"{sign}{factor}10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


def _linear_tick(value: float, _: Any = None) -> str:
    return f"{value:.10g}".replace("-", "−") if 1 <= abs(value) < 1e6 else _tick(value)


class _Spaced(Locator):
    """Another locator's ticks, less those whose labels would touch at the size that is drawn."""

    def __init__(self, ticks: Locator, size: float) -> None:
        self._ticks, self._size = ticks, size

    def set_axis(self, axis: Any) -> None:
        super().set_axis(axis)
        self._ticks.set_axis(axis)

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        return self._ticks.nonsingular(v0, v1)

    def __call__(self) -> list[float]:
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        ticks = [float(tick) for tick in self._ticks() if low <= tick <= high]
        if not ticks:
            return []
        is_x, scale = axis.axis_name == "x", axis.get_transform().transform
        length = 72 * axis.axes.bbox.size[0 if is_x else 1] / axis.axes.figure.dpi
        stretch = length / np.ptp(scale([low, high]))
        places = dict(zip(ticks, scale(ticks) * stretch, strict=True))
        letters = max(len(axis.get_major_formatter()(tick)) for tick in ticks)
        room = self._size * (_DIGIT_WIDTH * letters + _GAP if is_x else _LINE_HEIGHT)
        is_linear, kept = axis.get_scale() == "linear", list[float]()
        for tick in sorted(ticks, key=lambda tick: (not (is_linear or _is_round(tick)), abs(tick))):
            if all(abs(places[tick] - places[other]) >= room for other in kept):
                kept.append(tick)
        powers = [tick for tick in kept if _is_round(tick)]
        is_ragged = not is_linear and len(kept) < len(ticks) and len(powers) > 1
        return sorted(powers if is_ragged else kept)


def _is_round(tick: float) -> bool:
    return tick == 0 or f"{abs(tick):.3e}".startswith("1.000")


def _space_ticks(axis: Any, ticks: Locator, text: Any) -> None:
    axis.set_major_formatter(FuncFormatter(text))
    axis.set_minor_formatter(NullFormatter())
    axis.set_major_locator(_Spaced(ticks, axis.get_major_ticks(1)[0].label1.get_fontsize()))


def set_linear(axes: Axes, name: str) -> None:
    ticks = MaxNLocator("auto", steps=[1, 2, 5, 10], min_n_ticks=3)
    _space_ticks(getattr(axes, f"{name}axis"), ticks, _linear_tick)


def set_logarithmic(
    axes: Axes, name: str, values: Iterable[float], linear_below: float = 0
) -> None:
    """Make an axis logarithmic, with a linear stretch around 0 if a value is 0 or less."""
    data = np.array([value for value in values if math.isfinite(value)])
    axis, scale = getattr(axes, f"{name}axis"), getattr(axes, f"set_{name}scale")
    sizes = abs(data[abs(data) > 1e-9])
    if not len(sizes):
        set_linear(axes, name)
    elif data.min() > 1e-9:
        scale("log")
        subs = (1, 2, 5) if data.max() < 100 * data.min() else (1,)
        _space_ticks(axis, LogLocator(subs=subs, numticks=30), _tick)
    else:
        least = max(sizes.min(), sizes.max() * 1e-6, min(linear_below, sizes.max()))
        scale("symlog", linthresh=10.0 ** math.floor(math.log10(least)), linscale=0.7)
        _space_ticks(axis, axis.get_major_locator(), _tick)
