"""What is allowed in a config, but worth telling its author."""

from bandit_cli.algorithms.lb_inf_v import VarianceAdaptive
from bandit_cli.config.experiment import Experiment
from bandit_cli.environments.corruption import Corrupted
from bandit_cli.theory.horizon import theory_horizon


def cautions(experiment: Experiment) -> list[str]:
    found = [f"note: {note}" for note in experiment.notes]
    needs_theory = any(
        isinstance(each.entry.model, VarianceAdaptive) for each in experiment.algorithms
    )
    for environment in experiment.environments:
        world, least = environment.world, theory_horizon(environment.world.arms)
        found += [f"note: {note}" for note in environment.entry.model.notes()]
        if needs_theory and experiment.horizons[0] < least:
            found.append(
                f"warning: the theory of lb-inf-v needs T ≥ max(55, K) = {least}; "
                "shorter horizons run, but no bound is checked"
            )
        if isinstance(world, Corrupted) and world.corruption.level > 0:
            if world.dearest == 0:
                found.append(f"warning: {environment.family}: tied best arms leave no gap to erase")
            elif world.corruption.level < world.dearest:
                cause = "the budget does not cover one round, so nothing is corrupted"
                found.append(f"warning: {environment.label}: {cause}")
    return list(dict.fromkeys(found))
