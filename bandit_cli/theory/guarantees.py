"""What a theorem says about regret: a formula, its kind, and when it applies."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, TypeAlias

from bandit_cli.records import AlgorithmRecord, Regime, Setting
from bandit_cli.theory.formula import OF_CHANGES, QUANTITIES, VECTORS, Formula
from bandit_cli.theory.instance import Instance, UnknownNameError
from bandit_cli.theory.notation import Computed, Settings, Symbols, read

BoundKind: TypeAlias = Literal["finite", "asymptotic", "leading term", "shape"]

STOCHASTIC: tuple[Regime, ...] = ("stochastic",)
UP_TO_CORRUPTED: tuple[Regime, ...] = ("stochastic", "corrupted")
EVERY_REGIME: tuple[Regime, ...] = ("stochastic", "corrupted", "adversarial")


@dataclass(frozen=True)
class Condition:
    holds: Callable[[Instance, AlgorithmRecord], bool]
    otherwise: str  # the reason that a user is given


UNIQUE_BEST = Condition(lambda x, _: x.has_unique_best, "it needs one arm to be strictly best")
NO_DOUBLING = Condition(
    lambda _, algorithm: not algorithm.parameters.get("doubling"),
    "the bounds are not proved with doubling",
)
UNWRAPPED = Condition(
    lambda _, algorithm: not algorithm.parameters.keys() & {"clip", "restart_every"},
    "the bounds are not proved with `clip` or `restart_every`",
)
DEFAULT_PARAMETERS = Condition(
    lambda _, algorithm: algorithm.defaults, "the bounds are for the default parameters"
)


def unmet(conditions: tuple[Condition, ...], x: Instance, algorithm: AlgorithmRecord) -> str | None:
    return next((each.otherwise for each in conditions if not each.holds(x, algorithm)), None)


@dataclass(frozen=True, eq=False)
class Guarantee:
    """A built-in bound, or a user's claim."""

    formula: str  # in the notation of papers; a claim's is in the language of `Formula`
    kind: BoundKind = "finite"
    regimes: tuple[Setting, ...] = EVERY_REGIME
    conditions: tuple[Condition, ...] = ()
    name: str | None = None  # by default, the regime
    side: Literal["upper", "lower"] = "upper"
    term: str | Callable[[Instance, Settings], str] | None = None  # the active one, for Table 4
    one_of: str | None = None  # of the guarantees that share this word, only the least is shown
    adapts_to_variance: bool = False  # it is drawn where the variance is swept
    is_headline: bool = False  # it is drawn right across the figure of R(T)/log T
    is_claim: bool = False  # its author answers for the next two, so it is held to neither
    allows_real_values: bool = False  # otherwise it assumes losses in [0, 1]
    is_dynamic: bool = False  # whether it bounds dynamic regret, in place of the usual one
    where: Symbols = field(default_factory=dict)  # the formula's own symbols
    computed_by: Computed | None = None  # if it has no closed form, and `formula` only names it

    @cached_property
    def _parsed(self) -> tuple[Formula, dict[str, Computed]]:
        if self.is_claim:
            return Formula(self.formula), {}
        whole = {self.formula: self.computed_by} if self.computed_by else None
        return read(self.formula, whole or self.where)

    @cached_property
    def by_gaps(self) -> bool:
        """Otherwise it holds against any adversary."""
        needs_law = any(name in (*VECTORS, "best_mean", "C") for name in self._parsed[0].names)
        return needs_law or "adversarial" not in self.regimes

    def _known(self, x: Instance, settings: Settings) -> dict[str, Any]:
        """The value of each name in the formula, or None."""
        formula, computed = self._parsed
        given = (name for name in formula.names if name not in computed)
        ours = set(QUANTITIES) - (settings.keys() & OF_CHANGES)
        known = {n: x.quantity(n) if n in ours else _number(settings.get(n)) for n in given}
        return known | {name: function(x, settings) for name, function in computed.items()}

    def value(self, x: Instance, settings: Settings) -> float:
        return self._parsed[0].value(self._known(x, settings).__getitem__)

    def evaluate(self, x: Instance, algorithm: AlgorithmRecord) -> "Bound | str":
        """The bound on this instance, or the reason why there is none."""
        regime, settings = x.environment.regime, algorithm.parameters
        if x.environment.settings.isdisjoint(self.regimes):
            hint = f"; to check it here too, write `regime: [{', '.join([*self.regimes, regime])}]`"
            return f"it is not stated for the {regime} regime{hint if self.is_claim else ''}"
        if not self.is_claim and self.is_dynamic != x.environment.is_dynamic:
            return f"it is {'only' if self.is_dynamic else 'not'} for dynamic regret"
        if not (self.is_claim or self.allows_real_values or x.environment.support == "unit"):
            return "it assumes losses in [0, 1]"
        try:
            if reason := unmet(self.conditions, x, algorithm):
                return reason
            known = self._known(x, settings)
        except UnknownNameError as unknown:
            return f"`{unknown}` is not known here"
        if lacking := [name for name, value in known.items() if value is None]:
            return f"`{lacking[0]}` is not known here"
        value = self._parsed[0].value(known.__getitem__)
        if not math.isfinite(value):
            return "its formula has no finite value here"
        name = self.name or (regime if self.by_gaps else "adversarial")
        term = self.term(x, settings) if callable(self.term) else self.term
        return Bound(self, name, value, term)


