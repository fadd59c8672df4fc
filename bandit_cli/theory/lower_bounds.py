"""Bounds that hold for every algorithm."""

import math

from bandit_cli.theory.divergences import moment_divergence
from bandit_cli.theory.instance import Bound, Instance
from bandit_cli.theory.paper import worst_case_lower_term


def of_instance(x: Instance) -> Bound:
    value = x.environment.instance_lower_bound or 0.0
    return Bound("this instance", "asymptotic", "Σ Δ/D(F, μ*)", value, True)


def of_moments(x: Instance) -> Bound:
    arms = zip(x.gaps.tolist(), x.means.tolist(), x.variances.tolist(), strict=True)
    value = sum(
        gap / moment_divergence(mean, variance, x.best_mean) for gap, mean, variance in arms
    )
    return Bound("these moments (Proposition 1)", "asymptotic", "Σ Δ/D₂(μ, σ², μ*)", value, True)


def over_means(x: Instance) -> Bound:
    value = float(worst_case_lower_term(x.z).sum())
    return Bound("worst case over means", "asymptotic", "≈ Σ (2z + ½ log(1 + z) + 1)", value, True)


def lower_bounds(x: Instance) -> list[Bound]:
    if x.is_stochastic and x.has_unique_best:
        return [of_instance(x), of_moments(x), over_means(x)]
    # The proof needs Bernoulli noise: with less, the best arm is easier to find.
    if x.environment.type == "minimax" and x.environment.parameters["spread"] == 1:
        value = min(math.sqrt(x.arms * x.horizon), x.horizon) / 20
        return [Bound("minimax", "finite", "min{√(KT), T}/20", value, False, "T")]
    return []
