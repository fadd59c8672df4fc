"""Bounds that hold for every algorithm."""

import math
from functools import partial

from bandit_cli.claims.claim import Bound, Condition, applicable
from bandit_cli.profiles.conditions import UNIQUE_BEST
from bandit_cli.profiles.guarantees import adversarial, limit
from bandit_cli.records import AlgorithmRecord
from bandit_cli.theory.instance import Instance
from bandit_cli.theory.notation import Settings
from bandit_cli.theory.paper import WORST_CASE_LOWER_TERM

_ANY_ALGORITHM = AlgorithmRecord(
    label="", family="", type="", parameters={}, swept={}, defaults=True
)
# With less noise than Bernoulli, the best arm is easier to find and the proof fails.
_HARD_INSTANCE = Condition(
    lambda x, _: x.environment.type == "minimax" and x.environment.parameters["spread"] == 1,
    "it is for `minimax` with Bernoulli losses",
)
_GAUSSIAN = Condition(lambda x, _: x.environment.sigma is not None, "it is for Gaussian arms")
_SHUFFLED = Condition(lambda x, _: x.environment.shuffled, "it averages over the order of the arms")


def of_instance(x: Instance, _: Settings) -> float:
    known = x.environment.instance_lower_bound
    return math.nan if known is None else known


_lower_limit = partial(limit, side="lower")
OVER_MEANS = _lower_limit(
    f"≈ Σ ({WORST_CASE_LOWER_TERM})", UNIQUE_BEST, name="worst case over means"
)
# It is an average over the order of the arms, of which a few seeds show too little.
MINIMAX = adversarial(
    "min{√(KT), T}/20", _HARD_INSTANCE, _SHUFFLED, name="minimax", side="lower", least_seeds=32
)
LOWER_BOUNDS = (
    _lower_limit("Σ Δ/D(F, μ*)", UNIQUE_BEST, name="this instance", computed_by=of_instance),
    _lower_limit("Σ Δ/D₂(μ, σ², μ*)", UNIQUE_BEST, name="these moments (Proposition 1)"),
    OVER_MEANS,
    _lower_limit("Σ 2σ²/Δ", UNIQUE_BEST, _GAUSSIAN, name="Gaussian arms", allows_real_values=True),
    MINIMAX,
)


def lower_bounds(x: Instance) -> list[Bound]:
    return applicable(LOWER_BOUNDS, x, _ANY_ALGORITHM)
