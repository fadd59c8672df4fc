"""`{from, to, step, log}`: the numbers that a sweep steps through, or that a search ranges over."""

import math
from decimal import Decimal
from typing import Annotated, Self

from pydantic import Field, model_validator

from bandit_cli import limits, parameters
from bandit_cli.errors import FieldError
from bandit_cli.parameters import Flag, Parameters

_ROUNDING = 1e-9  # of a step, by which the last value may pass `to`
_MOST_STEPS = 1e15


class Range(Parameters):
    first: float = Field(alias="from")
    to: float
    step: float | None = Field(None, gt=0, description="between values; with `log`, a factor")
    log: Flag = Field(False, description="even in the logarithm")
    whole: Flag | None = Field(None, description="by default, as the parameter's type says")

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if not 0 <= self.to - self.first < math.inf:
            raise FieldError("to", "`to` must not be below `from`")
        if self.log and self.step and self.step <= 1:
            raise FieldError("step", "with `log`, a step is a factor, and must be above 1")
        if self.log and self.first <= 0:
            raise FieldError("from", "a logarithmic range must start above 0")
        if self.whole and not self.has_whole_ends:
            raise FieldError("whole", "`from`, `to` and any `step` must be whole too")
        if self.step and not self._steps < _MOST_STEPS:
            raise FieldError("step", "it is too small for this range")
        return self

    def is_whole(self, by_type: bool) -> bool:
        if self.whole is None and by_type and not self.has_whole_ends:
            raise FieldError((), "it must be a whole number, as must `from`, `to` and any `step`")
        return by_type if self.whole is None else self.whole

    @property
    def has_whole_ends(self) -> bool:
        return all(each % 1 == 0 for each in (self.first, self.to, self.step or 0))

    @property
    def _steps(self) -> float:
        assert self.step
        if self.log:
            return (math.log(self.to) - math.log(self.first)) / math.log(self.step)
        return (self.to - self.first) / self.step

    @property
    def count(self) -> int | None:
        """This is the number of its values, unless it has all between its ends."""
        if self.step:
            return math.floor(self._steps + _ROUNDING) + 1
        return 1 if self.first == self.to else None

    def nth(self, n: int) -> float:
        """Return one of those values. Decimals keep 0.1 + 0.2 from missing 0.3."""
        first, step = Decimal(repr(self.first)), Decimal(repr(self.step or 1))
        return min(float(first * step**n if self.log else first + n * step), self.to)

    def at(self, position: float, digits: int) -> float:
        """For a position in [0, 1], rounded so that about 10^digits values can be told apart."""
        if position in (0, 1):
            return self.to if position else self.first
        if self.log:
            width = math.log(self.to) - math.log(self.first)
            value = math.exp(math.log(self.first) + position * width)
            step = value * min(width, 1)
        else:
            step = self.to - self.first
            value = self.first + position * step
        places = digits - math.ceil(math.log10(step))
        return min(max(round(value, places), self.first), self.to)


class SweepRange(Range):
    points: Annotated[int, Field(ge=1, le=limits.VARIANTS), parameters.whole] = 1

    @model_validator(mode="after")
    def _has_a_count(self) -> Self:
        if "points" in self.model_fields_set and self.step:
            raise FieldError("step", "give either `points` or `step`")
        if not self.count and self.points < 2:
            raise FieldError("points", "give a `step`, or a number of `points` of at least 2")
        if (self.count or 0) > limits.VARIANTS:
            raise FieldError("step", f"it gives more than {limits.VARIANTS:,} values")
        return self

    def values(self, whole_by_type: bool) -> list[float]:
        """Whole numbers are given as such, for the parameters that need them."""
        if self.count:
            spaced = list(map(self.nth, range(self.count)))
        else:
            spaced = [self.at(n / (self.points - 1), digits=6) for n in range(self.points)]
        if self.is_whole(whole_by_type):
            return list(dict.fromkeys(map(round, spaced)))
        return [int(each) if each % 1 == 0 and abs(each) < 1e15 else each for each in spaced]
