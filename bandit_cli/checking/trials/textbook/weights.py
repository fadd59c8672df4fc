"""Comparing the probabilities that a class draws from with those of each form."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.checking.findings import Finding, values_text
from bandit_cli.checking.question import Question
from bandit_cli.checking.subject import Size
from bandit_cli.checking.trials.draws import FAIR_DRAWS, surprise
from bandit_cli.checking.trials.driving import Run
from bandit_cli.checking.trials.inputs import Inputs
from bandit_cli.checking.trials.textbook.fitting import Comparison, Form, fitted
from bandit_cli.checking.trials.textbook.histories import Histories, joined
from bandit_cli.checking.trials.textbook.peeking import likeliest, play_and_peek
from bandit_cli.checking.trials.textbook.weight_forms import softmax_forms

Forms: TypeAlias = Callable[[Histories], Iterable[Form]]

# How many runs, of how many rounds, and by how much a probability may differ in them. The forms are
# fitted to the short ones. The long ones show a slow drift, and leave room for another solver.
_BATCHES = ((6, 120, 2e-4), (2, 3000, 5e-4))
_SPANS = ((0.1, 0.9), (0.45, 0.55))  # of their means; in a long run, close ones keep p from 0 and 1
_NEAREST_FORMS, _FIRST_ROUNDS = 6, (2, 8, 60)
_MOST_PLACES = 2  # such as the weights before and after they are mixed


def _seen_histories(question: Question, size: Size) -> Iterator[tuple[list[Histories], bool]]:
    """Yield the batches with each vector that may be the law, and whether that sums to 1."""
    inputs, batches, seen = Inputs(question), [], list[dict[str, Floats]]()
    for (count, rounds, _), span in zip(_BATCHES, _SPANS, strict=True):
        runs = []
        for seed in range(len(seen), len(seen) + count):
            table = inputs.random(seed, min(rounds, size.horizon), size.arms, seed % 2 == 0, span)
            runs.append(Run(question.subject, size, seed, table.words))
            seen.append(play_and_peek(runs[-1], table))
        batches.append((runs, seen[-count:]))
    distinct: list[Floats] = []
    for place, sums_to_one in likeliest([run for runs, _ in batches for run in runs], seen):
        weights = [np.array([each[place] for each in own]) for _, own in batches]
        laws = [each / each.sum(axis=2, keepdims=True) for each in weights]
        is_new = not any(np.allclose(laws[0], each, 0, 1e-9, equal_nan=True) for each in distinct)
        if is_new and len(distinct) < _MOST_PLACES:
            distinct.append(laws[0])
            pairs = zip(batches, laws, strict=True)
            yield [Histories(runs, law) for (runs, _), law in pairs], sums_to_one


def _errors(form: Form, h: Histories, values: Sequence[float]) -> Any:
    """A form may leave first plays free. Any other NaN of its own counts as a whole error."""
    with np.errstate(all="ignore"):
        errors = form.law(h, *values) - h.laws
    return np.where(np.isnan(errors), h.has_tried_all[..., None] & np.isfinite(h.laws), errors)


def _first_difference(form: Form, h: Histories, values: list[float], most: float) -> Finding | None:
    is_off = (np.abs(_errors(form, h, values)) > most).any(axis=2)
    if not is_off.any():
        return None
    t, n = map(int, np.argwhere(is_off.T)[0])
    with np.errstate(all="ignore"):
        ours, theirs = values_text(h.laws[n, t]), values_text(form.law(h, *values)[n, t])
    expected = f"{theirs}, as in the nearest form, with {form.text(values)}"
    return h.runs[n].finding(f"its probabilities are {ours}.", expected, t + 1)


def _fit(
    form: Form, h: Histories, start: list[float] | None, rounds: int | None = None
) -> list[float]:
    return fitted(form, lambda values: _errors(form, h, values)[:, :rounds].ravel(), start)


class _Miss(NamedTuple):
    batch: int
    error: float
    form: Form
    values: list[float]
    difference: Finding


def _latest_difference(miss: _Miss, batches: list[Histories]) -> Finding:
    """Return where they part if the form is fitted to the first rounds, and not to them all."""
    h, most = batches[miss.batch], _BATCHES[miss.batch][-1]
    fits = (_fit(miss.form, h, miss.values, rounds) for rounds in _FIRST_ROUNDS)
    found = filter(None, (_first_difference(miss.form, h, each, most) for each in fits))
    return max([miss.difference, *found], key=lambda each: len(each.history))


def _surprise(batches: list[Histories], laws: Iterable[Floats]) -> str | None:
    p, plays = joined(laws), joined(h.plays for h in batches)
    is_seen = np.isfinite(p[:, 0])
    return surprise(p[is_seen], plays[is_seen], "its probabilities")


def _mixes_by_a_coin(
    form: Form, values: list[float], batches: list[Histories], is_odd: bool
) -> bool:
    """Return whether there is a sign of that. A wrong importance weight can look much the same."""
    assert form.drawn
    is_stated = any(math.isclose(x, values[-1], rel_tol=1e-3) for x in batches[0].stated(".*"))
    laws = (form.drawn(h, *values) for h in batches)
    return (is_odd or is_stated) and not _surprise(batches, laws)


def _compare(forms: Forms, batches: list[Histories], odd_draws: str | None) -> Comparison:
    misses, odd = list[_Miss](), None
    for form in forms(batches[0]):
        values: list[float] = []
        for n, (h, (*_, most)) in enumerate(zip(batches, _BATCHES, strict=True)):
            values = _fit(form, h, values)
            if difference := _first_difference(form, h, values, most):
                error = float(np.square(_errors(form, h, values)).sum())
                misses += [] if form.drawn else [_Miss(n, error, form, values, difference)]
                break
        else:
            if odd_draws and not form.drawn:
                odd = Finding(odd_draws, *h.runs[0].size, expected=FAIR_DRAWS)
            elif not form.drawn or _mixes_by_a_coin(form, values, batches, bool(odd_draws)):
                return Comparison(matched=form.text(values))
    if odd:
        return Comparison(difference=odd)
    nearest = sorted(misses, key=lambda each: (-each.batch, each.error))[:_NEAREST_FORMS]
    found = [_latest_difference(each, batches) for each in nearest]
    return Comparison(difference=max(found, key=lambda each: len(each.history)))


def compare_weights(forms: Forms, question: Question) -> Comparison:
    size = question.size_for(_BATCHES[-1][1])
    found = Comparison(untried="its probabilities could not be seen; give it probabilities()")
    for batches, sums_to_one in _seen_histories(question, size):
        odd_draws = _surprise(batches, (h.laws for h in batches))
        # A law with gaps leaves the estimates of some forms unknown, and so would fit them.
        has_gaps = any(np.isnan(h.laws).any() for h in batches) and forms is not softmax_forms
        if not batches[0].has_tried_all.any():
            return Comparison(untried="it seldom tries every arm")
        if has_gaps or (odd_draws and not sums_to_one):
            continue
        compared = _compare(forms, batches, odd_draws)
        if compared.matched:
            return compared
        found = compared if found.untried else found
    return found
