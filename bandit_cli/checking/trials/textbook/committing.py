"""Explore-then-commit: plays in a fixed order, and then the arm with the best mean of them all."""

import numpy as np

from bandit_cli.checking.findings import values_text
from bandit_cli.checking.question import Question
from bandit_cli.checking.trials.textbook.fitting import Comparison
from bandit_cli.checking.trials.textbook.histories import random_histories

_LONGEST, _SCOUTS, _RUNS = 1000, 12, 200
_CLOSE_MEANS = (0.48, 0.52)  # so that one value more or less can change the leader
_TIE = 1e-6


def compare_committing(question: Question) -> Comparison:
    size = question.size_for(_LONGEST)
    plays = random_histories(question, size, range(_SCOUTS), _LONGEST, span=_CLOSE_MEANS).plays
    explored = int((plays != plays[0]).any(axis=0).argmax())  # the rounds in which all runs agree
    h = random_histories(question, size, range(_RUNS), explored + 1, span=_CLOSE_MEANS)
    if not h.has_tried_all[:, -1].all():
        return Comparison(untried=f"it ends no fixed order of plays within {_LONGEST:,} rounds")
    means = h.estimates["the mean"][:, -1]
    shortfalls = means.max(axis=1) - means[np.arange(_RUNS), h.plays[:, -1]]
    if shortfalls.max() <= _TIE:
        return Comparison(matched=f"{explored:,} rounds of exploring")
    n = int(shortfalls.argmax())
    what = f"it turns to arm {h.plays[n, -1]}, when the mean rewards are {values_text(means[n])}."
    return Comparison(difference=h.runs[n].finding(what, f"arm {means[n].argmax()}", explored + 1))
