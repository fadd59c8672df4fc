"""The numerical claims of Ito, Tsuchiya and Honda, recomputed."""

from itertools import product
from math import ceil, exp
from typing import Any

import numpy as np
from scipy.optimize import brentq

from bandit_cli.claims.testing import ExactCheck
from bandit_cli.theory import paper
from bandit_cli.theory.divergences import divergence, moment_divergence
from bandit_cli.theory.notation import evaluate
from bandit_cli.theory.tuning import theory_horizon

_Z = np.geomspace(1e-9, 1e5, 100_001)
_SMALL_EPSILON = 0.01
_GAP = 0.1  # where the approximations are also tried away from their limit


def limit_lower_term(z: Any) -> Any:
    """Return the worst case over means of Δ/D₂, as Δ → 0 with z = σ²/Δ fixed."""
    return 1 / (1 - z * np.log1p(1 / z))


def exact_lower_term(gap: float, variance: float) -> float:
    """Return the worst case of Δ/D₂ over the means that admit this variance."""
    reach = np.sqrt(0.25 - variance)
    means = np.linspace(max(0.5 - reach, gap), 0.5 + reach, 200).tolist()
    return max(gap / moment_divergence(mean, variance, mean - gap) for mean in means)


def theorem_1_term(z: Any) -> Any:
    c = paper.constants(paper.PAPER_EPSILON)
    return evaluate(paper.THEOREM_1_TERM, {"z": z, "c": c.coefficient, "β₀": c.beta})


def _approximation(term: str, claim: str, tolerance: float) -> ExactCheck:
    def formula(z: Any) -> Any:
        return evaluate(term, {"z": z})

    errors = formula(_Z) / limit_lower_term(_Z) - 1
    variances = np.linspace(0.001, 0.25, 84)
    away = [formula(each / _GAP) / exact_lower_term(_GAP, each) - 1 for each in variances]
    worst = float(abs(errors).max())
    return ExactCheck(
        f"{term} {claim}",
        bool(worst <= tolerance),
        f"the error runs from {errors.min():+.2%} to {errors.max():+.2%}",
        measured=worst,
        bound=tolerance,
        caveat=f"only in the limit Δ → 0; at Δ = {_GAP} the formula is up to {max(away):.0%} "
        f"too high, at σ² = {variances[np.argmax(away)]:g}",
    )


def _factor() -> ExactCheck:
    ratios = theorem_1_term(_Z) / limit_lower_term(_Z)
    return ExactCheck(
        "The upper bound is at most 2.5 times the lower",
        bool(ratios.max() <= 2.5),
        f"the largest ratio is {ratios.max():.3f}; it tends to {ratios[0]:.2f} as z → 0 "
        f"and to {ratios[-1]:.2f} as z → ∞",
        measured=float(ratios.max()),
        bound=2.5,
        caveat="per arm, and in the limit Δ → 0",
    )


def _envelope() -> ExactCheck:
    c = paper.constants(paper.PAPER_EPSILON)

    def excess(z: Any) -> Any:
        return c.h_excess(z) - c.coefficient * np.log1p(z)

    crossing = brentq(excess, 100, 1e9)
    within, beyond = _Z[crossing > _Z], np.geomspace(crossing, 1e12, 10_000)
    worst = float((c.h(within) / theorem_1_term(within)).max())
    overshoot = (excess(beyond) / theorem_1_term(beyond)).max()
    return ExactCheck(
        "h(z) ≤ max{4z + 4.2 log(1 + z), 2.4}",
        bool(worst <= 1),
        f"the largest ratio of the two sides is {worst:.6f}",
        measured=worst,
        bound=1.0,
        caveat=f"only for z < {crossing:.2g}; beyond, h is larger by at most a relative "
        f"{overshoot:.2g}, since 4δ = {4 * c.delta:.4f}",
    )


def _hardest_law() -> ExactCheck:
    errors = []
    shares = np.linspace(0.1, 0.9, 5).tolist()
    for mean, variance_share, target_share in product(shares, repeat=3):
        variance, target = variance_share * mean * (1 - mean), target_share * mean
        high = mean + variance / mean
        law = np.array([0, high]), np.array([1 - mean / high, mean / high])
        errors.append(abs(divergence(*law, target) / moment_divergence(mean, variance, target) - 1))
    return ExactCheck(
        "Proposition 1 equals D on the hardest law",
        bool(max(errors) < 1e-9),
        f"over {len(errors)} laws and targets, they differ by a relative {max(errors):.1g}",
        measured=max(errors),
        bound=1e-9,
    )


def _long_enough_for_lemma_2() -> ExactCheck:
    usual, small = (
        exp(paper.constants(x).least_log_t) for x in (paper.PAPER_EPSILON, _SMALL_EPSILON)
    )
    least = theory_horizon(2)
    return ExactCheck(
        f"T ≥ {least} is enough for the proof of Lemma 2, which needs log T ≥ 3/2 + δ",
        usual <= least,
        f"at the paper's ε = {paper.PAPER_EPSILON} it needs T ≥ {ceil(usual)}",
        measured=usual,
        bound=least,
        caveat=f"not for a small ε; at ε = {_SMALL_EPSILON} it needs T ≥ {ceil(small)}",
    )


def numerical_claims() -> list[ExactCheck]:
    return [
        _approximation(
            paper.WORST_CASE_LOWER_TERM, "is within 6% of the worst-case lower bound", 0.06
        ),
        _approximation("2z + 0.06 log(1 + 60z) + 1", "is within 0.6% of it", 0.006),
        _factor(),
        _envelope(),
        _hardest_law(),
        _long_enough_for_lemma_2(),
    ]
