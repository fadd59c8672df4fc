"""Deciding whether the attack plays a plain class as machine code, which buys far more rounds."""

from dataclasses import replace

from bandit_cli.checking.clock import Clock
from bandit_cli.checking.families import FAMILIES
from bandit_cli.checking.question import Question
from bandit_cli.checking.simulator import Progress, Simulator
from bandit_cli.checking.subject import make_subject
from bandit_cli.execution.executor import Executor
from bandit_cli.execution.plan import make_cell
from bandit_cli.plugins.conventions import is_its_own
from bandit_cli.search.sampling import PILOT_SEEDS
from bandit_cli.simulation import forms

# Compiling takes some seconds. A plain class plays fewer rounds than this in that time, and a
# compiled one more, so the `--rounds` that a check prints leads to the same decision.
_LEAST_ROUNDS_TO_COMPILE, _LEAST_SECONDS_TO_COMPILE = 30_000_000, 30


def _with_key(question: Question, is_compiled: bool) -> Question:
    size, given = question.options.easiest, question.subject.given
    subject = make_subject(given, {"compiled": is_compiled}, question.catalogue, size)
    return replace(question, subject=subject)


def _plays_compiled(question: Question, executor: Executor) -> bool:
    """Return whether a short run agrees with the plain class, round by round."""
    size, family = question.size_for_trials, FAMILIES[0]
    environment = family.variant(family.entry(size), question.catalogue)
    cell = make_cell(environment, question.subject.variant, size.horizon, 1, [PILOT_SEEDS])
    Simulator(question, executor).run_cells([cell])
    return not executor.cache.why_left_to_python(cell.key)


def _could_be_compiled(question: Question) -> bool:
    """Return whether it is a plain class on which the user has not decided."""
    entry = question.subject.variant.entry
    has_such_a_parameter = is_its_own(forms.implementation(entry.model), "compiled")
    is_open = entry.wrapping.compiled is None and not has_such_a_parameter
    return is_open and bool(forms.classes(entry.model))


def in_its_fastest_form(
    question: Question, executor: Executor, reporter: Progress, clock: Clock
) -> Question:
    """Return the question with its class compiled if that works, and plain if it does not."""
    if not _could_be_compiled(question):
        return question
    executor.seconds_left = lambda: clock.left
    if not forms.interpreted(question.subject.variant.entry.model):
        return question if _plays_compiled(question, executor) else _with_key(question, False)
    rounds = question.options.rounds
    if clock.asked < _LEAST_SECONDS_TO_COMPILE or (rounds and rounds < _LEAST_ROUNDS_TO_COMPILE):
        return question
    reporter.say(f"{question.subject.label}: trying to compile it")
    compiled, reporter.is_silent = _with_key(question, True), True  # the user never asked for it
    excused = executor.compiling_seconds
    try:
        return compiled if _plays_compiled(compiled, executor) else question
    finally:
        reporter.is_silent, executor.compiling_seconds = False, excused
