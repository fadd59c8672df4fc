"""A form with free parameters, and fitting it."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.checking.clock import keep_time
from bandit_cli.checking.findings import Finding
from bandit_cli.checking.trials.textbook.histories import Histories


class Form(NamedTuple):
    words: str  # with a `{}` for each parameter
    law: Callable[..., Floats]  # of histories and the parameters; NaN in rounds that it leaves free
    starts: Sequence[Sequence[float]] = ()  # for each parameter; they also span its range
    drawn: Callable[..., Floats] | None = None  # the law of its draws, if that is not what is seen

    def text(self, values: Sequence[float]) -> str:
        return self.words.format(*(f"{round(each, 7):.3g}" for each in values))


class Comparison(NamedTuple):
    """One of these is set."""

    matched: str | None = None  # the form, with its values
    difference: Finding | None = None
    untried: str | None = None


def fitted(
    form: Form, errors: Callable[[Sequence[float]], Floats], start: Sequence[float] | None = None
) -> list[float]:
    """Return the positive values with the least sum of squared errors, from the best start."""
    from scipy.optimize import least_squares

    def residuals(logarithms: Floats) -> Floats:
        keep_time()
        with np.errstate(all="ignore"):
            return np.nan_to_num(errors(np.exp(logarithms).tolist()), nan=1, posinf=1, neginf=1)

    if not form.starts:
        return []
    low, high = (np.log([end(each) for each in form.starts]) for end in (min, max))
    starts = np.log([start] if start else list(product(*form.starts))).clip(low, high)
    best = min(starts, key=lambda each: float(np.square(residuals(each)).sum()))
    found = least_squares(
        residuals, best, bounds=(low - 1e-6, high + 1e-6), max_nfev=30, gtol=1e-14
    )
    return list(np.exp(found.x).tolist())


def softmax(scores: Floats) -> Floats:
    weights = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)  # type: ignore[no-any-return]


def only_after_first_plays(h: Histories, laws: Floats) -> Floats:
    return np.where(h.has_tried_all[..., None], laws, np.nan)
