"""Pieces shared by the algorithms that draw from a distribution p(t)."""

import math
from collections.abc import Callable
from typing import Any

from bandit_cli.algorithms.base import CHOICE_DRAW
from bandit_cli.algorithms.base import Distribution as Distribution
from bandit_cli.errors import NumericalError
from bandit_cli.lanes import (
    Integers,
    Lanes,
    PerArm,
    any_lane,
    exp,
    kernel,
    lanes,
    maximum,
    minimum,
    reciprocal,
    round_stream,
    sqrt,
    uniform,
    where,
)

MAX_NEWTON_STEPS = 200
# The last correction is second-order, so the relative error left in p is about its cube.
_LAST_STEP = 5e-5


@kernel
def choice_draw(s: Distribution, t: int) -> Lanes:
    """Taken before a solve, it is hashed while the solver waits for its divisions."""
    return uniform(round_stream(s.key, t), CHOICE_DRAW)


@kernel
def arm_at(s: Distribution, u: Lanes) -> Integers:
    arm, below = lanes(0), lanes(0.0)
    for i in range(s.arms - 1):
        below += s.probability[i]
        arm += where(below < u, 1, 0)
    if any_lane(~(below + s.probability[s.arms - 1] < math.inf)):
        raise NumericalError("the algorithm's probabilities are not finite numbers")
    return arm


@kernel
def draw_arm(s: Distribution, t: int) -> Integers:
    return arm_at(s, choice_draw(s, t))


@kernel
def drawn_probability(s: Distribution, arm: Integers) -> Lanes:
    """The probability with which the reported arm was drawn: p(t)'s, unless the report is late."""
    return lanes(s.drawn_with) if s.drawn_with else s.probability[arm]


@kernel
def importance_weighted(value: Lanes, probability: Lanes) -> Lanes:
    """value/p. Only forced pulls reach the floor, and by then the arm's p has rounded to zero."""
    return value / maximum(probability, 1e-280)


@kernel
def softmax(s: Distribution, eta: Lanes | float, mass: Lanes) -> None:
    """Share `mass` among the arms in proportion to exp(−ηL_i)."""
    least = lanes(math.inf)
    for i in range(s.arms):
        least = minimum(least, s.cumulative_loss[i])
    total = lanes(0.0)
    for i in range(s.arms):
        s.probability[i] = weight = exp(eta * (least - s.cumulative_loss[i]))
        total += weight
    share = mass * reciprocal(total)
    for i in range(s.arms):
        s.probability[i] *= share


@kernel
def mix_uniform(s: Distribution, share: Lanes | float) -> None:
    """p ← (1 − share)·p + share/K."""
    each = share / s.arms
    for i in range(s.arms):
        s.probability[i] = (1.0 - share) * s.probability[i] + each


class Normalised(Distribution):
    inverse: PerArm  # 1/(loss_i + x)
    shift: Lanes  # x; after an update, a guess at the next round's
    reach: Lanes  # 1/Σ p_i/(loss_i + x)


@kernel
def anticipate(s: Normalised, arm: Integers, probability: Lanes, jump: Lanes) -> None:
    """Move x by the first-order effect of a jump in one arm's loss. It saves a Newton step."""
    s.shift -= jump * probability * s.inverse[arm] * s.reach


def normaliser(
    weight: Callable[[Any, int], Lanes], loss: Callable[[Any, int], Lanes], power: int
) -> Callable[[Any], None]:
    """A kernel that finds x such that p_i = (weight_i/(loss_i + x))^power sums to 1.

    Newton's method runs on (Σp)^(−1/power), which is concave and nearly linear in x, and never
    steps below the x at which the leading arm alone has p = 1. The last step δ needs no further
    pass: p_i changes by the factor (1 + δ/(loss_i + x))^−power.
    """
    bend = (power + 1) / 2

    @kernel
    def normalise(s: Normalised) -> None:
        shift = s.shift
        for _ in range(MAX_NEWTON_STEPS):
            total, slope, curvature, least = lanes(0.0), lanes(0.0), lanes(0.0), lanes(math.inf)
            for i in range(s.arms):
                shifted = loss(s, i) + shift
                s.inverse[i] = inverse = reciprocal(shifted)
                ratio = weight(s, i) * inverse
                s.probability[i] = p = ratio * ratio if power == 2 else ratio
                total += p
                slope += p * inverse
                curvature += p * inverse * inverse
                least = minimum(least, shifted)
            reach = reciprocal(slope)
            step = (total - 1.0) * reach * (1 / power)
            unsettled = ~(abs(step) < _LAST_STEP * least)
            if not any_lane(unsettled):
                step += bend * curvature * reach * step * step
                for i in range(s.arms):
                    change = step * s.inverse[i]
                    s.probability[i] *= 1.0 - change * (power - power * bend * change)
                s.shift, s.reach = shift + step, reach
                return
            lowest = lanes(-math.inf)
            for i in range(s.arms):
                lowest = maximum(weight(s, i) - loss(s, i), lowest)
            step = total * ((sqrt(total) if power == 2 else total) - 1.0) * reach
            guess = where(shift < lowest, lowest, maximum(shift + step, lowest))
            shift = where(unsettled, guess, shift)
        raise NumericalError("Newton's method found no distribution that sums to 1")

    return normalise
