"""The options of a check, and the sizes that they allow."""

import math
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import AfterValidator, BeforeValidator, Field

from bandit_cli.checking.subject import Size
from bandit_cli.claims.claim import Bounded
from bandit_cli.claims.regimes import RegimeName
from bandit_cli.config.settings import Horizon
from bandit_cli.limits import FIRST_SEED
from bandit_cli.parameters import ArmCount, OneOrMany, Parameters, whole

_USUAL_MINUTES = 1
_USUAL_ARMS, USUAL_HORIZONS = (2, 32), (100, 1_000_000)


def _parse_range(given: Any) -> Any:
    if not isinstance(given, str):
        return given if isinstance(given, list) else [given, given]
    first, dots, last = given.partition("..")
    try:
        return [float(first), float(last if dots else first)]
    except ValueError:
        raise ValueError("write one number, or a range such as 2..32 or 1e2..1e6") from None


def _ascending(ends: list[int]) -> list[int]:
    if len(ends) != 2 or ends[0] > ends[1]:
        raise ValueError("give the least and then the most")
    return ends


_Arms: TypeAlias = Annotated[
    list[ArmCount], BeforeValidator(_parse_range), AfterValidator(_ascending)
]
_Horizons: TypeAlias = Annotated[
    list[Horizon], BeforeValidator(_parse_range), AfterValidator(_ascending)
]


class Options(Parameters):
    regime: OneOrMany[RegimeName] | None = None
    lemma: OneOrMany[str] | None = None
    delta: float | None = Field(None, gt=0, lt=1)
    of: Bounded | None = None
    given: OneOrMany[str] | None = None
    ties: bool = False
    arms: _Arms | None = None
    horizons: _Horizons | None = None
    minutes: float | None = Field(None, gt=0, le=1e5)
    rounds: Annotated[int, Field(ge=1, le=10**16), whole] | None = None
    first_seed: Annotated[int, Field(ge=0, le=FIRST_SEED), whole] = 0
    estimates: str | None = None
    select: str | None = None
    update: str | None = None
    takes: Literal["losses", "rewards"] | None = None
    losses: Literal["binary", "any"] | None = None
    jobs: Annotated[int, Field(ge=1)] | None = None
    span: tuple[Size, Size] | None = None  # of the sizes to try, where conditions narrow the ranges

    @property
    def keys_of_the_claim(self) -> dict[str, Any]:
        """These are the options that were given and that an entry of `claims` takes too."""
        return self.model_dump(include={"delta", "of", "given"}, exclude_none=True)

    @property
    def seconds(self) -> float:
        """This is the time that was asked for. An effort in rounds has none."""
        return math.inf if self.rounds else 60 * (self.minutes or _USUAL_MINUTES)

    @property
    def smallest(self) -> Size:
        return self._end(0)

    @property
    def largest(self) -> Size:
        return self._end(1)

    def _end(self, n: int) -> Size:
        usual = Size((self.arms or _USUAL_ARMS)[n], (self.horizons or USUAL_HORIZONS)[n])
        return self.span[n] if self.span else usual

    def covers(self, size: Size) -> bool:
        """Return whether the claim is made for this size. With no range given, it is made for all.

        More arms need longer horizons to show their cost, so a limit on T is taken to limit K too.
        """
        arms = self.arms or (_USUAL_ARMS if self.horizons else None)
        ranges = zip(size, (arms, self.horizons), strict=True)
        return all(ends is None or ends[0] <= value <= ends[1] for value, ends in ranges)

    @property
    def easiest(self) -> Size:
        """This is the size at which an algorithm is most likely to exist."""
        return Size(self.smallest.arms, self.largest.horizon)

    def within(self, size: Size) -> Size:
        """Return the nearest size in the ranges."""
        ends = zip(size, self.smallest, self.largest, strict=True)
        return Size(*(min(max(wanted, least), most) for wanted, least, most in ends))
