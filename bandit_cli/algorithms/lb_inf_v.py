"""The algorithm of Ito, Tsuchiya and Honda (COLT 2022), and its path-length variant.

With γ = log T, each round plays from

    p = argmin ⟨L + m, p⟩ + Σ β_i φ(p_i),    φ(x) = x − 1 − log x + γ(x + (1 − x) log(1 − x)).
"""

import math
from typing import Any

from numpy.typing import NDArray
from pydantic import Field

from bandit_cli.algorithms.base import Doubling
from bandit_cli.algorithms.simplex import (
    MAX_NEWTON_STEPS,
    Distribution,
    draw_arm,
    drawn_probability,
)
from bandit_cli.errors import NumericalError
from bandit_cli.lanes import (
    Integers,
    Lanes,
    Mask,
    PerArm,
    any_lane,
    kernel,
    lanes,
    log,
    maximum,
    minimum,
    reciprocal,
    sqrt,
    where,
)
from bandit_cli.lanes.primitives import polynomial

# A step δp = pq·step leaves an error of about Σ pq·step² behind, or Σ pq·|step|³ once refined.
_TOLERANCE, _REFINED_TOLERANCE = 1e-10, 1e-9
_LARGEST_STEP, _LARGEST_REFINED_STEP = 0.5, 0.05
# Below this p, five terms of the series for −log(1 − p) leave a relative error of 5e-12·γ in p.
_UNLIKELY = 1 / 32
_LOG_SERIES = tuple(1 / n for n in range(1, 6))
_FAVOURITE = 0.5


class Regularised(Distribution):
    hint: PerArm  # m
    beta: PerArm
    alpha_sum: PerArm  # Σ_t α_i = γ(β_i² − β₀²)
    step: PerArm  # Newton's δp_i/(p_i (1 − p_i))
    mobility: PerArm  # 1/(β_i φ″(p_i) p_i (1 − p_i))
    level: Lanes  # the value that all gradients share at the minimum
    gamma: float
    first_beta: float  # β₀


class MeanHint(Regularised):
    pulls: PerArm
    mean: PerArm
    squared_deviation: PerArm  # min_c Σ (ℓ − c)² over the arm's pulls, for Lemma 3


class TrackingHint(Regularised):
    eta: float


@kernel
def moved(p: Lanes, step: Lanes) -> Lanes:
    """The step is taken in 1/p, in which φ′ is nearly linear for unlikely arms. Capping it keeps p
    inside (0, 1).
    """
    return p / (1.0 - (1.0 - p) * minimum(step, _LARGEST_STEP))


@kernel
def linearise(s: Regularised) -> tuple[Lanes, Lanes]:
    """Set each arm's mobility, and its step to a level of 0. Return the level at which Σp = 1,
    and how far the level must rise for each unit that Σp is to gain.

    Once a run has settled, only its likeliest arm needs a true logarithm. That arm differs
    between seeds, so its logarithm is taken apart from the loop.
    """
    first, second = lanes(0.0), lanes(0.0)
    for i in range(s.arms):
        second = maximum(second, minimum(first, s.probability[i]))
        first = maximum(first, s.probability[i])
    first_surprise, is_contested = -log(1.0 - first), any_lane(second >= _UNLIKELY)
    total_response, balance = lanes(0.0), lanes(1.0)
    for i in range(s.arms):
        p, beta = s.probability[i], s.beta[i]
        q = 1.0 - p
        surprise = first_surprise  # −log q
        if is_contested and any_lane((p >= _UNLIKELY) & (p < first)):
            surprise = where(p < first, -log(q), surprise)
        surprise = where(p < _UNLIKELY, p * polynomial(p, _LOG_SERIES), surprise)
        # The gradient is this less β/p, and the mobility's factor p cancels that division.
        tame = s.cumulative_loss[i] + s.hint[i] + beta * (1.0 + s.gamma * surprise)
        inverse = reciprocal(beta * (q + s.gamma * p * p))
        s.mobility[i] = mobility = p * inverse
        s.step[i] = step = (beta - p * tame) * inverse
        total_response += p * q * mobility
        balance -= p + p * q * step
    stiffness = reciprocal(total_response)
    return balance * stiffness, stiffness


@kernel
def refine(s: Regularised, wanted: Mask, stiffness: Lanes) -> None:
    """Add the second-order term of the step just taken, and restore Σp = 1."""
    excess = lanes(-1.0)
    for i in range(s.arms):
        p, step = s.probability[i], s.step[i]
        bend = (s.beta[i] * s.mobility[i]) * ((1.0 - p) * (s.gamma - 0.5 * s.gamma * p))
        s.step[i] = bent = p - bend * ((p * step) * (p * step))
        excess += bent
    fall = excess * stiffness
    for i in range(s.arms):
        p = s.probability[i]
        s.probability[i] = where(wanted, s.step[i] - s.mobility[i] * p * (1.0 - p) * fall, p)


