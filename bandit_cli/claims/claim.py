"""What a theorem says: a formula, what it bounds, its side, its regimes and its conditions.

A built-in's guarantee, an entry of a config's `claims` and the options of `bandit check` all become
a `Claim`.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np

from bandit_cli.claims.regimes import OF_PULLS, RegimeName, belongs_to, needs_a_law, own_regime
from bandit_cli.records import AlgorithmRecord, EnvironmentRecord
from bandit_cli.theory.comparison import Comparison, first_not_met
from bandit_cli.theory.formula import CONSTANTS, Formula, Lookup, is_quantity
from bandit_cli.theory.instance import STATISTIC_OF, STATISTICS, Instance, UnknownNameError
from bandit_cli.theory.notation import Computed, Settings, Symbols, read

BoundKind: TypeAlias = Literal["finite", "asymptotic", "leading term", "shape"]
Side: TypeAlias = Literal["upper", "lower"]
Bounded: TypeAlias = Literal["regret", "pulls"]

_LEAST_HIDDEN = 1.0  # nobody means O(f) to rule out one round's regret where f is 0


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
    of: Bounded = "regret"
    delta: float | None = None  # the chance that a run may fail it; without one, it bounds the mean
    given: tuple[Comparison[Formula], ...] = ()  # a user's conditions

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
            return Formula(self.formula, by_arm=self.of == "pulls", may_hide=True), {}
        whole = {self.formula: self.computed_by} if self.computed_by else None
        return read(self.formula, whole or self.where)

    @property
    def sign(self) -> int:
        """This is 1 if more regret goes against the claim, and −1 if less does."""
        return 1 if self.side == "upper" else -1

    @property
    def quantities(self) -> list[str]:
        """These are the names in its formula and its conditions, and perhaps OF_PULLS."""
        names = [*self._parsed[0].names, *(name for each in self.given for name in each.names)]
        return list(dict.fromkeys([*names, OF_PULLS] if self.of == "pulls" else names))

    @property
    def hides_a_constant(self) -> bool:
        return self.kind == "shape"

    @property
    def is_of_mean_regret(self) -> bool:
        return self.of == "regret" and self.delta is None

    @property
    def statement(self) -> str:
        subject = "R(T)/log T" if self.kind == "asymptotic" else "R(T)"
        if self.of == "pulls":
            subject = "pulls" if self.delta else "E[pulls]"
        return f"{subject} {'≤' if self.sign > 0 else '≥'} {self.formula}{self.provisos}"

    @property
    def provisos(self) -> str:
        chance = f" with probability 1 − {self.delta:g}" if self.delta else ""
        given = f", given {' and '.join(each.text for each in self.given)}" if self.given else ""
        tilde = ", with Otilde(f) read as O(f·log²(KT))" if "Otilde" in self.formula else ""
        return chance + given + tilde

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

    def _lookup(self, x: Instance, settings: Settings) -> Lookup:
        """Return the values of its names. Asking for one that has none raises UnknownNameError."""
        computed, own = self._parsed[1], {"delta": self.delta} if self.delta else {}
        known: dict[str, Any] = {}

        def value_of(name: str) -> Any:
            if name in known:
                return known[name]
            if name in computed:
                value = computed[name](x, settings)
            elif is_quantity(name, settings):
                value = x.quantity(name)
            else:
                setting = own.get(name, settings.get(name))
                value = float(setting) if type(setting) in (int, float) else CONSTANTS.get(name)  # type: ignore[arg-type]
            if value is None:
                raise UnknownNameError(name)
            known[name] = value
            return value

        return value_of

    def value(self, x: Instance, settings: Settings) -> float:
        """Return the formula's value, whether or not the claim applies here."""
        return self._parsed[0].value(self._lookup(x, settings))

    def evaluate(self, x: Instance, algorithm: AlgorithmRecord) -> "Bound | str":
        """Return the bound on this instance, or the reason why there is none."""
        settings, formula = algorithm.parameters, self._parsed[0]
        lookup = self._lookup(x, settings)
        try:
            if reason := self._obstacle(x, algorithm, lookup):
                return reason
            values = formula.values(lookup)
        except UnknownNameError as unknown:
            return f"`{unknown}` is not known here"
        if not np.isfinite(values).all():
            return "its formula has no finite value here"
        name = self.name or (x.environment.regime if self.by_gaps else "adversarial")
        term = self.term(x, settings) if callable(self.term) else self.term
        stated = formula.values(lookup, hidden=0) if formula.hides else values
        if self.of == "regret":
            return Bound(self, name, float(values), float(stated), term)
        pairs = np.broadcast(values, stated, x.gaps)
        by_arm = tuple(Bound(self, name, float(value), float(part)) for value, part, _ in pairs)
        return replace(min(by_arm, key=lambda each: self.sign * each.value), by_arm=by_arm)

    def _obstacle(self, x: Instance, algorithm: AlgorithmRecord, lookup: Lookup) -> str | None:
        environment = x.environment
        if not belongs_to(environment, self.regimes):
            return self._why_outside(environment)
        if not (self.allows_real_values or environment.support == "unit"):
            return "it assumes losses in [0, 1]"
        if self.of == "pulls" and not x.is_worse.any():
            return "no arm is known to be worse than another here"
        if self.is_on_the_draws(x) and not environment.has_draws:
            return "the losses of the arms that were not played are not known here"
        return first_not_met(self.given, lookup) or unmet(self.conditions, x, algorithm)

    def is_on_the_draws(self, x: Instance) -> bool:
        """Return whether it bounds each run's regret on the drawn losses, and not on the means."""
        has_no_such_regret = x.is_stochastic or x.environment.is_dynamic
        return self.of == "regret" and self.delta is not None and not has_no_such_regret

    def values_of_terms(self, x: Instance, settings: Settings) -> list[Any]:
        """Return the formula's terms, or those under O(·) if it has that."""
        formula, lookup = self._parsed[0], self._lookup(x, settings)
        terms = formula.values_of_terms(lookup)
        if not formula.hides:
            return terms
        pairs = zip(terms, formula.values_of_terms(lookup, hidden=0), strict=True)
        return [self.sign * (whole - stated) for whole, stated in pairs]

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
    stated: float  # the value without any O(·), where `value` takes its constant for 1
    term: str | None = None  # which of T, L*, T − L*, Q∞ and V₁ is active
    by_arm: tuple["Bound", ...] = ()  # on each worse arm's pulls; it is itself the strictest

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

    @property
    def hidden(self) -> float:
        """This is what the constant of O(·) is multiplied by."""
        return max(self.claim.sign * (self.value - self.stated), _LEAST_HIDDEN)


def applicable(claims: Iterable[Claim], x: Instance, algorithm: AlgorithmRecord) -> list[Bound]:
    """Return the bounds that these claims give on an instance."""
    outcomes = (each.evaluate(x, algorithm) for each in claims)
    found = [bound for bound in outcomes if isinstance(bound, Bound)]

    def is_least(bound: Bound) -> bool:
        alternatives = (each for each in found if each.claim.one_of == bound.claim.one_of)
        return bound is min(alternatives, key=lambda each: each.value)

    return [bound for bound in found if not bound.claim.one_of or is_least(bound)]
