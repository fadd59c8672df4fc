"""Finding out whether a class takes values other than 0 and 1."""

import numpy as np

from bandit_cli.checking.findings import FaultError
from bandit_cli.checking.question import Question
from bandit_cli.checking.trials.driving import Run, played
from bandit_cli.checking.trials.inputs import Inputs

_ROUNDS = (30, 1000)  # the second is for a class that learns slowly
# Each pair lies on one side of ½, so a class that rounds sees no difference.
_PAIRS = ((0.55, 0.95), (0.05, 0.45))
_ACROSS_A_THRESHOLD = ((0.3, 0.7), (0, 0.4), (0.6, 1))  # as far apart as those


def _plays(question: Question, rounds: int, first: float, others: float) -> list[int]:
    size = question.size_for_trials
    table = Inputs(question).constant(rounds, np.where(np.arange(size.arms), others, first))
    return played(question.subject, size, 0, table).plays


def _tells_apart(question: Question, rounds: int, low: float, high: float) -> bool:
    return _plays(question, rounds, low, high) != _plays(question, rounds, high, low)


def tells_fractions_apart(question: Question) -> bool:
    """Return False only if it sees on which side of a threshold a value lies, and no more."""
    for rounds in _ROUNDS:
        if any(_tells_apart(question, rounds, *pair) for pair in _PAIRS):
            return True
    is_varied = all(len(set(_plays(question, rounds, *pair))) > 1 for pair in _PAIRS)
    return not (is_varied and any(_tells_apart(question, rounds, *x) for x in _ACROSS_A_THRESHOLD))


def _raises_at_once(question: Question) -> bool:
    """Return whether its first fraction is an error. A later error is a fault like any other."""
    run = Run(question.subject, question.size_for_trials, 0)
    arm = run.select()
    try:
        run.update(arm, 0.25)
        run.select()
    except FaultError:
        return True
    return False


def why_only_binary(question: Question) -> str | None:
    """Return how the class shows that it takes only 0 and 1, if it does."""
    try:
        _plays(question, _ROUNDS[0], 0, 1)
        if _raises_at_once(question):
            return "it raises on a fraction"
        return None if tells_fractions_apart(question) else "it does not tell fractions apart"
    except FaultError:
        return None  # the trials report it
