"""UCB1's forms: an estimate plus c·√(level/n).

Each choice is an inequality in c. So a form fits exactly as long as some c meets them all.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.checking.findings import Finding
from bandit_cli.checking.question import Question
from bandit_cli.checking.trials.driving import played
from bandit_cli.checking.trials.inputs import Inputs
from bandit_cli.checking.trials.textbook.fitting import Comparison
from bandit_cli.checking.trials.textbook.histories import Histories
from bandit_cli.plugins.foreign.reading import HORIZON

_RUNS, _ROUNDS = 12, 1000
_CLOCKS = {"t": 0, "(t − 1)": -1, "(t + 1)": 1, "(t + 2)": 2}
_TOLERANCE = 5e-5  # of an index, which leaves room for single precision and for n + 1e-5
_LEAST_SCALE, _MOST_SCALE = 1e-3, 1e3  # beyond these it is greedy, or takes the arms in turn


class _Fit(NamedTuple):
    rounds: int  # in which some scale explains every run
    scale: float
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


def _fit(h: Histories, estimates: Floats, bonus: Floats, words: str) -> _Fit:
    def over_the_played(values: Floats) -> Floats:
        return values - (values * h.played).sum(axis=2, keepdims=True)  # type: ignore[no-any-return]

    lead, extra = over_the_played(estimates) - _TOLERANCE, over_the_played(bonus)
    # A first round may be one too many, as under `if t <= K`.
    counts = (h.has_tried_all & (h.t[:, 0] > h.arms + 1))[..., None]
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
    return _Fit(rounds, scale, words.format(f"{scale:.3g}"), estimates + scale * bonus)


def _difference(h: Histories, fit: _Fit) -> Finding:
    t = fit.rounds
    index, rows = fit.indices[:, t], np.arange(len(h.runs))
    n = int(((index.max(axis=1) - index[rows, h.plays[:, t]]) * h.has_tried_all[:, t]).argmax())
    what = f"it plays arm {h.plays[n, t]}, and no form with any constant explains that."
    expected = f"arm {index[n].argmax()}, as by {fit.words}, which explains the rounds before"
    return h.runs[n].finding(what, expected, t + 1)


def compare_ucb(question: Question) -> Comparison:
    size, inputs, reading = question.size_for(_ROUNDS), Inputs(question), question.subject.reading
    tables = (inputs.random(seed, _ROUNDS, size.arms, seed % 2 == 0) for seed in range(_RUNS))
    h = Histories([played(question.subject, size, *each) for each in enumerate(tables)])
    if not h.has_tried_all.any():
        return Comparison(untried="it never tries every arm")
    levels, fits = dict(_levels(h, not reading or reading.passes(HORIZON))), []
    pulls = {"n": h.pulls.clip(1), "(n + 1)": h.pulls + 1}
    for means, count, level in product(h.estimates, pulls, levels):
        bonus, words = np.sqrt(levels[level] / pulls[count]), f"{means} + {{}}·√({level}/{count})"
        fits.append(fit := _fit(h, h.estimates[means], bonus, words))
        if fit.rounds == len(h.t):
            return Comparison(matched=fit.words)
    return Comparison(difference=_difference(h, max(fits, key=lambda each: each.rounds)))
