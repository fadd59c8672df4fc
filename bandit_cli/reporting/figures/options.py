"""The choices that `bandit plot` and `Results.plot` share."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any, cast

from bandit_cli.errors import InputError
from bandit_cli.reporting.figures.divisor import Divisor
from bandit_cli.reporting.figures.lettering import maths
from bandit_cli.reporting.naming import Names
from bandit_cli.text import shortened, suggestion

BANDS = {"ci": "95% bands", "quantiles": "10–90% of runs", "std": "± 1 s.d.", "none": ""}
_INCHES, _POINTS = (1, 50), (3, 40)
# Of an end of an axis. Beyond these sizes, or with closer ends, matplotlib's arithmetic overflows.
_END_SIZES, _NARROWEST = (1e-50, 1e150), 1e-9


@dataclass(frozen=True)
class Options:
    algorithms: str | Sequence[str] | None = None
    environments: str | Sequence[str] | None = None
    linear: bool = False
    band: str = "ci"
    size: str | float | Sequence[float] | None = None
    font_size: float | None = None
    style: str | os.PathLike[str] | None = None
    panels: bool = False
    bounds: bool = True
    xlim: str | Sequence[float | None] | None = None
    ylim: str | Sequence[float | None] | None = None
    title: str | None = None
    xlabel: str | None = None
    ylabel: str | None = None
    labels: Mapping[str, str] | None = None  # what to call an algorithm or an environment
    per: str | None = None  # a formula that regret is divided by

    def __post_init__(self) -> None:
        if self.band not in BANDS:
            raise InputError(f"there is no band `{self.band}`; {suggestion(str(self.band), BANDS)}")
        if self.font_size is not None and not _within(self.font_size, _POINTS):
            raise InputError(
                f"the font size must be {_POINTS[0]} to {_POINTS[1]} points, not {self.font_size!r}"
            )
        self.inches()
        for axis in "xy":
            self.limits(axis)
        for option in ("title", "xlabel", "ylabel"):
            self.text(option)
        if not isinstance(self.labels, Mapping | None):
            raise InputError("`labels` must be a dict of names, each with its text")
        _ = self.named, self.divisor  # which raise if they are not valid

    def limits(self, axis: str) -> tuple[float | None, float | None]:
        """Return the ends of an axis, where they are given."""
        if (given := getattr(self, f"{axis}lim")) is None:
            return None, None
        try:
            ends = given.split(",") if isinstance(given, str) else given
            low, high = (None if each is None or each == "" else float(each) for each in ends)
        except (TypeError, ValueError, OverflowError):
            low = high = None
        known, text = [each for each in (low, high) if each is not None], shortened(str(given))
        if not (known and all(map(math.isfinite, known)) and known == sorted(set(known))):
            raise InputError(
                f"{axis}lim must be a low and a higher number, such as 0,100 or `10,` for one end "
                f"alone, not `{text}`"
            )
        if not all(each == 0 or _within(abs(each), _END_SIZES) for each in known):
            sizes = "0, or of a size from {:g} to {:g}".format(*_END_SIZES)
            raise InputError(f"each end of {axis}lim must be {sizes}, unlike `{text}`")
        if len(known) == 2 and math.isclose(*known, rel_tol=_NARROWEST):
            raise InputError(f"the ends of {axis}lim are too close to draw between: `{text}`")
        return low, high

    def text(self, option: str) -> str | None:
        given = getattr(self, option)
        return None if given is None else maths(str(given), option)

    @cached_property
    def named(self) -> Names:
        return Names(
            {name: maths(str(text), "label") for name, text in (self.labels or {}).items()}
        )

    @cached_property
    def divisor(self) -> Divisor | None:
        return None if self.per is None else Divisor(str(self.per))

    def inches(self) -> tuple[float | None, float | None]:
        """Return the width and the height, where they are given."""
        if self.size is None:
            return None, None
        given: Any = self.size
        if isinstance(given, str):
            given = given.lower().replace("×", "x").split("x")
        try:
            sides = [float(side) for side in ([given] if isinstance(given, Real) else given)]
        except (TypeError, ValueError, OverflowError):
            sides = []
        if len(sides) not in (1, 2) or not all(_within(side, _INCHES) for side in sides):
            raise InputError(
                f"the size must be a width and a height of {_INCHES[0]} to {_INCHES[1]} inches, "
                f"such as 3.25x2.2, or a width alone, not `{shortened(str(self.size))}`"
            )
        return sides[0], sides[1] if len(sides) == 2 else None


def _within(value: Any, ends: tuple[float, float]) -> bool:
    return isinstance(value, Real) and ends[0] <= cast(float, value) <= ends[1]
