"""The algorithm of Ito, Tsuchiya and Honda (COLT 2022), and its path-length variant.

With γ = log T, each round plays from

    p = argmin ⟨L + m, p⟩ + Σ β_i φ(p_i),    φ(x) = x − 1 − log x + γ(x + (1 − x) log(1 − x)).
"""

import math
from typing import Any

from numpy.typing import NDArray
from pydantic import Field

from bandit_cli.algorithms.base import Doubling
from bandit_cli.algorithms.lb_inf_v_solver import (
    Regularised,
    anticipate,
    minimise,
    minimise_on_two_arms,
)
from bandit_cli.algorithms.simplex import arm_at, choice_draw, drawn_probability
from bandit_cli.lanes import (
    Integers,
    Lanes,
    PerArm,
    any_lane,
    kernel,
    minimum,
    reciprocal,
    sqrt,
    where,
)

_FAVOURITE = 0.5


class MeanHint(Regularised):
    pulls: PerArm
    mean: PerArm
    squared_deviation: PerArm  # min_c Σ (ℓ − c)² over the arm's pulls, for Lemma 3


class TrackingHint(Regularised):
    eta: float


@kernel
def select(s: Regularised, t: int) -> Integers:
    u = choice_draw(s, t)
    if s.arms == 2:
        minimise_on_two_arms(s, t)
        # Faster than `arm_at`, whose test for NaN the solver has already made.
        return where(s.probability[0] < u, 1, 0)
    minimise(s)
    return arm_at(s, u)


@kernel
def learn(s: Regularised, arm: Integers, error: Lanes, hint: Lanes) -> None:
    """Update L, β and m, given the played arm's error e = ℓ − m and its next hint."""
    for i in range(s.arms):
        s.cumulative_loss[i] += s.hint[i] - s.level
    p, before = drawn_probability(s, arm), s.cumulative_loss[arm]  # now −βφ′(p), if K > 2
    inverse = reciprocal(p)
    s.cumulative_loss[arm], s.hint[arm] = before + error * inverse, hint
    alpha = error * error * minimum((2 / s.gamma) * (1.0 - p) * inverse * inverse, 1.0)
    s.alpha_sum[arm] = alpha_sum = s.alpha_sum[arm] + alpha
    old_beta = s.beta[arm]
    s.beta[arm] = beta = sqrt(s.first_beta * s.first_beta + alpha_sum * (1 / s.gamma))
    # A pull of the favourite moves p so little that one step of the solver is enough anyway.
    if s.arms > 2 and any_lane(p < _FAVOURITE):
        anticipate(s, p < _FAVOURITE, arm, error * inverse + before * (1.0 - beta / old_beta))


@kernel
def learn_with_mean(s: MeanHint, arm: Integers, loss: Lanes) -> None:
    s.pulls[arm] = pulls = s.pulls[arm] + 1.0
    before, inverse = s.mean[arm], reciprocal(pulls * (1.0 + pulls))  # one division serves two
    s.mean[arm] = mean = before + (loss - before) * ((1.0 + pulls) * inverse)
    s.squared_deviation[arm] += (loss - before) * (loss - mean)
    learn(s, arm, loss - s.hint[arm], (0.5 + pulls * mean) * (pulls * inverse))


@kernel
def update_with_mean(s: MeanHint, t: int, arm: Integers, loss: Lanes) -> None:
    if s.arms == 2:  # this copy is compiled with K known, and so has no loops
        learn_with_mean(s, arm, loss)
    else:
        learn_with_mean(s, arm, loss)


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
