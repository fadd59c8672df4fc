"""The paper's ticks, what each row measures, and what that must be. All is fixed in advance."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from bandit_cli.records import EnvironmentRegime
from bandit_cli.reporting.paper.table_2 import scalings
from bandit_cli.reporting.paper.table_2.scalings import Scaling
from bandit_cli.reporting.study import CellRuns

MOST_OF_UNIFORM = 0.25  # an exponent can also be small because regret is as large as it can be
LEAST_ATTACK_FACTOR = 2


TICKS = {
    "ucb-v": ("stochastic", "variance"),
    "tsallis-inf-rv": ("stochastic", "worst case", "corrupted"),
    "lb-inf": ("stochastic", "worst case", "first order", "second order", "corrupted"),
    "lb-inf-v": (
        *("stochastic", "variance", "worst case", "first order", "second order"),
        *("corrupted", "corrupted variance"),
    ),
}


@dataclass(frozen=True)
class Criterion:
    regime: EnvironmentRegime
    title: str
    find: Callable[[list[CellRuns]], Iterator[Scaling]]
    quantity: str  # that is varied; for σ² the evidence is a ratio, and otherwise an exponent
    least: float = -math.inf
    most: float = math.inf
    failed_below: float = -math.inf  # less than any algorithm can have, if the search has worked

    @property
    def is_ratio(self) -> bool:
        return self.quantity == "σ²"

    @property
    def measure(self) -> str:
        regret = "R" if self.regime == "stochastic" else "worst R"
        return (
            f"{regret} at low over high σ²"
            if self.is_ratio
            else f"exponent of {regret} in {self.quantity}"
        )

    def __str__(self) -> str:
        return f"≥ {self.least:g}" if self.most == math.inf else f"≤ {self.most:g}"


_stochastic, _corrupted = partial(Criterion, "stochastic"), partial(Criterion, "corrupted")
_adversarial = partial(Criterion, "adversarial")
CRITERIA = {
    "stochastic": _stochastic("Stochastic (Δ)", scalings.stochastic_growth, "T", most=0.25),
    "variance": _stochastic("Stochastic (Δ, σ²)", scalings.stochastic_variance, "σ²", most=0.25),
    "worst case": _adversarial(
        "Adversarial, worst case", scalings.worst_case_growth, "T", most=0.65, failed_below=0.4
    ),
    "first order": _adversarial("Adversarial, first order", scalings.first_order, "L*", least=0.25),
    "second order": _adversarial(
        "Adversarial, second order", scalings.second_order, "Q∞", least=0.25
    ),
    "corrupted": _corrupted("Corrupted (Δ, C)", scalings.corruption_growth, "C", most=0.65),
    "corrupted variance": _corrupted(
        "Corrupted (Δ, σ², C)", scalings.corrupted_variance, "σ²", most=0.25
    ),
}