@kernel
def minimise(s: Regularised) -> None:
    """Newton's method under Σp = 1, from the last round's p.

    φ′(x) = 1 − 1/x − γ log(1 − x) and φ″(x) = 1/x² + γ/(1 − x).
    """
    unsettled = lanes(True)
    for _ in range(MAX_NEWTON_STEPS):
        level, stiffness = linearise(s)
        s.level = where(unsettled, level, s.level)
        error, refined_error, largest = lanes(0.0), lanes(0.0), lanes(0.0)
        for i in range(s.arms):
            p = s.probability[i]
            s.step[i] = step = s.step[i] + s.mobility[i] * level
            square = p * (1.0 - p) * step * step
            error += square
            refined_error += square * abs(step)
            largest = maximum(largest, abs(step))
            s.probability[i] = where(unsettled, moved(p, step), p)
        unsettled &= ~((error < _TOLERANCE) & (largest < _LARGEST_STEP))
        if not any_lane(unsettled):
            return
        is_close = (largest < _LARGEST_REFINED_STEP) & (refined_error < _REFINED_TOLERANCE)
        is_close &= unsettled
        if any_lane(is_close):
            refine(s, is_close, stiffness)
        unsettled &= ~is_close
        if not any_lane(unsettled):
            return
    raise NumericalError("Newton's method did not find the distribution of lb-inf-v")


@kernel
def select(s: Regularised, t: int) -> Integers:
    minimise(s)
    return draw_arm(s, t)


@kernel
def anticipate(s: Regularised, wanted: Mask, arm: Integers, jolt: Lanes) -> None:
    """Take the next round's first Newton step, which needs no logarithm.

    The gradients were all equal, so each is now its arm's hint, and `jolt` more for `arm`.
    """
    total_response, balance = lanes(0.0), lanes(0.0)
    for i in range(s.arms):
        p = s.probability[i]
        # The solver's own is no use: how often it was overwritten depends on the other seeds.
        s.mobility[i] = mobility = p * reciprocal(s.beta[i] * (1.0 - p + s.gamma * p * p))
        response = p * (1.0 - p) * mobility
        s.step[i] = gradient = s.hint[i] + where(arm == i, jolt, 0.0)
        total_response += response
        balance += response * gradient
    level = balance * reciprocal(total_response)
    for i in range(s.arms):
        p, step = s.probability[i], s.mobility[i] * (level - s.step[i])
        s.probability[i] = where(wanted, moved(p, step), p)


@kernel
def learn(s: Regularised, arm: Integers, error: Lanes, hint: Lanes) -> None:
    """Update L, β and m, given the played arm's error e = ℓ − m and its next hint."""
    for i in range(s.arms):
        s.cumulative_loss[i] += s.hint[i] - s.level
    p, before = drawn_probability(s, arm), s.cumulative_loss[arm]  # which is now −βφ′(p)
    inverse = reciprocal(p)
    s.cumulative_loss[arm], s.hint[arm] = before + error * inverse, hint
    alpha = error * error * minimum((2 / s.gamma) * (1.0 - p) * inverse * inverse, 1.0)
    s.alpha_sum[arm] = alpha_sum = s.alpha_sum[arm] + alpha
    old_beta = s.beta[arm]
    s.beta[arm] = beta = sqrt(s.first_beta * s.first_beta + alpha_sum * (1 / s.gamma))
    # A pull of the favourite moves p so little that one step of the solver is enough anyway.
    if any_lane(p < _FAVOURITE):
        anticipate(s, p < _FAVOURITE, arm, error * inverse + before * (1.0 - beta / old_beta))


@kernel
def update_with_mean(s: MeanHint, t: int, arm: Integers, loss: Lanes) -> None:
    s.pulls[arm] = pulls = s.pulls[arm] + 1.0
    before = s.mean[arm]
    s.mean[arm] = mean = before + (loss - before) * reciprocal(pulls)
    s.squared_deviation[arm] += (loss - before) * (loss - mean)
    learn(s, arm, loss - s.hint[arm], (0.5 + pulls * mean) * reciprocal(1.0 + pulls))


@kernel
def update_with_tracking(s: TrackingHint, t: int, arm: Integers, loss: Lanes) -> None:
    hint = s.hint[arm]
    learn(s, arm, loss - hint, hint + s.eta * (loss - hint))


class VarianceAdaptive(Doubling):
    epsilon: float = Field(0.2, gt=0, le=0.5, description="β starts at 1 + epsilon")

    select = select
    takes_probability = True
    tunes_to_log_horizon = True

    def start(self, s: Any, horizon: int) -> None:
        beta = 1 + self.epsilon
        s.fill(probability=1 / s.arms, hint=0.5, beta=beta, first_beta=beta)
        s.fill(gamma=math.log(horizon))

    def statistics(self, s: Any) -> dict[str, NDArray[Any]]:
        return {name: s.read(name) for name in ("beta", "alpha_sum")}


class LbInfV(VarianceAdaptive):
    """The paper's algorithm: adapts to variance, and withstands adversaries and corruption."""

    state = MeanHint
    update = update_with_mean
    hint_fields = ("hint", "pulls", "mean")

    def statistics(self, s: Any) -> dict[str, NDArray[Any]]:
        return super().statistics(s) | {"squared_deviation": s.read("squared_deviation")}


class LbInfVPath(VarianceAdaptive):
    """The paper's algorithm with a hint that tracks recent losses, for a path-length bound."""

    eta: float = Field(0.25, gt=0, lt=0.5, description="the step size of the hint")

    state = TrackingHint
    update = update_with_tracking
    hint_fields = ("hint",)

    def start(self, s: Any, horizon: int) -> None:
        super().start(s, horizon)
        s.eta = self.eta