def _number(setting: Any) -> float | None:
    return float(setting) if type(setting) in (int, float) else None


@dataclass(frozen=True)
class Bound:
    """A guarantee, worked out for one instance."""

    guarantee: Guarantee
    name: str
    value: float  # on R(T)/log T if it is asymptotic, else on R(T)
    term: str | None = None  # which of T, L*, T − L*, Q∞ and V₁ is active

    @property
    def kind(self) -> BoundKind:
        return self.guarantee.kind

    @property
    def formula(self) -> str:
        return self.guarantee.formula

    @property
    def by_gaps(self) -> bool:
        return self.guarantee.by_gaps

    def regret(self, horizon: int) -> float:
        return self.value * math.log(horizon) if self.kind == "asymptotic" else self.value


def applicable(
    guarantees: tuple[Guarantee, ...], x: Instance, algorithm: AlgorithmRecord
) -> list[Bound]:
    outcomes = (each.evaluate(x, algorithm) for each in guarantees)
    found = [bound for bound in outcomes if isinstance(bound, Bound)]

    def is_least(bound: Bound) -> bool:
        rivals = (each for each in found if each.guarantee.one_of == bound.guarantee.one_of)
        return bound is min(rivals, key=lambda each: each.value)

    return [bound for bound in found if not bound.guarantee.one_of or is_least(bound)]


def limit(formula: str, *conditions: Condition, **more: Any) -> Guarantee:
    """An asymptotic bound on R(T)/log T, in the stochastic regime."""
    return Guarantee(formula, "asymptotic", STOCHASTIC, conditions, **more)


def stochastic(formula: str, *conditions: Condition, **more: Any) -> Guarantee:
    """A finite bound without corruption."""
    return Guarantee(formula, "finite", STOCHASTIC, conditions, **more)


def corrupted(formula: str, *conditions: Condition, **more: Any) -> Guarantee:
    """A finite bound with or without corruption, for a unique best arm."""
    return Guarantee(formula, "finite", UP_TO_CORRUPTED, (UNIQUE_BEST, *conditions), **more)


def adversarial(formula: str, *conditions: Condition, **more: Any) -> Guarantee:
    """A finite bound against any adversary."""
    more.setdefault("term", "T")
    return Guarantee(formula, conditions=conditions, **more)


def leading(formula: str, *conditions: Condition, **more: Any) -> Guarantee:
    """The leading term of a bound against any adversary."""
    return adversarial(formula, *conditions, kind="leading term", **more)
