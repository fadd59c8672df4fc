"""A claim as a user states it: an entry of a config's `claims`, or the options of a check."""

from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from bandit_cli import limits
from bandit_cli.claims.claim import Claim
from bandit_cli.claims.regimes import REGIMES, RegimeName
from bandit_cli.parameters import OneOrMany, Parameters, listed
from bandit_cli.theory.formula import Formula

_FormulaText = Annotated[
    str,
    BeforeValidator(lambda value: str(value) if type(value) in (int, float) else value),
    AfterValidator(lambda text: Formula(text).text),
]


class StatedClaim(Parameters):
    """A bound on an algorithm's regret, to be checked like the built-in ones."""

    name: str = Field(min_length=1, max_length=limits.NAME)
    algorithm: OneOrMany[str] = Field(description="the name or type of one or more algorithms")
    upper: _FormulaText | None = Field(None, description="a formula that regret stays below")
    lower: _FormulaText | None = Field(None, description="a formula that regret stays above")
    kind: Literal["finite", "asymptotic", "leading"] = "finite"
    regime: OneOrMany[RegimeName] | None = Field(None, description="by default all")

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.upper is None) == (self.lower is None):
            raise ValueError("give either `upper` or `lower`")
        if [] in (self.algorithm, self.regime):
            raise ValueError("`algorithm` and `regime` cannot be empty lists")
        return self

    @cached_property
    def claim(self) -> Claim:
        return Claim(
            formula=self.upper or self.lower or "",
            regimes=tuple(listed(self.regime) if self.regime else REGIMES),
            kind="leading term" if self.kind == "leading" else self.kind,
            side="upper" if self.upper else "lower",
            name=self.name,
            is_stated=True,
            allows_real_values=True,
        )


def claims_about(label: str, stated: list[StatedClaim]) -> tuple[Claim, ...]:
    """Return the claims about one algorithm. In a loaded config, each lists its labels."""
    return tuple(each.claim for each in stated if label in listed(each.algorithm))
