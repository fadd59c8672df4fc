"""Counter-based random numbers: a draw is a pure function of a stream and an index.

Nothing is consumed, so any draw can be repeated or skipped without disturbing another.
"""

from bandit_cli.lanes.compiler import kernel
from bandit_cli.lanes.elementary import exp, log, sin_turns
from bandit_cli.lanes.primitives import (
    any_lane,
    from_bits,
    lanes,
    maximum,
    minimum,
    reciprocal,
    sqrt,
    where,
)
from bandit_cli.lanes.vector import Integers, Lanes

# SplitMix64 (Steele, Lea and Flood, OOPSLA 2014), with the constants as signed integers.
_INCREMENT = 0x9E3779B97F4A7C15 - 2**64
_FIRST_MULTIPLIER = 0xBF58476D1CE4E5B9 - 2**64
_SECOND_MULTIPLIER = 0x94D049BB133111EB - 2**64
_ONE_BITS = 0x3FF0000000000000


@kernel
def substream(stream: Integers, index: int | Integers) -> Integers:
    """64 random bits, which also serve as a stream of their own."""
    z = stream + index * _INCREMENT
    z = (z ^ (z >> 30)) * _FIRST_MULTIPLIER
    z = (z ^ (z >> 27)) * _SECOND_MULTIPLIER
    return z ^ (z >> 31)


@kernel
def round_stream(key: Integers, t: int) -> Integers:
    """Each seed's stream for round t."""
    return key ^ substream(lanes(0), t)


@kernel
def uniform(stream: Integers, index: int | Integers) -> Lanes:
    """Uniform on (0, 1), never at either end."""
    return from_bits((substream(stream, index) >> 12) | _ONE_BITS) - (1 - 2.0**-53)


@kernel
def normal(stream: Integers, index: int) -> Lanes:
    """Standard normal by Box and Muller's method, from draws `index` and `index` + 1."""
    return sqrt(-2.0 * log(uniform(stream, index))) * sin_turns(uniform(stream, index + 1))


@kernel
def gamma(shape: Lanes, stream: Integers, first: int) -> Lanes:
    """Gamma(shape ≥ 1) by rejection (Marsaglia and Tsang, 2000), from draws `first` onwards.

    The proposal is d(1 + y)³, with y normal of variance 1/(9d). Its log acceptance rate
    3d(log(1 + y) − y + y²/2 − y³/3) is at least −3dy⁴/(4(1 − |y|)), which settles nearly every
    draw without a logarithm.
    """
    d = shape - 1 / 3
    deviation = sqrt(reciprocal(9.0 * d))
    value, waiting = lanes(0.0), lanes(True)
    index = first
    while any_lane(waiting):
        y = deviation * normal(stream, index)
        u = uniform(stream, index + 2)
        square = y * y
        accepted = 0.75 * d * square * square < (1.0 - u) * (1.0 - abs(y))
        if any_lane(waiting & ~accepted):
            log_rate = 3.0 * d * (log(abs(1.0 + y)) - y + square * (0.5 - y * (1 / 3)))
            accepted |= (y > -1.0) & (log(u) < log_rate)
        value = where(waiting, d * (1.0 + y) * (1.0 + y) * (1.0 + y), value)
        waiting &= ~accepted
        index += 3
    return value


# Far enough along a stream that no rejection loop gets there.
FAR = 1 << 20


@kernel
def beta(a: Lanes, b: Lanes, stream: Integers) -> Lanes:
    """Beta(a, b) as X/(X + Y) for gammas X and Y; below shape 1, Γ(a) = Γ(a + 1)·U^(1/a)."""
    x = gamma(where(a < 1.0, a + 1.0, a), stream, 2)
    y = gamma(where(b < 1.0, b + 1.0, b), stream, FAR)
    if any_lane((a < 1.0) | (b < 1.0)):
        # Only the ratio of the two powers matters, and either alone could underflow.
        tilt = where(a < 1.0, log(uniform(stream, 0)) / a, 0.0)
        tilt -= where(b < 1.0, log(uniform(stream, 1)) / b, 0.0)
        x *= exp(minimum(tilt, 0.0))
        y *= exp(-maximum(tilt, 0.0))
    return x / (x + y)
