"""The forms of UCB1 and of KL-UCB, which show in every choice.

UCB1 is an estimate plus c·√(level/n), so each choice is an inequality in c. A form fits exactly as
long as some c meets them all.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.checking.clock import keep_time
from bandit_cli.checking.findings import Finding
from bandit_cli.checking.question import Question
from bandit_cli.checking.trials.driving import played
from bandit_cli.checking.trials.inputs import Inputs
from bandit_cli.checking.trials.textbook.fitting import Comparison
from bandit_cli.checking.trials.textbook.histories import Histories
from bandit_cli.plugins.foreign.reading import HORIZON

_RUNS, _ROUNDS = 12, (40, 1000)  # the short runs come first, for the sake of a slow class
_CLOCKS = {"t": 0, "(t − 1)": -1, "(t + 1)": 1, "(t + 2)": 2}
_TOLERANCE = 5e-5  # of an index, which leaves room for single precision and for n + 1e-5
_LEAST_SCALE, _MOST_SCALE = 1e-3, 1e3  # beyond these it is greedy, or takes the arms in turn
_MOST_FIRST_PLAYS = 10  # of each arm
_SOLVER_TOLERANCE, _BISECTIONS = 0.02, 14  # public code often searches a grid of 0.01


class _Fit(NamedTuple):
    rounds: int  # in which the form explains every run
    words: str
    indices: Floats


def _levels(h: Histories, knows_horizon: bool) -> Iterator[tuple[str, Floats]]:
    clocks = {clock: np.maximum(h.t + shift, 1) for clock, shift in _CLOCKS.items()}
    yield from ((f"log {clock}", np.log(t)) for clock, t in clocks.items())
    for clock, t in clocks.items():  # Lattimore and Szepesvári (2020), chapter 8
        yield f"log(1 + {clock} log² {clock})", np.log1p(t * np.log(t) ** 2)
    deltas = [each for each in h.stated(r".*(delta|confidence).*") if 0 < each < 1]
    for delta, power, (clock, t) in product(deltas, (1, 2), clocks.items()):
        yield f"log({clock}^{power}/{delta:g})", np.log(t**power / delta)
    if knows_horizon or deltas:
        yield "1", h.t**0


def _counts(h: Histories) -> Any:
    """Mark the rounds after its first plays, which may take the arms in turn several times."""
    is_even = np.cumprod(np.ptp(h.pulls, axis=2) <= 1, axis=1) > 0
    return h.has_tried_all & ~(is_even & (h.t[:, 0] <= _MOST_FIRST_PLAYS * h.arms + 1))


def _fit(h: Histories, estimates: Floats, bonus: Floats, words: str) -> _Fit:
    def over_the_played(values: Floats) -> Floats:
        return values - (values * h.played).sum(axis=2, keepdims=True)  # type: ignore[no-any-return]

    lead, extra = over_the_played(estimates) - _TOLERANCE, over_the_played(bonus)
    counts = _counts(h)[..., None]
    with np.errstate(all="ignore"):
        limit = -lead / extra  # lead + c·extra ≤ 0
    least = np.where(counts & (extra < 0), limit, 0)
    least[counts & (extra == 0) & (lead > 0)] = np.inf
    most = np.where(counts & (extra > 0), limit, np.inf)
    low = np.maximum.accumulate(least.max(axis=(0, 2)).clip(_LEAST_SCALE))
    high = np.minimum.accumulate(most.min(axis=(0, 2)).clip(None, _MOST_SCALE))
    rounds = int((low <= high).sum())
    is_known = rounds and high[rounds - 1] < _MOST_SCALE and low[rounds - 1] > _LEAST_SCALE
    scale = float(low[rounds - 1] + high[rounds - 1]) / 2 if is_known else np.sqrt(2)
    scale = float(np.clip(scale, low[rounds - 1], high[rounds - 1]))
    return _Fit(rounds, words.format(f"{scale:.3g}"), estimates + scale * bonus)


def _difference(h: Histories, fit: _Fit) -> Finding:
    t = fit.rounds
    index, rows = fit.indices[:, t], np.arange(len(h.runs))
    n = int(((index.max(axis=1) - index[rows, h.plays[:, t]]) * _counts(h)[:, t]).argmax())
    what = f"it plays arm {h.plays[n, t]}, which no form would."
    expected = f"arm {index[n].argmax()}, by {fit.words}, which fits the earlier rounds"
    return h.runs[n].finding(what, expected, t + 1)


def _ucb_fits(h: Histories, knows_horizon: bool) -> Iterator[_Fit]:
    levels = dict(_levels(h, knows_horizon))
    pulls = {"n": h.pulls.clip(1), "(n + 1)": h.pulls + 1}
    for means, count, level in product(h.estimates, pulls, levels):
        bonus = np.sqrt(levels[level] / pulls[count])
        above = f"({level})" if level.startswith("log ") else level  # not to be read as log(t/n)
        yield _fit(h, h.estimates[means], bonus, f"{means} + {{}}·√({above}/{count})")


def _kl_levels(h: Histories, knows_horizon: bool) -> Iterator[tuple[str, Any]]:
    """Yield those of Garivier and Cappé (2011), with KL-UCB+, and of Lattimore and Szepesvári."""
    for clock, shift in _CLOCKS.items():
        log = np.log(np.maximum(h.t + shift, 1.01))
        for c in dict.fromkeys([0, 3, 1, *h.stated("c")]):
            yield f"log {clock} + {c:g} log log {clock}", log + c * np.log(log)
        yield f"log(1 + {clock} log² {clock})", np.log1p(np.exp(log) * log**2)
        yield f"log({clock}/n)", log - np.log(h.pulls.clip(1))
    if knows_horizon:
        yield "log T", np.log(h.runs[0].size.horizon)


def _kl_fits(h: Histories, knows_horizon: bool) -> Iterator[_Fit]:
    from scipy.special import rel_entr

    means = h.estimates["the mean"].clip(0, 1)
    for words, level in _kl_levels(h, knows_horizon):
        keep_time()
        low, high = means, np.ones(means.shape)
        for _ in range(_BISECTIONS):
            q = (low + high) / 2
            is_within = h.pulls * (rel_entr(means, q) + rel_entr(1 - means, 1 - q)) <= level
            low, high = np.where(is_within, q, low), np.where(is_within, high, q)
        shortfalls = (low.max(axis=2) - (low * h.played).sum(axis=2)) * _counts(h)
        rounds = int(np.cumprod(shortfalls.max(axis=0) <= _SOLVER_TOLERANCE).sum())
        yield _Fit(rounds, f"a level of {words}", low)


def _compare(fits: Callable[[Histories, bool], Iterator[_Fit]], question: Question) -> Comparison:
    subject, size, inputs = question.subject, question.size_for(_ROUNDS[-1]), Inputs(question)
    knows_horizon = not subject.reading or subject.reading.passes(HORIZON)
    for rounds in _ROUNDS:
        tables = (inputs.random(seed, rounds, size.arms, seed % 2 == 0) for seed in range(_RUNS))
        h, nearest = Histories([played(subject, size, *each) for each in enumerate(tables)]), None
        for fit in fits(h, knows_horizon):
            nearest = fit if not nearest or fit.rounds > nearest.rounds else nearest
            if fit.rounds == len(h.t):
                break
        else:
            assert nearest
            return Comparison(difference=_difference(h, nearest))
    if not h.has_tried_all.any():
        return Comparison(untried="it never tries every arm")
    return Comparison(matched=fit.words)


compare_ucb, compare_kl_ucb = partial(_compare, _ucb_fits), partial(_compare, _kl_fits)
