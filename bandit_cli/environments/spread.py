"""How the adversaries draw a loss around a mean."""

from pydantic import Field

from bandit_cli.environments.base import Environment
from bandit_cli.lanes import Integers, Lanes, State, kernel, minimum, round_stream, uniform, where
from bandit_cli.parameters import Unit


class Adversary(Environment):
    spread: Unit = Field(1.0, description="the loss is μ + spread·(B − μ) with B ~ Bernoulli(μ)")


class Spread(State):
    spread: float


@kernel
def draw_around(s: Spread, t: int, arm: Integers, mean: Lanes) -> Lanes:
    # The same uniform, used the same way, as in a Bernoulli `stochastic` environment.
    is_high = uniform(round_stream(s.key, t), arm) >= 1.0 - mean
    return minimum(mean * (1.0 - s.spread) + where(is_high, s.spread, 0.0), 1.0)
