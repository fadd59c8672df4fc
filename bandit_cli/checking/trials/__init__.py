"""The trials of an algorithm's code.

A trial is a function of the simulator. It raises FaultError if the code is at fault, and otherwise
returns None, or a phrase for what it could not try.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from bandit_cli.checking.question import Question
from bandit_cli.checking.simulator import RunFailedError, Simulator
from bandit_cli.checking.trials import draws, estimates, extremes, learning, same_as, seeds
from bandit_cli.checking.trials.driving import Fault, FaultError
from bandit_cli.plugins.output import printing_to_stderr


class Trial(NamedTuple):
    title: str
    run: Callable[[Simulator], str | None]
    is_basic: bool = False  # after a fault in it, the other trials would only repeat that fault


def _trials(question: Question) -> list[Trial]:
    trials = [
        Trial("extreme losses", extremes.survives_extreme_losses, is_basic=True),
        Trial("same seed, same run", seeds.repeats_itself, is_basic=True),
        Trial("no leak between objects", seeds.ignores_other_objects, is_basic=True),
        Trial("seeds differ", seeds.follows_its_seed),
        Trial("draws follow probabilities", draws.draws_from_its_probabilities),
    ]
    if question.same_as:
        trials.append(Trial(f"same as {question.same_as.label}", same_as.agrees_with_reference))
    if name := question.options.estimates:
        trials.append(Trial(f"`{name}` is unbiased", estimates.has_unbiased_estimates))
    return [*trials, Trial("beats uniform play", learning.learns)]


@dataclass
class Vetting:
    passed: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    untried: list[str] = field(default_factory=list)


def check_options(question: Question) -> None:
    """Raise InputError if a trial that was asked for does not fit the algorithm."""
    if name := question.options.estimates:
        with printing_to_stderr():
            estimates.check_attribute(question, name)


def vet(simulator: Simulator) -> Vetting:
    found = Vetting()
    for trial in _trials(simulator.question):
        try:
            untried = trial.run(simulator)
        except FaultError as error:
            found.faults.append(replace(error.fault, trial=trial.title))
            if trial.is_basic:
                break
        except RunFailedError as error:
            found.faults.append(fault_of_run(error))
        else:
            if untried:
                found.untried.append(untried)
            else:
                found.passed.append(trial.title)
    return found


def fault_of_run(error: RunFailedError) -> Fault:
    match, label = error.cell.match, error.cell.environment.label
    message = f"A run on {label} failed.\n{error.cause}"
    return Fault(message, match.world.arms, match.horizon, trial="runs to the end")
