"""BROAD: log-barrier mirror descent, 1/p_i += η(ℓ̂_i + x), restarted whenever η halves."""

import math
from typing import Any

from pydantic import Field

from bandit_cli.algorithms.base import Doubling
from bandit_cli.algorithms.simplex import (
    Normalised,
    anticipate,
    draw_arm,
    drawn_probability,
    normaliser,
)
from bandit_cli.lanes import Integers, Lanes, kernel, lanes, where


class Restarting(Normalised):
    """`cumulative_loss` holds 1/p_i before normalising."""

    eta: Lanes
    deviation: Lanes  # Σ_t ℓ² Σ_i (1[I = i] − p_i)² since the last restart
    allowance: float  # K log T/3


@kernel
def unit_weight(s: Restarting, i: int) -> Lanes:
    return lanes(1.0)


@kernel
def inverse_probability(s: Restarting, i: int) -> Lanes:
    return s.cumulative_loss[i]


normalise = normaliser(unit_weight, inverse_probability, power=1)


@kernel
def select(s: Restarting, t: int) -> Integers:
    normalise(s)
    return draw_arm(s, t)


@kernel
def update(s: Restarting, t: int, arm: Integers, loss: Lanes) -> None:
    p = s.probability[arm]
    jump = s.eta * loss / drawn_probability(s, arm)
    s.cumulative_loss[arm] += jump
    deviation = s.deviation
    for i in range(s.arms):
        surprise = loss * (where(arm == i, 1.0, 0.0) - s.probability[i])
        deviation += surprise * surprise
    restart = deviation * s.eta * s.eta >= s.allowance
    for i in range(s.arms):
        s.cumulative_loss[i] = where(restart, s.arms, s.cumulative_loss[i] + s.shift)
    s.shift = lanes(0.0)
    anticipate(s, arm, p, jump)
    s.deviation = where(restart, 0.0, deviation)
    s.eta = where(restart, 0.5 * s.eta, s.eta)


class Broad(Doubling):
    """Log-barrier mirror descent that tunes its rate by restarts."""

    eta: float = Field(1 / 162, ge=1e-12, le=1, description="the starting rate")

    state = Restarting
    select = select
    update = update
    takes_probability = True
    tunes_to_log_horizon = True

    def start(self, s: Any, horizon: int) -> None:
        s.fill(cumulative_loss=s.arms, eta=self.eta, allowance=s.arms * math.log(horizon) / 3)
