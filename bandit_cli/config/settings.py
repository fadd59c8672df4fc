"""The top level of a config."""

import re
from collections import Counter
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from bandit_cli import limits
from bandit_cli.parameters import Parameters, whole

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
    return name


class HorizonRange(Parameters):
    """Log-spaced and rounded."""

    first: Horizon = Field(alias="from")
    to: Horizon
    points: Annotated[int, Field(ge=2, le=limits.HORIZONS), whole]

    @model_validator(mode="after")
    def _ascends(self) -> Self:
        if self.first > self.to:
            raise ValueError("`from` must not be above `to`")
        return self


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
Seeds = Annotated[
    Annotated[int, Field(ge=1, le=limits.SEEDS), whole, Tag("<one>")]
    | Annotated[
        list[Seed],
        Field(min_length=1, max_length=limits.SEEDS),
        AfterValidator(_distinct),
        Tag("<many>"),
    ],
    Discriminator(lambda value: "<many>" if isinstance(value, list) else "<one>"),
]


class Settings(Parameters):
    """An experiment: every algorithm against every environment, at every horizon and seed."""

    name: Annotated[str, AfterValidator(folder_name)] | None = Field(
        None, description="the results folder; by default the file's stem"
    )
    description: str | None = None
    horizons: Horizons = Field(description="a number, a list, or {from, to, points}")
    seeds: Seeds = Field(32, description="a count n for seeds 0 to n − 1, or a list")
    checkpoints: Annotated[int, Field(ge=1, le=limits.CHECKPOINTS), whole] = Field(
        100, description="points on each curve, log-spaced from 1 to T"
    )
    environments: list[Any] = Field(min_length=1)
    algorithms: list[Any] = Field(min_length=1)

    def horizon_list(self) -> list[int]:
        if isinstance(self.horizons, HorizonRange):
            spaced = np.geomspace(self.horizons.first, self.horizons.to, self.horizons.points)
            return sorted({round(horizon) for horizon in spaced.tolist()})
        return self.horizons if isinstance(self.horizons, list) else [self.horizons]

    def seed_list(self) -> list[int]:
        return self.seeds if isinstance(self.seeds, list) else list(range(self.seeds))
