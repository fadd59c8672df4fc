"""The forms of algorithms that draw from weights.

Each estimate divides by the probability that was seen, and not by the form's own. So a rounding
error cannot grow along a history, and a comparison can be long.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any, TypeAlias

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.checking.trials.textbook.fitting import Form, only_after_first_plays, softmax
from bandit_cli.checking.trials.textbook.histories import Histories, sums_before

Schedule: TypeAlias = Callable[..., tuple[Floats, Floats]]

_RATES = (1e-7, 1e-3, 0.01, 0.05, 0.25, 1, 2, 4, 100)
_MIXING, _FALLING_MIXING = (1e-9, 0.1, 0.999), (1e-9, 0.3, 1.5, 30)
_CLOCKS = {"t": 0, "(t + 1)": 1, "(t − 1)": -1}
_NEWTON_STEPS = 25


def _root_of_clock(h: Histories, shift: int) -> Any:
    return np.sqrt((h.t + shift).clip(1))


def _mixed(laws: Floats, share: Floats) -> Any:
    return (1 - share) * laws + share / laws.shape[-1]


def _fixed(h: Histories, rate: float, share: float) -> tuple[Floats, Floats]:
    return np.array(rate), np.array(share)


def _falling(
    h: Histories, rate: float, share: float, shift: int, power: int
) -> tuple[Floats, Floats]:
    root = _root_of_clock(h, shift)
    return rate / root, np.minimum(share / root**power, 1)


def _tied(h: Histories, share: float, shift: int, lag: int) -> tuple[Floats, Floats]:
    """The rate is the mixing over K, as in Auer et al. (2002), but both fall."""
    now, earlier = (np.minimum(share / _root_of_clock(h, shift - x), 1) for x in (0, lag))
    return earlier / h.arms, now


def _schedules() -> Iterator[tuple[str, Schedule, Any]]:
    """Yield the words, the rate and mixing in each round, and the starts of their parameters."""
    yield "a rate of {} and a mixing of {}", _fixed, (_RATES, _MIXING)
    for clock, shift in _CLOCKS.items():
        falling = f"{{}}/√{clock}"
        for power, (mixing, starts) in enumerate([("{}", _MIXING), (falling, _FALLING_MIXING)]):
            schedule = partial(_falling, shift=shift, power=power)
            yield f"a rate of {falling} and a mixing of {mixing}", schedule, (_RATES, starts)
        for lag in (0, 1):
            words = f"a mixing of min(1, {falling}) and a rate of that over K"
            yield words, partial(_tied, shift=shift, lag=lag), (_FALLING_MIXING,)


def _exp3(
    schedule: Schedule,
    has_gains: bool,
    is_by_step: bool,
    is_unmixed: bool,
    h: Histories,
    *values: float,
) -> Floats:
    """If the class mixes by a coin, what is seen of it `is_unmixed`, and so is the result."""
    rate, share = schedule(h, *values)
    steps = h.played * (h.rewards if has_gains else -h.losses)
    steps = steps / np.where(h.played, _mixed(h.laws, share) if is_unmixed else h.laws, 1)
    weights = softmax(sums_before(rate * steps) if is_by_step else rate * sums_before(steps))
    return weights if is_unmixed else _mixed(weights, share)


def _after_the_coin(schedule: Schedule, h: Histories, *values: float) -> Any:
    return _mixed(h.laws, schedule(h, *values)[1])


def exp3_forms(_: Histories) -> Iterator[Form]:
    both = (False, True)
    for is_unmixed, (words, schedule, starts), has_gains in product(both, _schedules(), both):
        drawn = partial(_after_the_coin, schedule) if is_unmixed else None
        for is_by_step in (False,) if schedule is _fixed else both:
            law = partial(_exp3, schedule, has_gains, is_by_step, is_unmixed)
            kind = ("gains" if has_gains else "losses") + (" weighed as they come" * is_by_step)
            yield Form(f"{kind}, {words}", law, starts, drawn)


def _tsallis(
    h: Histories, scale: float, shift: int | None, is_reduced: bool, threshold: float
) -> Floats:
    """Return p = 4/(η(L − x))², as Zimmert and Seldin (2021) write it."""
    rate = scale / (h.t**0 if shift is None else _root_of_clock(h, shift))
    baseline = 0.5 * is_reduced * (h.laws >= threshold * rate**2 * (1 - 1e-9))
    totals = sums_before(
        h.played * (h.losses - baseline) / np.where(h.played, h.laws, 1) + baseline
    )
    distances = rate * (totals - totals.min(axis=2, keepdims=True)) / 2
    x = np.ones((*distances.shape[:2], 1))
    for _ in range(_NEWTON_STEPS):
        roots = 1 / (distances + x)
        excess = np.square(roots).sum(axis=2, keepdims=True) - 1
        if not np.nanmax(excess) > 1e-12:
            break
        x += excess / (2 * (roots * roots * roots).sum(axis=2, keepdims=True))
    return np.asarray(np.square(roots))


def tsallis_forms(_: Histories, estimates: tuple[bool, ...] = (False, True)) -> Iterator[Form]:
    rates = {f"{{}}/√{clock}": shift for clock, shift in _CLOCKS.items()} | {"{}": None}
    for (rate, shift), is_reduced in product(rates.items(), estimates):
        kind = "reduced-variance" if is_reduced else "importance-weighted"
        # `tsallis-inf-rv-const` calls half of this its rate, also in the threshold.
        for threshold in (1, 0.25) if is_reduced and shift is None else (1,):
            law = partial(_tsallis, shift=shift, is_reduced=is_reduced, threshold=threshold)
            yield Form(f"{kind} estimates and a rate of {rate}", law, (_RATES,))


weighted_tsallis_forms = partial(tsallis_forms, estimates=(False,))
reduced_tsallis_forms = partial(tsallis_forms, estimates=(True,))


def _boltzmann(h: Histories, temperature: float, *more: float, means: str, cooling: str) -> Floats:
    t = np.maximum(h.t + more[0] - 2, 1 + 1e-9) if more else h.t
    factor = {"": t**0, "/log t": np.log(t), "/√t": np.sqrt(t), "/t": t}[cooling]
    return only_after_first_plays(h, softmax(h.estimates[means] * factor / temperature))


def softmax_forms(h: Histories) -> Iterator[Form]:
    for means, cooling in product(h.estimates, ("", "/log t", "/√t", "/t")):
        law = partial(_boltzmann, means=means, cooling=cooling)
        starts = [_RATES, *[(1, 2, 3, 4)] * bool(cooling)]  # the second is the clock's start
        yield Form(f"{means} and a temperature of {{}}{cooling}", law, starts)


def _gradient(h: Histories, step: float, *memory: float, lag: int | None) -> Floats:
    """Return the gradient bandit of Sutton and Barto (2018). `lag` is that of its baseline."""
    baseline = np.cumsum(h.rewards, axis=1) / h.t
    if memory:
        from scipy.signal import lfilter

        baseline = lfilter([memory[0]], [1, memory[0] - 1], h.rewards, axis=1)
    if lag != 0:
        baseline = np.concatenate([baseline[:, :1] * 0, baseline[:, :-1] * bool(lag)], axis=1)
    return softmax(step * sums_before((h.rewards - baseline) * (h.played - h.laws)))


def gradient_forms(_: Histories) -> Iterator[Form]:
    for lag in (0, 1):
        law = partial(_gradient, lag=lag)
        yield Form("a step of {}, and the mean reward as its baseline", law, (_RATES,))
        yield Form("a step of {}, and a baseline with a step of {}", law, (_RATES, _MIXING))
    yield Form("a step of {}, and no baseline", partial(_gradient, lag=None), (_RATES,))
