"""Pieces shared by the algorithms that draw from a distribution p(t)."""

import math
from collections.abc import Callable
from typing import Any

from bandit_cli.algorithms.base import CHOICE_DRAW
from bandit_cli.errors import NumericalError
from bandit_cli.lanes import (
    Integers,
    Lanes,
    PerArm,
    State,
    any_lane,
    kernel,
    lanes,
    maximum,
    reciprocal,
    round_stream,
    sqrt,
    uniform,
    where,
)

MAX_NEWTON_STEPS = 200
# The last correction is first-order, so the relative error left in p is about its square.
_LAST_STEP = 1e-5


class Distribution(State):
    probability: PerArm
    cumulative_loss: PerArm  # L, less a level common to all arms


@kernel
def draw_arm(s: Distribution, t: int) -> Integers:
    u = uniform(round_stream(s.key, t), CHOICE_DRAW)
    arm, below = lanes(0), lanes(0.0)
    for i in range(s.arms - 1):
        below += s.probability[i]
        arm += below < u
    return arm


@kernel
def importance_weighted(value: Lanes, probability: Lanes) -> Lanes:
    """value/p. Only forced pulls reach the floor, and by then the arm's p has rounded to zero."""
    return value / maximum(probability, 1e-280)


class Normalised(Distribution):
    sensitivity: PerArm  # −∂p_i/∂x
    shift: Lanes  # x
    slack: Lanes  # how far x is above the value at which the leading arm alone has p = 1


def normaliser(
    weight: Callable[[Any, int], Lanes], loss: Callable[[Any, int], Lanes], power: int
) -> Callable[[Any], None]:
    """A kernel that finds x such that p_i = (weight_i/(loss_i + x))^power sums to 1.

    Newton's method runs on (Σp)^(−1/power), which is concave and nearly linear in x. It starts
    from the last round's slack, which barely moves even when the leader's loss jumps.
    """

    @kernel
    def normalise(s: Normalised) -> None:
        lowest = lanes(-math.inf)
        for i in range(s.arms):
            lowest = maximum(weight(s, i) - loss(s, i), lowest)
        slack = s.slack
        for _ in range(MAX_NEWTON_STEPS):
            shift = lowest + slack
            total, slope, steepest = lanes(0.0), lanes(0.0), lanes(0.0)
            for i in range(s.arms):
                inverse = reciprocal(loss(s, i) + shift)
                ratio = weight(s, i) * inverse
                p = ratio * ratio if power == 2 else ratio
                s.probability[i] = p
                s.sensitivity[i] = sensitivity = p * inverse * power
                total += p
                slope += sensitivity
                steepest = maximum(steepest, inverse)
            unsettled = ~(abs(total - 1.0) * steepest < _LAST_STEP * slope)
            if not any_lane(unsettled):
                step = (total - 1.0) / slope
                for i in range(s.arms):
                    s.probability[i] -= step * s.sensitivity[i]
                s.shift, s.slack = shift + step, slack + step
                return
            step = power * total * ((sqrt(total) if power == 2 else total) - 1.0) / slope
            slack = where(unsettled, maximum(slack + step, 0.0), slack)
        raise NumericalError("Newton's method found no distribution that sums to 1")

    return normalise
