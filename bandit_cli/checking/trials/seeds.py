"""The trials of whether a run is decided by its seed, and by nothing else."""

import pickle
from dataclasses import replace
from functools import partial

import numpy as np

from bandit_cli.checking.findings import DoubtError, FaultError, Finding
from bandit_cli.checking.question import Question
from bandit_cli.checking.trials.driving import Run, played, raise_shortest
from bandit_cli.checking.trials.inputs import Inputs, Table
from bandit_cli.plugins.foreign.player import set_up
from bandit_cli.plugins.randomness import GENERATORS
from bandit_cli.plugins.shared import Shared
from bandit_cli.plugins.tracebacks import place_of
from bandit_cli.simulation import forms
from bandit_cli.text import some_of

_ROUNDS = 200


def repeats_itself(question: Question) -> str | None:
    return _compare_two_runs(question, beside_another=False)


def ignores_other_objects(question: Question) -> str | None:
    return _compare_two_runs(question, beside_another=True)


def _tables(question: Question) -> list[Table]:
    inputs, size = Inputs(question), question.size_for_trials
    rounds = min(size.horizon, _ROUNDS)
    return [inputs.random(seed, rounds, size.arms, is_binary=not seed) for seed in range(2)]


def _compare_two_runs(question: Question, beside_another: bool) -> str | None:
    """A foreign class was never asked to be repeatable, so only state that leaks is a fault."""
    implementation = forms.implementation(question.subject.variant.entry.model)
    before = Shared(implementation).digests if question.subject.reading else {}
    try:
        raise_shortest(
            (partial(_play_twice, question, beside_another), x) for x in _tables(question)
        )
    except DoubtError as error:
        if not question.subject.reading:
            raise FaultError(error.finding) from None
        if changed := [
            x.strip() for x, _ in Shared(implementation).digests.items() - before.items()
        ]:
            cause = f"{error.finding.message} All objects share {some_of(sorted(changed), 3)}."
            raise FaultError(replace(error.finding, message=cause)) from None
        what = "leaks between objects" if beside_another else "repeating a run"
        return f"{what}, since it draws from a generator that cannot be seeded"
    return None


def _play_twice(question: Question, beside_another: bool, table: Table) -> None:
    subject, size = question.subject, question.size_for_trials
    first = played(subject, size, 0, table).plays
    second = Run(subject, size, 0, table.words)
    other = Run(subject, size, 1, table.words) if beside_another else None
    for expected, losses in zip(first, table.losses, strict=True):
        if other:
            other.step(1 - losses)
        if (arm := second.select()) != expected:
            where = " while another object was playing" if other else ""
            what = f"the same seed and input gave arm {expected} once, and then arm {arm}{where}."
            fix = "" if subject.reading else "take all randomness from `rng`, and "
            raise DoubtError(second.finding(what, f"the same run; {fix}keep all state on `self`"))
        second.update(arm, losses[arm])


def follows_its_seed(question: Question) -> None:
    """Look for a generator that is used, and that starts alike under two seeds."""
    subject, size = question.subject, question.size_for_trials
    run, other = Run(subject, size, seed=0), Run(subject, size, seed=1)
    at_start, at_others_start = _generator_states(run), _generator_states(other)
    at_end = _generator_states(run.play(_tables(question)[1].losses))
    for name, state in at_start.items():
        if state == at_others_start.get(name) and state != at_end.get(name):
            message = f"`{name}` starts alike for every seed, so all runs make the same draws."
            expected = "draws from the `rng` that `__init__` is given"
            raise FaultError(Finding(message, *size, expected=expected))


def _generator_states(run: Run) -> dict[str, bytes]:
    attributes = run.attributes.items()
    return {name: pickle.dumps(each) for name, each in attributes if isinstance(each, GENERATORS)}


def forgets_when_reset(question: Question) -> None:
    """Authors call such a method between their runs, so it should leave nothing of the last."""
    subject, size = question.subject, question.size_for_trials
    assert subject.reading and subject.reading.set_up
    name, (table, earlier) = subject.reading.set_up.name, _tables(question)
    new, used = Run(subject, size, 0, table.words), Run(subject, size, 0, table.words)
    used.play(earlier.losses).history = []
    for run in (new, used):
        run.call(set_up, run.own, np.random.default_rng(0))
        run.play(table.losses)
    for t, (expected, arm) in enumerate(zip(new.plays, used.plays, strict=True), 1):
        if arm != expected:
            what = f"after {name}(), a used object chose arm {arm}, and a new one arm {expected}."
            line = place_of(getattr(type(used.written), name))
            raise DoubtError(used.finding(what, f"{name}() forgets the earlier run", t, line=line))
