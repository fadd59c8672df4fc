"""What the bounds depend on (the paper's Table 1)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.estimation import Limits
from bandit_cli.records import EnvironmentRecord
from bandit_cli.theory.formula import VECTORS

# The columns of runs.parquet whose means describe an instance.
STATISTICS = ("corruption", "l_star", "q_inf", "v1", "mean_changes", "v_mean", "best_switches")


class UnknownNameError(LookupError):
    pass


def _has_constant_leader(environment: EnvironmentRecord) -> bool:
    """Whether the comparator has the least mean loss in every round."""
    if environment.is_dynamic:
        return True
    if environment.type == "switching":
        means = np.array([each["means"] for each in environment.parameters["segments"]])
        means = -means if environment.parameters.get("values") == "reward" else means
        return bool((means == means.min(axis=1, keepdims=True)).all(axis=0).any())
    if environment.type == "random":
        return not environment.parameters.get("corruption")
    return environment.regime == "stochastic" or environment.type in ("phased", "minimax")


@dataclass(frozen=True)
class Instance:
    """A statistic is None where it is not known."""

    environment: EnvironmentRecord
    horizon: int
    corruption: float = 0.0
    l_star: float | None = None
    q_inf: float | None = None
    v1: float | None = None
    mean_changes: float | None = None  # these three are measured under dynamic regret
    v_mean: float | None = None
    best_switches: float | None = None

    @classmethod
    def measured(
        cls, environment: EnvironmentRecord, horizon: int, means: Mapping[str, float | None]
    ) -> Self:
        """From the means of a cell's columns. The centre ½ shows that Q∞ is at most T/4."""
        corruption, l_star, q_inf, *others = map(means.get, STATISTICS)
        q_inf = q_inf and min(q_inf, horizon / 4)
        return cls(environment, horizon, corruption or 0.0, l_star, q_inf, *others)

    @property
    def arms(self) -> int:
        return self.environment.arms

    @property
    def log_t(self) -> float:
        return math.log(self.horizon)

    @property
    def is_stochastic(self) -> bool:
        return self.environment.regime == "stochastic"

    @cached_property
    def has_unique_best(self) -> bool:
        """In the stochastic or the corrupted regime."""
        return (self.environment.gaps or []).count(0) == 1

    @property
    def budget(self) -> float:
        """Of the attack, in the corrupted regime."""
        return float(self.environment.parameters["corruption"]["level"])

    @cached_property
    def regret_range(self) -> Limits:
        """The least and the most that one run's regret can be. Tests and intervals rely on it."""
        return self.regret_range_after(self.horizon)

    def regret_range_after(self, rounds: Any) -> Limits:
        widest = 1.0 if self.environment.support == "unit" else math.inf
        most = rounds * max(self.environment.gaps or [widest])
        if self.environment.regime == "corrupted":
            # The attack moves the learner's total, and the comparator's, by its budget at most.
            # The comparator changes only to an arm whose clean total was within 2C of the best.
            least = 0.0 if self.environment.is_dynamic else np.maximum(-4 * self.budget, -rounds)
            return Limits(least, np.minimum(most + 2 * self.budget, rounds))
        return Limits(0.0 if _has_constant_leader(self.environment) else -most, most)

    def _others(self, values: list[float] | None) -> Floats:
        others: Floats = np.array(values or [])[np.array(self.environment.gaps or []) > 0]
        return others

    @cached_property
    def gaps(self) -> Floats:
        """This and the next two skip the best arms."""
        return self._others(self.environment.gaps)

    @cached_property
    def means(self) -> Floats:
        return self._others(self.environment.means)

    @cached_property
    def variances(self) -> Floats:
        if self.environment.gaps and self.environment.variances is None:
            raise UnknownNameError("variances")
        return self._others(self.environment.variances)

    @property
    def best_mean(self) -> float:
        return min(self.environment.means or [math.nan])

    @property
    def z(self) -> Floats:
        return self.variances / self.gaps

    def quantity(self, name: str) -> float | Floats | None:
        """What a name in a formula stands for."""
        has_law = self.environment.gaps is not None
        if name in VECTORS or name == "best_mean":
            return getattr(self, name) if has_law else None
        known = {"K": self.arms, "T": self.horizon, "C": self.corruption if has_law else None}
        known |= {"S": self.mean_changes, "V_mean": self.v_mean}
        value = (known | {"L_star": self.l_star, "Q_inf": self.q_inf, "V1": self.v1})[name]
        return None if value is None else float(value)

    def least_term(self, path_weight: float | None = None) -> tuple[float, str]:
        """min{T, 4L*, 4(T − L*), 4Q∞, path_weight·V₁}, and which it is. A tie goes to T."""
        terms = {"T": float(self.horizon)}
        if self.l_star is not None:
            terms |= {"L*": 4 * self.l_star, "T − L*": 4 * (self.horizon - self.l_star)}
        if self.q_inf is not None:
            terms["Q∞"] = 4 * self.q_inf
        if self.v1 is not None and path_weight is not None:
            terms["V₁"] = path_weight * self.v1
        name = min(terms, key=terms.__getitem__)
        return (terms["T"], "T") if math.isclose(terms[name], self.horizon) else (terms[name], name)
