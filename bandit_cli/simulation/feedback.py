"""What a learner is shown of a loss: a clipped range, and a loss or a reward."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from bandit_cli import limits
from bandit_cli.errors import FieldError
from bandit_cli.lanes import State, kernel
from bandit_cli.lanes.compiler import python_form
from bandit_cli.parameters import Flag, Parameters, Position, Whole
from bandit_cli.simulation import loop


class Wrapping(Parameters):
    """The keys of an algorithm's entry that are ours, whatever the algorithm."""

    takes: Literal["losses", "rewards"] | None = Field(
        None, description="for your own class: with rewards, `update` gets 1 − ℓ"
    )
    select: str | None = Field(None, description="for your own class: the method that chooses")
    update: str | None = Field(None, description="for your own class: the method that learns")
    compiled: Flag | None = Field(
        None, description="for your own class: whether to compile it, whatever its decorator says"
    )
    clip: Annotated[list[Position], Field(min_length=2, max_length=2)] | None = Field(
        None, description="[low, high] in the environment's values, which becomes [0, 1]"
    )
    restart_every: Whole | None = Field(
        None, ge=3, le=limits.HORIZON, description="start afresh after so many rounds, taken as T"
    )

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if self.clip and self.clip[1] - self.clip[0] < 1e-9:
            raise FieldError("clip", "give [low, high] with low below high")
        return self

    def for_rewards(self) -> Self:
        """Where `clip` is a range of rewards, the same with a range of losses."""
        return self.model_copy(update={"clip": self.clip and [1 - x for x in self.clip[::-1]]})

    @property
    def changes_losses(self) -> bool:
        return bool(self.clip) or self.takes == "rewards"

    @property
    def terms(self) -> dict[str, float]:
        low, high = self.clip or (-math.inf, math.inf)
        origin, width = (low, high - low) if self.clip else (0.0, 1.0)
        flips = self.takes == "rewards"
        return {"low": low, "high": high, "origin": origin, "width": width, "flips": flips}

    def shown(self, loss: float) -> float:
        if not self.clip:  # a caller's own loop comes here in every round
            return 1.0 - float(loss) if self.takes == "rewards" else float(loss)
        return float(python_form(_shown)(loss, **self.terms))


class Terms(State):
    low: float
    high: float
    origin: float
    width: float
    flips: int


@kernel
def _shown(loss: Any, low: float, high: float, origin: float, width: float, flips: float) -> Any:
    scaled = (min(max(loss, low), high) - origin) / width
    return 1.0 - scaled if flips else scaled


@kernel
def _show(s: Terms, x: loop.Exchange) -> None:
    x.loss = _shown(x.loss, s.low, s.high, s.origin, s.width, s.flips)


class Feedback:
    """The stage, if any is needed, between a round's loss and the learner's update."""

    def __init__(self, wrapping: Wrapping, seeds: int) -> None:
        self.stages: list[loop.Stage] = []
        if wrapping.changes_losses:
            self._state = state = Terms(1, seeds)
            state.fill(**wrapping.terms)
            self.stages.append(loop.Stage(loop.relaying(Terms, _show), state.address))
