"""The trials on losses at the ends of their range, at the ends of K and T, and in a long run."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from bandit_cli.checking.question import Question
from bandit_cli.checking.subject import Size
from bandit_cli.checking.trials.driving import SHORT_RUN, raise_shortest
from bandit_cli.checking.trials.inputs import Inputs, Table
from bandit_cli.checking.trials.numerics import play_watched

_CONSTANTS = (0, 1, 0.5, 0.3, 0.7)  # a variance of 0.3s may round to below zero
_TINY_LOSS = 1e-12
_LARGE_REAL_LOSS = 10.0
_LEAST_ROUNDS_AN_ARM = 100  # for a foreign class, whose author never promised T near K
_LONG_RUN = 100_000


def survives_extreme_losses(question: Question) -> None:
    options = question.options
    arms, horizons = zip(options.smallest, options.largest, strict=True)
    least = _LEAST_ROUNDS_AN_ARM if question.subject.reading else 0
    corners = (Size(k, min(max(t, least * k), horizons[1])) for k, t in product(arms, horizons))
    raise_shortest(
        (partial(play_watched, question.subject, size), table)
        for size in filter(question.subject.exists_at, dict.fromkeys(corners))
        for table in _extreme_tables(question, size)
        if table.is_binary or not question.is_binary
    )


def _extreme_tables(question: Question, size: Size) -> Iterator[Table]:
    inputs, rounds = Inputs(question), min(size.horizon, SHORT_RUN)
    t, arm = np.indices((rounds, size.arms))
    rows = [np.full(size.arms, loss) for loss in _CONSTANTS]
    rows += [1.0 * (arm[0] > 0), 1.0 * (arm[0] == 0), _TINY_LOSS * arm[0], 0.3 + 0.4 * (arm[0] > 0)]
    if "gaussian" in question.regimes:
        rows.append(np.where(arm[0] % 2, _LARGE_REAL_LOSS, -_LARGE_REAL_LOSS))
    yield from (inputs.constant(rounds, row) for row in rows)
    zero, one = inputs.text(0), inputs.text(1)
    yield Table(1.0 * (t % 2), f"every {inputs.noun} is {zero} and {one} in turn")
    turning = 1.0 * ((arm == 0) == (t < rounds // 2))
    before, after = inputs.text(turning[0]), inputs.text(turning[-1])
    yield Table(turning, f"the {inputs.nouns} are {before} for {rounds // 2} rounds, then {after}")


def survives_a_long_run(question: Question) -> None:
    """Weights grow fastest on the fewest arms with one that is good, and vanish if all are bad."""
    inputs, size = Inputs(question), question.size_for(_LONG_RUN, arms=2)
    others, rounds = size.arms - 1, min(size.horizon, _LONG_RUN)
    tables = (
        inputs.bernoulli(0, rounds, [0.5] * others + [0.0]),
        inputs.bernoulli(1, rounds, [0.9] + [0.95] * others),
    )
    raise_shortest((partial(play_watched, question.subject, size), table) for table in tables)
