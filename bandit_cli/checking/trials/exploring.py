"""The trials of whether an algorithm finds the best arm, wherever it is and however it starts.

Poor play can be meant, so these only raise doubts. Each gives a class several chances.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bandit_cli.checking.findings import DoubtError, Finding
from bandit_cli.checking.question import Question
from bandit_cli.checking.subject import Size
from bandit_cli.checking.trials.driving import Run, played
from bandit_cli.checking.trials.inputs import Inputs, Table
from bandit_cli.plugins.foreign.player import name_of_select
from bandit_cli.plugins.tracebacks import place_of
from bandit_cli.text import counted

_GOOD, _BAD = 0.1, 0.9  # mean losses
_MOST_ARMS = 5
_CHANCES = (300, 3_000, 3_000, 20_000)  # the horizons at which it may find the best arm
_STARVED = 0.5  # of the plays that uniform play would give it

_UNLUCKY_HORIZON, _RIVAL = 10_000, 0.3
_UNLUCKY_PLAYS = (1, 3)  # which have a chance of 1 in 10 and of 1 in 1,000
_UNLUCKY_RUNS, _MOST_GIVEN_UP = 8, 2
_UNLUCKY_ROUNDS, _EVIDENCE_RUNS, _LATE_RIVAL = 100, 3, 0.5
_AMPLE_PLAYS, _AMPLE_LEAD = 100, 0.2  # more than three standard errors on Bernoulli losses


def _size(question: Question, arms: int, horizon: int) -> Size | None:
    size = question.options.within(Size(arms, horizon))
    return size if question.subject.exists_at(size) else None


def _doubt(run: Run, what: str, expected: str, shown_rounds: int) -> DoubtError:
    line = place_of(getattr(type(run.written), name_of_select(run.own)))
    finding = run.finding("", expected, shown_rounds + 1, line=line)
    return DoubtError(replace(finding, message=what))


def starts_by_itself(question: Question) -> None:
    """Report what reading the class has shown, if it could be driven only after first plays."""
    if (reading := question.subject.reading) and reading.first_failure:
        what = f"In round 1, {reading.first_failure}. So each arm was first played for it."
        raise DoubtError(Finding(what, round=1, expected="an arm, before it has seen any"))


def finds_the_best_arm_anywhere(question: Question) -> None:
    counts = (question.options.within(Size(n, 1)).arms for n in (2, 3, _MOST_ARMS))
    for arms in dict.fromkeys(counts):
        for best in sorted({*range(min(arms, _MOST_ARMS)), arms - 1}):
            _find(question, arms, best)


def _find(question: Question, arms: int, best: int) -> None:
    runs, means = [], np.where(np.arange(arms) == best, _GOOD, _BAD)
    for seed, size in enumerate(filter(None, (_size(question, arms, t) for t in _CHANCES))):
        rounds = min(size.horizon, _CHANCES[-1])
        table = Inputs(question).bernoulli(seed, rounds, means)
        runs.append(run := played(question.subject, size, seed, table))
        if run.plays[rounds // 2 :].count(best) >= _STARVED * rounds / 2 / arms:
            return
    if runs:
        run, times = runs[-1], runs[-1].plays.count(best)
        how = f"only {counted(times, 'time')}" if times else "not once"
        what = f"In {len(run.history):,} rounds it played arm {best}, the best, {how}."
        what += f" It fared no better in {counted(len(runs) - 1, 'other run')}."
        raise _doubt(run, what, "the best arm in most rounds, wherever it stands", 4 * arms)


def _rivalled(inputs: Inputs, size: Size, seed: int, best: int, rival: float) -> Table:
    """Return a noisy best arm among steady ones."""
    rounds = min(size.horizon, _UNLUCKY_HORIZON)
    table = inputs.bernoulli(seed, rounds, np.where(np.arange(size.arms) == best, _GOOD, rival))
    others = np.arange(size.arms) != best
    if inputs.is_binary:
        table.losses[: size.arms, others] = 0
        return table
    table.losses[:, others] = rival
    words = f"Bernoulli {inputs.nouns} with mean {inputs.text(_GOOD)} for arm {best}"
    return replace(table, words=f"{words}, against a constant {inputs.text(rival)}")


def _places(size: Size, runs: int) -> Iterator[tuple[int, int]]:
    """Yield seeds, with the best arm first and last in turn."""
    return ((seed, seed % 2 * (size.arms - 1)) for seed in range(runs))


def recovers_from_bad_luck(question: Question) -> str | None:
    if not (size := _size(question, 2, _UNLUCKY_HORIZON)) or size.horizon < _UNLUCKY_HORIZON:
        return f"an unlucky start, which needs T = {_UNLUCKY_HORIZON:,}"
    for plays in _UNLUCKY_PLAYS:
        runs = (_giving_up(question, size, *x, plays) for x in _places(size, _UNLUCKY_RUNS))
        if len(found := list(filter(None, runs))) > _MOST_GIVEN_UP:
            run, best = found[0]
            last = len(run.plays) - run.plays[::-1].index(best)
            what = (
                f"After round {last:,} it never played the best arm, {best}, again in "
                f"{len(run.history):,} rounds, in {len(found)} of {_UNLUCKY_RUNS} runs."
            )
            raise _doubt(run, what, "it tries again an arm of which it knows so little", last)
    _weigh_evidence(question, size)
    return None


def _giving_up(
    question: Question, size: Size, seed: int, best: int, unlucky_plays: int
) -> tuple[Run, int] | None:
    """Return the run and its best arm, if that is played only while it is unlucky."""
    inputs = Inputs(question)
    table, plays = _rivalled(inputs, size, seed, best, _RIVAL), 0
    first = f"first {unlucky_plays} plays give" if unlucky_plays > 1 else "first play gives"
    run = Run(question.subject, size, seed, f"{table.words}; arm {best}'s {first} {inputs.text(1)}")
    for row in table.losses.tolist():
        row[best] = 1
        plays += run.step(row) == best
        if plays > unlucky_plays:
            return None
    return (run, best) if plays else None


def _weigh_evidence(question: Question, size: Size) -> None:
    """Raise a doubt if it keeps to an arm that its own plays show to be clearly worse."""
    inputs = Inputs(question)
    for seed, best in _places(size, _EVIDENCE_RUNS):
        table = _rivalled(inputs, size, seed, best, _LATE_RIVAL)
        table.losses[:_UNLUCKY_ROUNDS, best] = 1
        words = f"{table.words}; arm {best} gives {inputs.text(1)} for {_UNLUCKY_ROUNDS} rounds"
        run = played(question.subject, size, seed, replace(table, words=words))
        arms, losses = np.array(run.history).T
        is_best = arms == best
        _, early, *_, late = (each.mean() for each in np.array_split(is_best, 5))
        if is_best.sum() < _AMPLE_PLAYS or late > min(_STARVED / size.arms, 2 * early):
            return
        means = losses[is_best].mean(), losses[~is_best].mean()
        if means[0] > means[1] - _AMPLE_LEAD:
            return
    own, others = (inputs.text(each.round(2)) for each in means)
    what = (
        f"It has seen a mean {inputs.noun} of {own} in {is_best.sum():,} plays of arm {best}, and "
        f"of {others} elsewhere. Yet it gives that arm "
        f"{late:.0%} of its last {len(arms) // 5:,} rounds."
    )
    raise _doubt(run, what, "it turns to the arm that has done better", 4 * size.arms)
