"""`bandit run --dry-run`: the work and its size."""

from bandit_cli import limits
from bandit_cli.config.experiment import Experiment
from bandit_cli.execution.plan import Plan, cells_of, make_cell, make_plan
from bandit_cli.lanes import WIDTH
from bandit_cli.numerals import number
from bandit_cli.reporting.tables.model import ReportTable, Row
from bandit_cli.search.tuning import most_tuning_runs
from bandit_cli.search.worst_case import most_runs
from bandit_cli.storage.cache import Cache
from bandit_cli.text import counted

_HEADINGS = {
    "environment": "environment",
    "algorithm": "algorithm",
    "arms": "K",
    "horizon": "T",
    "runs": "runs",
    "missing": "to compute",
    "trials": "search runs, at most",
}


def _search_rows(experiment: Experiment) -> list[Row]:
    settings, rivals = experiment.search, len(experiment.algorithms) * len(experiment.horizons) - 1
    trial_runs = most_runs(settings.trials, settings.seeds, rivals)
    return [
        {"environment": space.label, "algorithm": algorithm.label, "horizon": horizon}
        | {"arms": space.example.world.arms, "runs": len(experiment.seeds), "trials": trial_runs}
        for space in experiment.spaces
        for algorithm in experiment.algorithms
        for horizon in experiment.horizons
    ]


def _tuning_rows(experiment: Experiment) -> list[Row]:
    trial_runs = most_tuning_runs(experiment.tune.trials, experiment.tune.seeds)
    return [
        {"environment": each.label, "algorithm": label, "horizon": horizon}
        | {"arms": each.at(horizon).world.arms, "runs": len(experiment.seeds), "trials": trial_runs}
        for each in experiment.environments
        for label in experiment.tuned
        for horizon in experiment.horizons
    ]


def _block_megabytes(experiment: Experiment, plan: Plan) -> float:
    """Of the largest block, with a search's example standing for its candidates."""
    searched = [
        make_cell(
            space.at(horizon).example, algorithm, horizon, experiment.checkpoints, experiment.seeds
        )
        for space in experiment.spaces
        for algorithm in experiment.algorithms
        for horizon in experiment.horizons
    ]
    tasks = plan.tasks + make_plan(searched, None, workers=1).tasks
    values = (-(-len(x.seeds) // WIDTH) * WIDTH * x.cell.match.stored_values for x in tasks)
    return 8e-6 * max(values, default=0)


def workload_table(experiment: Experiment, cache: Cache | None) -> ReportTable:
    plan = make_plan(cells_of(experiment), cache, workers=1)
    rows = [
        cell.record().model_dump()
        | {
            "arms": cell.match.world.arms,
            "runs": len(cell.seeds),
            "missing": len(plan.missing(cell)),
        }
        for cell in plan.cells
    ]
    rounds = sum(task.rounds_left for task in plan.tasks)
    points = sum(len(cell.seeds) * len(cell.match.rounds) for cell in plan.cells)
    notes = [
        f"{counted(plan.runs, 'run')}, of which {plan.missing_runs:,} to compute: "
        f"{number(rounds)} rounds. The curves will have {counted(points, 'row')}."
    ]
    if searches := _search_rows(experiment) or _tuning_rows(experiment):
        noun, settings = (
            ("Tunings", experiment.tune) if experiment.tuned else ("Searches", experiment.search)
        )
        most = sum((row["trials"] + row["runs"]) * row["horizon"] for row in searches)
        notes = notes[: len(rows)]
        notes.append(
            f"{noun}: {len(searches):,} of {counted(settings.trials, 'trial')} each. "
            f"With their winners they take at most {number(most)} rounds, less what is cached."
        )
    if traced := experiment.most_trace_rows:
        limit = f"the limit is {limits.TRACE_ROWS:,}"
        notes.append(f"The trace will have up to {counted(traced, 'row')}; {limit}.")
    if (megabytes := _block_megabytes(experiment, plan)) >= 1:
        notes.append(
            f"Windows and histories take up to {megabytes:,.0f} MB in each worker, and as much "
            "again while it saves its progress."
        )
    if experiment.precision:
        notes.append("These are the most runs. Pilot runs, at most half as many, choose the seeds.")
    title = f"{experiment.name}: dry run"
    return ReportTable("work", title, _HEADINGS, rows + searches, notes, ("environment",))
