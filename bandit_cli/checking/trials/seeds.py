"""The trials of whether a run is decided by its seed, and by nothing else."""

import pickle
from functools import partial

from bandit_cli.arrays import Floats
from bandit_cli.checking.question import Question
from bandit_cli.checking.simulator import Simulator
from bandit_cli.checking.trials.driving import Fault, FaultError, Run, raise_shortest, random_losses
from bandit_cli.plugins.randomness import GENERATORS

_ROUNDS = 200


def repeats_itself(simulator: Simulator) -> None:
    _compare_two_runs(simulator.question, beside_another=False)


def ignores_other_objects(simulator: Simulator) -> None:
    _compare_two_runs(simulator.question, beside_another=True)


def _compare_two_runs(question: Question, beside_another: bool) -> None:
    size = question.size_for_trials
    rounds = min(size.horizon, _ROUNDS)
    tables = (
        random_losses(0, rounds, size.arms, is_binary=True),
        random_losses(1, rounds, size.arms),
    )
    raise_shortest((partial(_play_twice, question, beside_another), table) for table in tables)


def _play_twice(question: Question, beside_another: bool, table: Floats) -> None:
    start = partial(Run, question.subject, question.size_for_trials)
    first = start(seed=0).play(table).plays
    second = start(seed=0)
    other = start(seed=1) if beside_another else None
    for expected, losses in zip(first, table, strict=True):
        if other:
            other.play(1 - losses[None])
        if (arm := second.select()) != expected:
            where = " while another object was playing" if other else ""
            raise second.fault(
                f"the same seed and losses gave arm {expected} once, and then arm {arm}{where}."
                " Take all randomness from `rng`, and keep all state on `self`."
            )
        second.update(arm, losses[arm])


def follows_its_seed(simulator: Simulator) -> None:
    """Look for a generator that is used, and that starts alike under two seeds."""
    subject, size = simulator.question.subject, simulator.question.size_for_trials
    run, other = Run(subject, size, seed=0), Run(subject, size, seed=1)
    at_start, at_others_start = _generator_states(run), _generator_states(other)
    at_end = _generator_states(run.play(random_losses(0, min(size.horizon, _ROUNDS), size.arms)))
    for name, state in at_start.items():
        if state == at_others_start.get(name) and state != at_end.get(name):
            message = f"`{name}` starts alike for every seed, so all runs make the same draws."
            raise FaultError(Fault(f"{message} Use the `rng` that `__init__` is given.", *size))


def _generator_states(run: Run) -> dict[str, bytes]:
    attributes = run.attributes.items()
    return {name: pickle.dumps(each) for name, each in attributes if isinstance(each, GENERATORS)}
