"""From an experiment to the cells that it reports."""

from collections import defaultdict
from itertools import product

from bandit_cli.config.experiment import Experiment
from bandit_cli.execution.executor import Executor
from bandit_cli.execution.manifests import Publication
from bandit_cli.execution.plan import cells_of
from bandit_cli.search.objective import objective_for
from bandit_cli.search.precision import with_enough_seeds
from bandit_cli.search.sampling import sample_in_step
from bandit_cli.search.tuning import Tuning
from bandit_cli.search.worst_case import WorstCaseSearch
from bandit_cli.text import counted


def choose_cells(experiment: Experiment, executor: Executor) -> Publication:
    chosen = Publication(experiment, cells_of(experiment))
    if experiment.spaces:
        _add_winners(chosen, experiment, executor)
        chosen.cells.sort(key=lambda cell: cell.environment.path)
    if experiment.tuned:
        _add_tuned(chosen, experiment, executor)
    if wanted := experiment.precision:
        executor.reporter.say(f"{experiment.name}: choosing each cell's seeds from pilot runs")
        pilots = {cell: with_enough_seeds(cell, wanted) for cell in chosen.cells}
        sized, failed = sample_in_step(executor, pilots, "pilot runs")
        chosen.cells = list(sized.values())
        chosen.failed += failed.values()
    return chosen


def _add_tuned(chosen: Publication, experiment: Experiment, executor: Executor) -> None:
    algorithms = [each for each in experiment.algorithms if each.label in experiment.tuned]
    grid = product(algorithms, experiment.tuning_groups, experiment.horizons)
    tunings = [Tuning(experiment, *each) for each in grid]
    size, trials = counted(len(tunings), "tuning"), counted(experiment.tune.trials, "trial")
    executor.reporter.say(f"{experiment.name}: {size} of {trials}")
    finished, failed = sample_in_step(executor, {each: each.run() for each in tunings}, "tuning")
    chosen.failed += failed.values()
    for each in finished:
        chosen.cells += each.cells()
        chosen.tunings += each.records()
        chosen.trials += each.rows()
    pairs = product(experiment.environments, experiment.algorithms)
    places = {(first.label, second.label): n for n, (first, second) in enumerate(pairs)}
    chosen.cells.sort(key=lambda cell: places[cell.environment.label, cell.algorithm.label])


def _add_winners(chosen: Publication, experiment: Experiment, executor: Executor) -> None:
    grid = product(experiment.spaces, experiment.algorithms, experiment.horizons)
    searches = [
        WorstCaseSearch(experiment, space, algorithm, horizon, objective_for(experiment, algorithm))
        for space, algorithm, horizon in grid
    ]
    size = f"{len(searches):,} {'search' if len(searches) == 1 else 'searches'}"
    trials = counted(experiment.search.trials, "trial")
    executor.reporter.say(f"{experiment.name}: {size} of {trials}")
    explorations = {each: each.explore() for each in searches}
    explored, failed = sample_in_step(executor, explorations, "searching")
    winners = defaultdict(list)
    for each in explored:
        winners[each.space].append(each.winner.point)
    races = {each: each.race_against(winners[each.space]) for each in explored}
    finished, failed_late = sample_in_step(executor, races, "the last race")
    chosen.failed += [*failed.values(), *failed_late.values()]
    for each in finished:
        recording = experiment.recording(each.algorithm)
        chosen.cells.append(each.cell(each.winner, recording, experiment.seeds))
        chosen.searches.append(each.record())
        chosen.trials += each.rows()
