"""The top level of a config."""

import re
from collections import Counter
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from bandit_cli import limits
from bandit_cli.claims.stated import StatedClaim
from bandit_cli.config.published import Published
from bandit_cli.parameters import Flag, Parameters, listed, whole
from bandit_cli.text import shortened
from bandit_cli.windows import name_fault

Horizon = Annotated[int, Field(ge=3, le=limits.HORIZON), whole]
Seed = Annotated[int, Field(ge=0, le=limits.SEED), whole]


def _distinct(values: list[int]) -> list[int]:
    value, uses = Counter(values).most_common(1)[0]
    if uses > 1:
        raise ValueError(f"{value} is repeated")
    return sorted(values)


def folder_name(name: str) -> str:
    if re.search(r"[/\\\x00-\x1f]|^[A-Za-z]:|^[. ]*$", name):
        cause = "names a folder inside the output folder, so it cannot be empty, `..` or a path"
        raise ValueError(f"the name `{name}` {cause}")
    if len(name.encode(errors="replace")) > 200:
        raise ValueError("the name is too long for a folder; the limit is 200 bytes")
    if fault := name_fault(name):
        fix = "choose another, as with `--set name=NAME`"
        raise ValueError(f"the name `{name}` is a folder's, and {fault}; {fix}")
    return name


class HorizonRange(Parameters):
    """So many log-spaced and rounded `points`, or else every `step` rounds."""

    first: Horizon = Field(alias="from")
    to: Horizon
    points: Annotated[int, Field(ge=2, le=limits.HORIZONS), whole] | None = None
    step: Annotated[int, Field(ge=1), whole] | None = None

    @model_validator(mode="after")
    def _ascends(self) -> Self:
        if self.first > self.to:
            raise ValueError("`from` must not be above `to`")
        if (self.points and self.step) or not (self.points or self.step or self.first == self.to):
            raise ValueError("give either `points` or `step`")
        if self.step and (self.to - self.first) // self.step >= limits.HORIZONS:
            raise ValueError(f"that `step` gives more than {limits.HORIZONS:,} horizons")
        return self

    def values(self) -> list[int]:
        if not self.points:
            return list(range(self.first, self.to + 1, self.step or 1))
        return sorted(set(map(round, np.geomspace(self.first, self.to, self.points).tolist())))


def _shape(value: Any) -> str:
    return (
        "<many>" if isinstance(value, list) else "<range>" if isinstance(value, dict) else "<one>"
    )


Horizons = Annotated[
    Annotated[Horizon, Tag("<one>")]
    | Annotated[
        list[Horizon],
        Field(min_length=1, max_length=limits.HORIZONS),
        AfterValidator(_distinct),
        Tag("<many>"),
    ]
    | Annotated[HorizonRange, Tag("<range>")],
    Discriminator(_shape),
]


class Precision(Parameters):
    """As many seeds as each cell needs."""

    precision: float = Field(gt=0, lt=1, description="of the 95% interval, relative to the mean")
    max: Annotated[int, Field(ge=2, le=limits.SEEDS), whole] = 4096


class SearchSettings(Parameters):
    """How the `{search: …}` parameters of environments are searched."""

    trials: Annotated[int, Field(ge=1, le=limits.TRIALS), whole] = Field(
        100, description="the instances to try for each algorithm and horizon"
    )
    maximize: str = Field(
        "regret", description="or `gap bound`, `adversarial bound`, or the name of a claim"
    )
    seeds: Annotated[int, Field(ge=2, le=limits.TRIALS), whole] = Field(
        8, description="for each trial; the best get up to 32 times as many"
    )


class TuneSettings(Parameters):
    """How the `{tune: …}` parameters of algorithms are tuned."""

    shared: Flag = Field(False, description="one setting for all environments, at each horizon")
    trials: Annotated[int, Field(ge=1, le=limits.TRIALS), whole] = Field(
        40, description="the settings to try for each environment and horizon"
    )
    seeds: Annotated[int, Field(ge=2, le=limits.TRIALS), whole] = Field(
        64, description="for each trial; the best get up to 32 times as many"
    )


Points = Annotated[int, Field(ge=1, le=limits.CHECKPOINTS), whole]


class Checkpoints(Parameters):
    points: Points = 100
    spacing: Literal["log", "linear"] = "log"


def _quantity(name: str) -> str:
    if not name.isidentifier():
        raise ValueError(f"`{shortened(name)}` is not the name of an attribute or a method")
    return name


Seeds = Annotated[
    Annotated[int, Field(ge=1, le=limits.SEEDS), whole, Tag("<one>")]
    | Annotated[
        list[Seed],
        Field(min_length=1, max_length=limits.SEEDS),
        AfterValidator(_distinct),
        Tag("<many>"),
    ]
    | Annotated[Precision, Tag("<range>")],
    Discriminator(_shape),
]


class Settings(Parameters):
    """An experiment: every algorithm against every environment, at every horizon and seed."""

    name: Annotated[str, AfterValidator(folder_name)] | None = Field(
        None, description="the results folder; by default the file's stem"
    )
    description: str | None = None
    horizons: Horizons = Field(description="a number, a list, or {from, to, points}")
    seeds: Seeds = Field(
        32, description="a count n for seeds 0 to n − 1, a list, or {precision, max}"
    )
    first_seed: Annotated[int, Field(ge=0, le=limits.FIRST_SEED), whole] = Field(
        0, description="shifts counted seeds, and those of searches and pilots, to a fresh set"
    )
    checkpoints: Annotated[
        Annotated[Points, Tag("<one>")] | Annotated[Checkpoints, Tag("<range>")],
        Discriminator(lambda value: "<range>" if isinstance(value, dict) else "<one>"),
    ] = Field(100, description="points on each curve, log-spaced; or {points, spacing}")
    record: Annotated[
        list[Annotated[str, AfterValidator(_quantity)]],
        Field(max_length=limits.QUANTITIES),
        BeforeValidator(listed),
    ] = Field([], description="what to trace: probabilities, pulls, any attribute or method")
    shuffle_arms: Flag = Field(
        True, description="whether each seed shows the arms in its own order"
    )
    environments: list[Any] = Field(min_length=1)
    algorithms: list[Any] = Field(min_length=1)
    search: SearchSettings = Field(default_factory=lambda: SearchSettings.model_validate({}))
    tune: TuneSettings = Field(default_factory=lambda: TuneSettings.model_validate({}))
    claims: list[StatedClaim] = Field(default_factory=list, max_length=limits.HORIZONS)
    published: Published | None = None

    def spaced_checkpoints(self) -> Checkpoints:
        given = self.checkpoints
        return given if isinstance(given, Checkpoints) else Checkpoints(points=given)

    def tune_settings(self) -> TuneSettings:
        """What `tune` leaves out is taken from `search`, if that states it."""
        keys = self.search.model_fields_set & {"trials", "seeds"} - self.tune.model_fields_set
        return self.tune.model_copy(update={key: getattr(self.search, key) for key in keys})

    def horizon_list(self) -> list[int]:
        if isinstance(self.horizons, HorizonRange):
            return self.horizons.values()
        return self.horizons if isinstance(self.horizons, list) else [self.horizons]

    def seed_list(self) -> list[int]:
        """With a precision, the most that a cell can get."""
        if isinstance(self.seeds, list):
            return self.seeds
        count = self.seeds.max if isinstance(self.seeds, Precision) else self.seeds
        return list(range(self.first_seed, self.first_seed + count))
