"""What is allowed in a config, but worth telling its author."""

import re
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from bandit_cli.algorithms import Algorithm
from bandit_cli.algorithms.base import doubling_warning
from bandit_cli.claims.claim import unmet
from bandit_cli.config.entries import Entry
from bandit_cli.config.experiment import Experiment
from bandit_cli.config.variants import Variant
from bandit_cli.environments import Environment
from bandit_cli.environments.corruption import Corrupted, plan_attack
from bandit_cli.environments.dynamic import without_comparator
from bandit_cli.environments.plain_environment import PlainEnvironment
from bandit_cli.execution.describing import algorithm_record, outline_record
from bandit_cli.plugins.conventions import arguments_of, parameter_names
from bandit_cli.plugins.foreign.names import role_in_a_round
from bandit_cli.profiles import profile_of
from bandit_cli.simulation import forms
from bandit_cli.simulation.feedback import Wrapping
from bandit_cli.theory.instance import Instance

# In the name of a parameter, the words that point to an arm, and those that make it a count.
_ARM_WORDS = {
    "arm",
    "arms",
    "action",
    "actions",
    "baseline",
    "control",
    "incumbent",
    "index",
    "idx",
}
_COUNT_WORDS = {"n", "k", "nb", "num", "number", "count", "per", "each", "max", "min", "top"}
_COUNT_WORDS |= {"pulls", "plays", "rounds", "steps", "samples", "size", "window", "period"}


def _is_by_arm(value: Any, sizes: set[int]) -> bool:
    """Equal values mean the same in any order."""
    if not isinstance(value, list | tuple | dict | np.ndarray) or getattr(value, "ndim", 1) == 0:
        return False
    values = value.values() if isinstance(value, dict) else value
    return len(value) in sizes and len(set(map(repr, values))) > 1


def _names_an_arm(key: str, value: Any, sizes: set[int]) -> bool:
    words = set(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", "_", key).lower()))
    values = value if isinstance(value, list | tuple | set) else [value]
    are_arms = all(type(each) is int and 0 <= each < max(sizes, default=0) for each in values)
    return bool(values and are_arms and words & _ARM_WORDS and not words & _COUNT_WORDS)


def _about_plugin(entry: Entry[Algorithm], sizes: set[int]) -> Iterator[str]:
    implementation = forms.implementation(entry.model)
    for key in Wrapping.model_fields.keys() & entry.model.settings():
        if key not in parameter_names(implementation):
            yield f"`{key}` goes to the class, which takes any keyword, and not to us"
    reading = forms.reading_of(entry.model)
    if reading and not reading.is_repeatable:
        yield (
            "one seed gave two different runs, so its results will not repeat. It may make a new "
            "generator as it plays, or keep state that its objects share"
        )
    arguments = (each.name for each in arguments_of(getattr(implementation, "update", None)))
    named = next((each for each in arguments if role_in_a_round(each) == "rewards"), None)
    if named and not entry.wrapping.takes:
        yield (
            f"`update` calls its argument `{named}`, but gets a loss, where lower is "
            "better. Add `takes: rewards` to its entry, or `takes: losses` if that is meant"
        )
    if not entry.shuffle_arms:
        return
    shuffled = "but each seed shows the arms in another order"
    for key, value in (forms.defaults(entry.model) | entry.model.settings()).items():
        if _is_by_arm(value, sizes):
            yield (
                f"`{key}` has as many values as there are arms, {shuffled}. If it has one for "
                "each, set `shuffle_arms: false`"
            )
        elif _names_an_arm(key, value, sizes):
            yield f"`{key}` seems to name an arm, {shuffled}. If it does, set `shuffle_arms: false`"


def algorithm_warnings(algorithm: Variant[Algorithm], sizes: set[int]) -> list[str]:
    """`sizes` are the numbers of arms that it meets."""
    entry = algorithm.entry
    found = [
        doubling_warning(entry.model),
        *(_about_plugin(entry, sizes) if entry.is_plugin else ()),
    ]
    return [f"{algorithm.family}: {each}" for each in found if each]


def how_it_was_read(algorithm: Variant[Algorithm]) -> str | None:
    """What was assumed of a class that does not follow our protocol."""
    entry = algorithm.entry
    if not (reading := forms.reading_of(entry.model)):
        return None
    text = f"it takes {reading.takes}, and is called as {reading.words}"
    if line := entry.bundle and entry.bundle.skipped_from:
        text += f"; the experiment in its file, from line {line}, is not run"
    return text


def _about_formulas(experiment: Experiment) -> Iterator[str]:
    variants: list[Variant[Any]] = [*experiment.examples, *experiment.algorithms]
    if guessed := [(x.family, x.formulas) for x in variants if x.formulas and x.formulas.guesses]:
        sizes = {(x.world.arms, t) for t in experiment.horizons for x in experiment.examples_at(t)}
        for (family, formulas), size in product(guessed, sorted(sizes)):
            yield from (f"{family}: {doubt}" for doubt in formulas.doubts(*size))


def _environment_warnings(environment: Variant[Environment]) -> Iterator[str]:
    model, world = environment.entry.model, without_comparator(environment.world)
    if isinstance(model, PlainEnvironment):
        yield from (f"{environment.family}: {each}" for each in model.warnings())
    if isinstance(world, Corrupted) and world.regime == "corrupted":
        dearest = plan_attack(world.corruption, world.source).dearest
        if dearest == 0:
            yield f"{environment.family}: tied best arms leave no gap to erase"
        elif world.corruption.level < dearest:
            cause = "the budget does not cover one round, so nothing is corrupted"
            yield f"{environment.label}: {cause}"


def config_warnings(experiment: Experiment) -> list[str]:
    """What may make the numbers mean something else than their author thinks."""
    sizes = {each.world.arms for each in experiment.examples}
    found = [text for each in experiment.algorithms for text in algorithm_warnings(each, sizes)]
    found += [text for each in experiment.examples for text in _environment_warnings(each)]
    return list(dict.fromkeys(found))


def _about_bounds(experiment: Experiment) -> Iterator[str]:
    algorithms = [algorithm_record(each) for each in experiment.algorithms]
    for environment in experiment.examples:
        shortest = Instance(outline_record(environment), experiment.horizons[0])
        for each in algorithms:
            if reason := unmet(profile_of(each).warns_unless, shortest, each):
                effect = f"T = {shortest.horizon:,} runs, but no bound is checked"
                yield f"{each.family}: {reason}; {effect}"


def cautions(experiment: Experiment) -> list[str]:
    """All that is said before any work."""
    notes = [*experiment.notes, *_about_formulas(experiment)]
    notes += [note for each in experiment.examples for note in each.entry.model.notes()]
    read = ((each.family, how_it_was_read(each)) for each in experiment.algorithms)
    notes += [f"{family}: {text}" for family, text in read if text]
    warnings = [*config_warnings(experiment), *_about_bounds(experiment)]
    lines = [*(f"note: {each}" for each in notes), *(f"warning: {each}" for each in warnings)]
    return list(dict.fromkeys(lines))
