"""Everything about an algorithm other than its rule."""

from dataclasses import dataclass

from bandit_cli.claims.claim import Bound, Claim, Condition, applicable, unmet
from bandit_cli.profiles.conditions import DEFAULT_PARAMETERS, NO_DOUBLING, UNWRAPPED
from bandit_cli.records import AlgorithmRecord, EnvironmentRegime
from bandit_cli.theory.instance import Instance

_REMEMBERS = Condition(
    lambda _, algorithm: not {"window", "discount"} & algorithm.parameters.keys(),
    "the bounds are not proved with a window or a discount",
)


@dataclass(frozen=True)
class Profile:
    source: str
    colour: str  # from the colour-blind-safe schemes of Okabe and Ito, and of Paul Tol
    marker: str
    proved_for: tuple[EnvironmentRegime, ...]  # also where the source states no constants
    guarantees: tuple[Claim, ...] = ()
    conditions: tuple[Condition, ...] = (NO_DOUBLING, DEFAULT_PARAMETERS)  # of every guarantee
    remark: str = ""  # on a symbol of its formulas that has no formula itself
    warns_unless: tuple[Condition, ...] = ()  # conditions that a config is warned about

    @property
    def symbols(self) -> str:
        """What its formulas' own symbols stand for."""
        own = {
            k: v for each in self.guarantees for k, v in each.where.items() if isinstance(v, str)
        }
        return self.remark or ", ".join(f"{symbol} = {text}" for symbol, text in own.items())

    def obstacle(self, algorithm: AlgorithmRecord, x: Instance) -> str | None:
        """Why no bound or lemma applies to this algorithm at all, if that is so."""
        if not self.guarantees:
            return "no bound with constants is known here for this algorithm"
        has_dynamic_bound = any("dynamic" in each.regimes for each in self.guarantees)
        if x.environment.is_dynamic and not has_dynamic_bound:
            return "its bounds are not for dynamic regret"
        return self._unmet(algorithm, x)

    def _unmet(self, algorithm: AlgorithmRecord, x: Instance) -> str | None:
        return unmet((_REMEMBERS, UNWRAPPED, *self.conditions), x, algorithm)

    def is_robust(self, algorithm: AlgorithmRecord, x: Instance) -> bool:
        """Whether it has a guarantee against an adversary with these settings, if only in O(·)."""
        return "adversarial" in self.proved_for and not self._unmet(algorithm, x)

    def bounds(self, algorithm: AlgorithmRecord, x: Instance) -> list[Bound]:
        return [] if self.obstacle(algorithm, x) else applicable(self.guarantees, x, algorithm)
