"""The `log` and `counts` entries: each arm draws from its own observed values."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import Field, model_validator

from bandit_cli.datafiles.grid import EACH_SHEET, SHEET, Grid
from bandit_cli.environments import laws
from bandit_cli.environments.alias_draws import AliasedArms
from bandit_cli.environments.base import World
from bandit_cli.environments.corruption import Corruption, corrupt
from bandit_cli.environments.data_entry import DataEntry, Name, Reading, Words
from bandit_cli.environments.draws import IndependentArms
from bandit_cli.errors import FieldError
from bandit_cli.fingerprints import digest
from bandit_cli.parameters import ArmCount, Direction, Whole, listed

if TYPE_CHECKING:
    from bandit_cli.datafiles.observations import Laws, Selection
    from bandit_cli.datafiles.opening import Origin

_FEW_VALUES = 16  # up to which bisection is as quick as an alias table
_NO_DIRECTION = "the key `values` is required: `reward` if higher is better, or else `loss`"


def _reading(observed: "Laws") -> Reading:
    if max(len(values) for values, _ in observed) > _FEW_VALUES:
        aliased = AliasedArms(observed)
        return Reading(aliased, aliased.digest)
    listed = [(values.tolist(), chances.tolist()) for values, chances in observed]
    source = IndependentArms([laws.discrete(*each) for each in listed])
    return Reading(source, digest(listed))


def _read_log(grid: Grid, *options: Any) -> Reading:
    from bandit_cli.datafiles.observations import read_log

    return _reading(read_log(grid, *options))


def _read_counts(grid: Grid, *options: Any) -> Reading:
    from bandit_cli.datafiles.observations import read_counts

    return _reading(read_counts(grid, *options))


class Observed(DataEntry):
    arm: Name | None = Field(None, description="the column that names the arm, unless sheets do")
    min_count: Whole | None = Field(None, ge=0, description="drops arms with fewer observations")
    top: ArmCount | None = Field(None, description="keeps the most observed arms")
    corruption: Corruption | None = Field(None, description="an attack with a budget")

    @model_validator(mode="after")
    def _has_arms(self) -> Self:
        if self.arm is None and self.sheet != EACH_SHEET:
            raise FieldError("arm", f"the key `arm` is required, or else `sheet: {EACH_SHEET}`")
        return self

    @property
    def _arm(self) -> str:
        return SHEET if self.arm is None else self.arm

    def _origin(self) -> "Origin":
        return replace(super()._origin(), stacks_sheets=self.arm is None)

    def _selection(self) -> "Selection":
        from bandit_cli.datafiles.observations import Selection

        return Selection(self.min_count, self.top)

    def world(self) -> World:
        return corrupt(self._loaded[0].content, self.corruption)

    def identity(self) -> Any:
        return [self._loaded[0].digest, self.corruption and self.corruption.settings()]


class Log(Observed):
    """Your own log, with a row for each event. Each arm draws from its observed values."""

    value: Name = Field(description="the column of losses or rewards")
    values: Direction | None = Field(None, description="required; a reward r is the loss 1 − r")
    success: Words | None = Field(None, description="the words of `value` that count as 1")
    propensity: Name | None = Field(None, description="a column: a row weighs 1/propensity")
    frequency: Name | None = Field(None, description="a column: how many events a row stands for")

    @model_validator(mode="after")
    def _has_a_direction(self) -> Self:
        if self.values is None:
            raise FieldError("values", _NO_DIRECTION)
        return self

    @model_validator(mode="after")
    def _has_one_weight(self) -> Self:
        if None not in (self.propensity, self.frequency):
            raise FieldError("frequency", "give either `frequency` or `propensity`")
        return self

    def _origin(self) -> "Origin":
        success = None if self.success is None else (self.value, tuple(listed(self.success)))
        return replace(super()._origin(), success=success)

    def _request(self) -> tuple[Any, ...]:
        named = (self._arm, self.value, self.propensity, self.frequency)
        columns = tuple(each for each in named if each is not None)
        options = (self._scale, self.values == "reward", self._selection())
        return columns, _read_log, columns, self.frequency is not None, *options


class Counts(Observed):
    """Your own counts, with a row for each arm: successes in trials, or votes at each level."""

    trials: Name | None = Field(None, description="a column")
    successes: Name | None = Field(None, description="a column")
    levels: Annotated[dict[str, float], Field(min_length=2)] | None = Field(
        None, description="instead of those: each column of counts, with the value that it counts"
    )
    values: Direction | None = Field(None, description="required with `levels`, else reward")

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        for key in ("trials", "successes"):
            if (getattr(self, key) is None) == (self.levels is None):
                raise FieldError(key, "give either `trials` and `successes`, or `levels`")
        if self.levels and self.values is None:
            raise FieldError("values", _NO_DIRECTION)
        low, high = self.scale if isinstance(self.scale, list) else (0, 1)
        for name, value in (self.levels or {"a failure": 0, "a success": 1}).items():
            if self.scale not in ("minmax", "keep") and not low <= value <= high:
                cause = f"{name} is worth {value:g}, outside the range [{low:g}, {high:g}]"
                raise FieldError("scale", f"{cause}; set `scale` to `minmax` or [low, high]")
        return self

    @property
    def states_rewards(self) -> bool:
        return self.values != "loss"

    def _request(self) -> tuple[Any, ...]:
        columns = (self._arm, *(self.levels or (self.trials, self.successes)))
        levels = tuple(self.levels.values()) if self.levels else None
        options = (levels, self._scale, self.states_rewards, self._selection())
        return columns, _read_counts, columns, *options
