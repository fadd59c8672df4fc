"""The trial on losses at the ends of their range, at the ends of K and T."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.checking.simulator import Simulator
from bandit_cli.checking.subject import Size, Subject
from bandit_cli.checking.trials.driving import SHORT_RUN, Run, raise_shortest

_TINY_LOSS = 1e-12
_LARGE_REAL_LOSS = 10.0


def survives_extreme_losses(simulator: Simulator) -> None:
    question = simulator.question
    arms, horizons = zip(question.options.smallest, question.options.largest, strict=True)
    corners = dict.fromkeys(Size(*each) for each in product(arms, horizons))
    raise_shortest(
        (partial(_play, question.subject, size), table.astype(float))
        for size in filter(question.subject.exists_at, corners)
        for table in _extreme_tables(size, with_real_values="gaussian" in question.regimes)
    )


def _extreme_tables(size: Size, with_real_values: bool) -> Iterator[np.ndarray]:
    t, arm = np.indices((min(size.horizon, SHORT_RUN), size.arms))
    yield from (np.full(t.shape, loss) for loss in (0, 1, 0.5))
    yield from (arm > 0, arm == 0, t % 2, _TINY_LOSS * arm)
    yield (arm == 0) == (t < len(t) // 2)  # the worst arm becomes the best
    if with_real_values:
        yield np.where(arm % 2, _LARGE_REAL_LOSS, -_LARGE_REAL_LOSS)


def _play(subject: Subject, size: Size, table: Floats) -> None:
    """Play, and look for an array that has turned wholly NaN. One NaN may be meant."""
    run = Run(subject, size, seed=0)
    usable = [name for name, values in _float_arrays(run).items() if not np.isnan(values).all()]
    run.play(table)
    for name, values in _float_arrays(run).items():
        if name in usable and np.isnan(values).all():
            raise run.fault(f"every entry of `{name}` is NaN.")


def _float_arrays(run: Run) -> dict[str, Floats]:
    return {
        name: value
        for name, value in run.attributes.items()
        if isinstance(value, np.ndarray) and value.dtype.kind == "f" and value.size
    }
