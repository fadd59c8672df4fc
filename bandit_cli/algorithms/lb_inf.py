"""LB-INF: p_i = g_i/(L_i + m_i + x), with x normalising."""

import math
from typing import Any

from bandit_cli.algorithms.base import Doubling
from bandit_cli.algorithms.simplex import (
    Normalised,
    anticipate,
    draw_arm,
    drawn_probability,
    normaliser,
)
from bandit_cli.lanes import Integers, Lanes, PerArm, kernel, lanes, reciprocal, where


class LogBarrier(Normalised):
    weight: PerArm  # g
    hint: PerArm  # m
    growth: float  # 1/(2 log T)


@kernel
def weight(s: LogBarrier, i: int) -> Lanes:
    return s.weight[i]


@kernel
def optimistic_loss(s: LogBarrier, i: int) -> Lanes:
    return s.cumulative_loss[i] + s.hint[i]


normalise = normaliser(weight, optimistic_loss, power=1)


@kernel
def select(s: LogBarrier, t: int) -> Integers:
    normalise(s)
    return draw_arm(s, t)


@kernel
def update(s: LogBarrier, t: int, arm: Integers, loss: Lanes) -> None:
    """x is moved into L, and starts again from the first-order effect of these changes."""
    hint, p = s.hint[arm], s.probability[arm]
    error, excess = loss - hint, lanes(0.0)
    for i in range(s.arms):
        surprise = error * (where(arm == i, 1.0, 0.0) - s.probability[i])
        growth = s.growth * surprise * surprise * reciprocal(s.weight[i])
        s.weight[i] += growth
        s.cumulative_loss[i] += s.hint[i] + s.shift
        excess += s.inverse[i] * (growth - s.probability[i] * s.hint[i])
    jump = error / drawn_probability(s, arm)
    s.cumulative_loss[arm] += jump
    s.hint[arm] = hint + 0.25 * error
    s.shift = excess * s.reach
    anticipate(s, arm, p, jump + 0.25 * error)


class LbInf(Doubling):
    """Optimistic log-barrier FTRL, with first-order, second-order and path-length bounds."""

    state = LogBarrier
    select = select
    update = update
    takes_probability = True
    hint_fields = ("hint",)
    tunes_to_log_horizon = True

    def start(self, s: Any, horizon: int) -> None:
        s.fill(weight=2.0, hint=0.5, growth=1 / (2 * math.log(horizon)))
