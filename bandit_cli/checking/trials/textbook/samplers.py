"""Comparing the draws of a class with the chances that each form gives them."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.checking.findings import Finding
from bandit_cli.checking.question import Question
from bandit_cli.checking.subject import Size
from bandit_cli.checking.trials.draws import surprise
from bandit_cli.checking.trials.fractions import tells_fractions_apart
from bandit_cli.checking.trials.textbook.fitting import Comparison, Form, fitted
from bandit_cli.checking.trials.textbook.histories import Histories, joined, random_histories
from bandit_cli.checking.trials.textbook.sampler_forms import greedy_forms, thompson_forms
from bandit_cli.plugins.foreign.signatures import mentioned_by

# How many runs, of how many rounds. A prior shows early, and a wrong mean only later.
_THOMPSON_BATCHES, _GREEDY_BATCHES = ((800, 12), (24, 150)), ((40, 250), (4, 2500))
_CLOSE_MEANS = (0.3, 0.7)  # so that the lead changes often
_LEAST_ROUNDS = 500  # that a form must speak of
_LEAST_CHANCE = 1e-9
_GAUSSIAN_WORDS = {"normal", "randn", "gauss", "norm", "standard_normal", "normalvariate"}


def _habits(h: Histories) -> dict[str, Any]:
    """Return marks of the arms that a wrong class tends to play too much or too little."""
    means, last = h.estimates["the mean"], np.roll(h.played, 1, axis=1) * (h.t > 1) > 0
    best, most = (x == x.max(axis=2, keepdims=True) for x in (means, h.pulls))
    marks = {
        "the arm with the best mean": best,
        "the arm that it had played most": most,
        "the arm that it had played most, when another had a better mean,": most & ~best,
        "the arm that it had played least": h.pulls == h.pulls.min(axis=2, keepdims=True),
        "the same arm again, when another had a better mean,": last & ~best,
        "the same arm again after a bad value": last & (np.roll(h.losses, 1, axis=1) > 0.5),
    }
    early = {f"{name} in its first 30 rounds": x & (h.t <= 30) for name, x in marks.items()}
    return marks | early


def _compare(forms: Iterable[Form], batches: list[Histories]) -> Comparison:
    """Fit each form by its likelihood, and then bet against it."""
    plays, misses = joined(h.plays for h in batches), []
    marks = [_habits(h) for h in batches]

    def laws_of(form: Form, values: Sequence[float]) -> Floats:
        return joined(form.law(h, *values) for h in batches)  # type: ignore[no-any-return]

    def errors(form: Form, values: Sequence[float]) -> Any:
        """Their squares sum to the negative logarithm of the likelihood."""
        chances = laws_of(form, values)[np.arange(len(plays)), plays]
        return np.sqrt(-np.log(chances[np.isfinite(chances)].clip(_LEAST_CHANCE, 1)))

    for form in forms:
        laws = laws_of(form, values := fitted(form, partial(errors, form)))
        if (counts := np.isfinite(laws[:, 0])).sum() < _LEAST_ROUNDS:
            return Comparison(untried="it seldom tries every arm")
        more = {name: joined(each[name] for each in marks)[counts] for name in marks[0]}
        if not (found := surprise(laws[counts], plays[counts], "a form's chances", more)):
            return Comparison(matched=form.text(values))
        misses.append((np.square(errors(form, values)).mean(), found, form.text(values)))
    _, found, nearest = min(misses)
    run, expected = batches[0].runs[0], f"draws like those of the nearest form, with {nearest}"
    words = f"{len(batches[0].runs)} runs and more, such as {run.words}"
    return Comparison(
        difference=Finding(found, *run.size, run.history[:12], input=words, expected=expected)
    )


def _batches(
    question: Question, size: Size, shapes: Iterable[tuple[int, int]], **kind: Any
) -> list[Histories]:
    batches, first = [], 0
    for count, rounds in shapes:
        seeds, first = range(first, first + count), first + count
        batches.append(random_histories(question, size, seeds, rounds, **kind))
    return batches


def compare_thompson(question: Question) -> Comparison:
    """On values of 0 and 1, where a Bernoulli trial and a fractional count are the same."""
    size = question.size_for(_THOMPSON_BATCHES[-1][1])._replace(arms=question.options.smallest.arms)
    batches = _batches(question, size, _THOMPSON_BATCHES, is_binary=True)
    names = mentioned_by(type(batches[0].runs[0].written))
    is_gaussian = bool(names & _GAUSSIAN_WORDS) and not names & {"beta", "betavariate"}
    is_gaussian |= "gauss" in question.subject.label.lower()
    found = _compare(thompson_forms(batches[0], is_gaussian), batches)
    if found.matched and not question.is_binary and not tells_fractions_apart(question):
        what = "It plays alike whether two arms always give 0.55 and 0.95, or the reverse."
        expected = "a fraction counts in part, or by a coin; else give `--losses binary`"
        return Comparison(difference=Finding(what, *size, expected=expected))
    return found


def compare_greedy(question: Question) -> Comparison:
    size = question.size_for(_GREEDY_BATCHES[-1][1])
    batches = _batches(question, size, _GREEDY_BATCHES, span=_CLOSE_MEANS)
    return _compare(greedy_forms(batches[0]), batches)
