"""What a theorem says about regret: a formula, its side, its regimes and its conditions.

A built-in's guarantee, an entry of a config's `claims` and the options of `bandit check` all become
a `Claim`.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, TypeAlias

from bandit_cli.arrays import Floats
from bandit_cli.claims.regimes import RegimeName, belongs_to, needs_a_law, own_regime
from bandit_cli.records import AlgorithmRecord, EnvironmentRecord
from bandit_cli.theory.formula import Formula, is_quantity
from bandit_cli.theory.instance import STATISTIC_OF, STATISTICS, Instance, UnknownNameError
from bandit_cli.theory.notation import Computed, Settings, Symbols, read

BoundKind: TypeAlias = Literal["finite", "asymptotic", "leading term", "shape"]
Side: TypeAlias = Literal["upper", "lower"]

# A bound of zero or less has no ratio. Dividing by this ranks such instances by their excess.
_LEAST_DIVISOR = 1e-9


@dataclass(frozen=True)
class Condition:
    holds: Callable[[Instance, AlgorithmRecord], bool]
    otherwise: str  # the reason that a user is given


def unmet(conditions: Iterable[Condition], x: Instance, algorithm: AlgorithmRecord) -> str | None:
    """Return the reason of the first condition that fails, if one does."""
    return next((each.otherwise for each in conditions if not each.holds(x, algorithm)), None)


@dataclass(frozen=True, eq=False)
class Claim:
    formula: str  # a built-in's is in the notation of papers, and a user's in that of `Formula`
    regimes: tuple[RegimeName, ...]
    kind: BoundKind = "finite"
    side: Side = "upper"
    conditions: tuple[Condition, ...] = ()
    name: str | None = None  # by default, the regime
    is_stated: bool = False  # by a user
    allows_real_values: bool = False  # otherwise it assumes losses in [0, 1]
    least_seeds: int = 2  # with fewer, it gets no verdict

    # The rest is for built-in guarantees alone.
    where: Symbols = field(default_factory=dict)  # the formula's own symbols
    computed_by: Computed | None = None  # if it has no closed form, and `formula` only names it
    term: str | Callable[[Instance, Settings], str] | None = None  # the active one, for Table 4
    one_of: str | None = None  # of the guarantees that share this word, only the least is shown
    adapts_to_variance: bool = False  # it is drawn where the variance is swept
    is_headline: bool = False  # it is drawn right across the figure of R(T)/log T

    @cached_property
    def _parsed(self) -> tuple[Formula, dict[str, Computed]]:
        if self.is_stated:
            return Formula(self.formula), {}
        whole = {self.formula: self.computed_by} if self.computed_by else None
        return read(self.formula, whole or self.where)

    @property
    def sign(self) -> int:
        """This is 1 if more regret goes against the claim, and −1 if less does."""
        return 1 if self.side == "upper" else -1

    @property
    def quantities(self) -> list[str]:
        return list(self._parsed[0].names)

    @cached_property
    def statistics(self) -> tuple[str, ...]:
        """These are the measured columns that its value may depend on."""
        if self._parsed[1] or self.conditions:  # such functions can read any of them
            return STATISTICS
        return tuple(STATISTIC_OF[name] for name in self.quantities if name in STATISTIC_OF)

    @cached_property
    def by_gaps(self) -> bool:
        """This is true if it needs i.i.d. clean losses, and false if it is for adversaries."""
        is_for_adversaries = {"oblivious", "adversarial", "dynamic"}.intersection(self.regimes)
        return needs_a_law(self.quantities) or not is_for_adversaries

    def _values_of_names(self, x: Instance, settings: Settings) -> dict[str, Any]:
        """Return the value of each name in the formula, or None where it has none."""
        formula, computed = self._parsed
        values: dict[str, Any] = {}
        for name in formula.names:
            if name in computed:
                values[name] = computed[name](x, settings)
            elif is_quantity(name, settings):
                values[name] = x.quantity(name)
            else:
                setting = settings.get(name)
                values[name] = float(setting) if type(setting) in (int, float) else None  # type: ignore[arg-type]
        return values

    def value(self, x: Instance, settings: Settings) -> float:
        """Return the formula's value, whether or not the claim applies here."""
        return self._parsed[0].value(self._values_of_names(x, settings).__getitem__)

    def evaluate(self, x: Instance, algorithm: AlgorithmRecord) -> "Bound | str":
        """Return the bound on this instance, or the reason why there is none."""
        settings = algorithm.parameters
        if not belongs_to(x.environment, self.regimes):
            return self._why_outside(x.environment)
        if not (self.allows_real_values or x.environment.support == "unit"):
            return "it assumes losses in [0, 1]"
        try:
            if reason := unmet(self.conditions, x, algorithm):
                return reason
            values = self._values_of_names(x, settings)
        except UnknownNameError as unknown:
            return f"`{unknown}` is not known here"
        if lacking := [name for name, value in values.items() if value is None]:
            return f"`{lacking[0]}` is not known here"
        value = self._parsed[0].value(values.__getitem__)
        if not math.isfinite(value):
            return "its formula has no finite value here"
        name = self.name or (x.environment.regime if self.by_gaps else "adversarial")
        term = self.term(x, settings) if callable(self.term) else self.term
        return Bound(self, name, value, term)

    def _why_outside(self, environment: EnvironmentRecord) -> str:
        regime = own_regime(environment)
        if regime == "dynamic":
            reason = "it is not for dynamic regret"
        elif self.regimes == ("dynamic",):
            reason = "it is only for dynamic regret"
        else:
            reason = f"it is not stated for the {regime} regime"
        if not self.is_stated:
            return reason
        both = ", ".join([*self.regimes, regime])
        return f"{reason}; to check it here too, write `regime: [{both}]`"


@dataclass(frozen=True)
class Bound:
    """A claim, worked out for one instance."""

    claim: Claim
    name: str
    value: float  # on R(T)/log T if it is asymptotic, else on R(T)
    term: str | None = None  # which of T, L*, T − L*, Q∞ and V₁ is active

    @property
    def kind(self) -> BoundKind:
        return self.claim.kind

    @property
    def formula(self) -> str:
        return self.claim.formula

    @property
    def by_gaps(self) -> bool:
        return self.claim.by_gaps

    def regret(self, horizon: int) -> float:
        """Return the value as a bound on R(T)."""
        return self.value * math.log(horizon) if self.kind == "asymptotic" else self.value

    def relative_excess(self, regrets: Floats, horizon: int) -> Floats:
        """Return how far each run goes against the claim, as a share of the bound.

        This is what a search maximises. It is above 0 for a run that breaks the bound.
        """
        value = self.regret(horizon)
        return self.claim.sign * (regrets - value) / max(value, _LEAST_DIVISOR)


def applicable(claims: Iterable[Claim], x: Instance, algorithm: AlgorithmRecord) -> list[Bound]:
    """Return the bounds that these claims give on an instance."""
    outcomes = (each.evaluate(x, algorithm) for each in claims)
    found = [bound for bound in outcomes if isinstance(bound, Bound)]

    def is_least(bound: Bound) -> bool:
        alternatives = (each for each in found if each.claim.one_of == bound.claim.one_of)
        return bound is min(alternatives, key=lambda each: each.value)

    return [bound for bound in found if not bound.claim.one_of or is_least(bound)]
