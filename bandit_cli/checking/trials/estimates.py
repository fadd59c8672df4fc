"""The trial `--estimates`: whether an attribute sums unbiased estimates of the losses."""

import copy
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.checking.findings import FaultError, values_text
from bandit_cli.checking.question import Question
from bandit_cli.checking.subject import Size
from bandit_cli.checking.trials.driving import Run, raise_shortest
from bandit_cli.checking.trials.inputs import Inputs, Table
from bandit_cli.errors import InputError
from bandit_cli.plugins.foreign.player import Foreign, reseed
from bandit_cli.text import suggestion

_ROUNDS = 200
_EARLY_ROUNDS, _LATER_EVERY = 12, 20  # testing a round takes many copies, so later ones are sampled
_LEAST_REDRAWS, _MOST_REDRAWS = 4, 40  # of a round, for each arm
_TOLERANCE = 1e-6


def _totals(own: Any, name: str) -> Floats:
    found = getattr(own, name)
    return np.array(found() if callable(found) else found, np.float64)


def check_attribute(question: Question, name: str) -> None:
    """Raise InputError unless the attribute can be tried. A crash is left for the trials."""
    label, size = question.subject.label, question.size_for_trials
    if not hasattr(question.subject.variant.entry.model, "plain_class"):
        raise InputError(f"estimates: it names an attribute of a plain class, and {label} is none")
    try:
        run = Run(question.subject, size, 0).play(
            Inputs(question).random(0, 2, size.arms, True).losses
        )
    except FaultError:
        return
    if not hasattr(run.own, name):
        fix = suggestion(name, run.attributes)
        raise InputError(f"estimates: {label} has no attribute `{name}`; {fix}")
    if not callable(getattr(run.own, "probabilities", None)):
        raise InputError(f"estimates: {label} needs a method probabilities(), to weigh the arms by")
    try:
        if _totals(copy.deepcopy(run.own), name).shape != (size.arms,):
            raise ValueError("it must hold a number for each arm")
    except Exception as error:
        raise InputError(f"estimates: `{name}` cannot be used: {error}") from None


def has_unbiased_estimates(question: Question) -> str | None:
    name, tested_rounds = str(question.options.estimates), []

    def attempt(seed: int, size: Size, table: Table) -> None:
        run = Run(question.subject, size, seed, table.words)
        for t, losses in enumerate(table.losses):
            is_due = 0 < t < _EARLY_ROUNDS or (t > 0 and t % _LATER_EVERY == 0)
            if is_due and (mean := _mean_step(run, name, losses)) is not None:
                tested_rounds.append(t)
                targets = (losses, np.array([run.shown(each) for each in losses]))
                if not any(np.allclose(mean, each, 0, _TOLERANCE) for each in targets):
                    what = (
                        f"over the arm that might be drawn, `{name}` grows by "
                        f"{values_text(mean)} on average."
                    )
                    raise FaultError(
                        run.finding(what, f"the round's values, {values_text(targets[1])}")
                    )
            run.step(losses)

    usual = question.size_for_trials
    fewest = usual._replace(arms=question.options.smallest.arms)
    rounds = min(_ROUNDS, usual.horizon)
    raise_shortest(
        (partial(attempt, seed, size), Inputs(question).random(seed, rounds, size.arms))
        for seed, size in enumerate([fewest, fewest, usual, usual])
    )
    return (
        None if tested_rounds else f"`{name}`, since the arm drawn does not alone decide its steps"
    )


def _mean_step(run: Run, name: str, losses: Floats) -> Floats | None:
    """Return the attribute's mean step in this round, over the arm that might be drawn.

    Copies with other generators redraw the round, so that `update` gets the arm that was selected.
    There is no answer if some arm never comes up, or if two draws of one arm give different steps.
    """
    found = [run.rng, *run.attributes.values()]
    generators = [each for each in found if isinstance(each, np.random.Generator)]
    steps: dict[int, Floats] = {}
    totals: Callable[[Any], Floats] = partial(run.call, partial(_totals, name=name))
    for n in range(_MOST_REDRAWS * len(losses)):
        fresh = np.random.default_rng([len(run.history), n])
        own = copy.deepcopy(run.own, dict.fromkeys(map(id, generators), fresh))
        if isinstance(own, Foreign):
            reseed(own, fresh)
        before, arm = totals(own), int(run.call(own.select))
        p = np.array(run.call(own.probabilities), np.float64)
        run.call(own.update, arm, run.shown(float(losses[arm])))
        step = p[arm] * (totals(own) - before)
        if not np.array_equal(steps.setdefault(arm, step), step, equal_nan=True):
            return None
        if len(steps) == len(losses) and n >= _LEAST_REDRAWS * len(losses):
            return np.array(sum(steps.values()))
    return None
