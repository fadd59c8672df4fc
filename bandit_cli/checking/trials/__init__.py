"""The trials of an algorithm's code.

A trial is a function of the question. It raises FaultError or DoubtError if it finds something, and
otherwise returns None, the form that matched, or a phrase for what it could not try.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from bandit_cli.checking.clock import at_most
from bandit_cli.checking.findings import EVERY_CALL_RETURNS, DoubtError, FaultError, Finding
from bandit_cli.checking.question import Question
from bandit_cli.checking.textbook_names import algorithm_named
from bandit_cli.checking.trials import draws, estimates, exploring, extremes, same_as, seeds
from bandit_cli.checking.trials.textbook import Match, is_a_textbook_form
from bandit_cli.execution.backend import OutOfTimeError
from bandit_cli.plugins.foreign.generators import keeping_turns
from bandit_cli.simulation import forms


class Trial(NamedTuple):
    title: str
    run: Callable[[Any], Match | str | None]
    is_basic: bool = False  # after a fault in it, the other trials would only repeat that fault
    weight: int = 1  # its share of the time


LONG_RUN = Trial("long run", extremes.survives_a_long_run, weight=6)


def trials_for(question: Question) -> list[Trial]:
    """Return those that drive the algorithm a round at a time. learning.py has one more."""
    entry, reading = question.subject.variant.entry, question.subject.reading
    trials = [
        Trial("extreme losses", extremes.survives_extreme_losses, is_basic=True, weight=3),
        Trial("same seed, same run", seeds.repeats_itself, is_basic=True),
        Trial("no leak between objects", seeds.ignores_other_objects, is_basic=True),
    ]
    if not reading:
        trials.append(Trial("seeds differ", seeds.follows_its_seed))
        trials.append(Trial("draws follow probabilities", draws.draws_from_its_probabilities))
    elif reading.set_up and reading.is_repeatable and "reset" in reading.set_up.name.lower():
        trials.append(Trial(f"{reading.set_up.name}() forgets", seeds.forgets_when_reset))
    if reading and reading.first_failure:
        trials.append(Trial("first round", exploring.starts_by_itself))
    trials += _comparisons(question)
    if name := question.options.estimates:
        trials.append(Trial(f"`{name}` is unbiased", estimates.has_unbiased_estimates))
    if entry.is_plugin:  # how a built-in explores is known, and is meant
        trials.append(Trial("best arm anywhere", exploring.finds_the_best_arm_anywhere))
        trials.append(Trial("unlucky start", exploring.recovers_from_bad_luck, weight=2))
        trials.append(LONG_RUN)
    return trials


def _comparisons(question: Question) -> list[Trial]:
    entry, reference = question.subject.variant.entry, question.same_as
    if isinstance(reference, str):
        run = partial(is_a_textbook_form, str(algorithm_named(reference)), True)
        return [Trial(f"same as {reference}", run, weight=6)]
    if reference:
        return [Trial(f"same as {reference.label}", same_as.agrees_with_reference, weight=6)]
    is_as_written = entry.is_plugin and not (entry.wrapping.restart_every or entry.wrapping.clip)
    if is_as_written and (title := algorithm_named(forms.implementation(entry.model).__name__)):
        return [Trial(f"named as {title}", partial(is_a_textbook_form, title, False), weight=4)]
    return []


@dataclass(frozen=True)
class Outcome:
    """Of one trial. It has passed if the first three are None."""

    fault: Finding | None = None
    doubt: Finding | None = None
    untried: str | None = None
    form: str | None = None
    is_cut_short: bool = False

    @property
    def stops_a_run(self) -> bool:
        """This is true of a fault that the other trials would only meet again."""
        return bool(self.fault and self.fault.expected == EVERY_CALL_RETURNS)


def attempt(trial: Trial, given: Any, seconds: float) -> Outcome:
    try:
        with at_most(seconds), keeping_turns():
            found = trial.run(given)
    except FaultError as error:
        return Outcome(fault=replace(error.finding, trial=trial.title))
    except DoubtError as error:
        return Outcome(doubt=replace(error.finding, trial=trial.title))
    except OutOfTimeError:
        return Outcome(is_cut_short=True)
    return Outcome(form=found.form) if isinstance(found, Match) else Outcome(untried=found)
