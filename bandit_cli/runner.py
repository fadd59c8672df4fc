"""One experiment, from its plan to its result files."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bandit_cli.config.experiment import Experiment
from bandit_cli.errors import RunError
from bandit_cli.execution.cautions import cautions
from bandit_cli.execution.executor import Executor
from bandit_cli.execution.interrupts import reliable_interrupts
from bandit_cli.execution.plan import Cell, Plan
from bandit_cli.execution.progress import Reporter
from bandit_cli.execution.publishing import Companions, publish
from bandit_cli.plugins.output import printing_to_stderr
from bandit_cli.search.choosing import choose_cells
from bandit_cli.storage.folder import claimed
from bandit_cli.storage.results import StoredResults, load
from bandit_cli.text import counted


@dataclass(frozen=True)
class Outcome:
    results: StoredResults | None  # None if no cell finished
    failure: str | None


@contextmanager
def executing(folder: Path, reporter: Reporter, has_plugin: bool) -> Iterator[None]:
    """Hold the folder's lock, for an executor to work in it."""
    try:
        with (
            reliable_interrupts(),
            claimed(folder, reporter.warn),
            printing_to_stderr() if has_plugin else nullcontext(),
        ):
            yield
    except OSError as error:
        fix = "Finished work is kept; mend that and run again"
        raise RunError(f"cannot write to {folder}: {error.strerror or error}. {fix}") from None


def run_experiment(
    experiment: Experiment,
    output: Path,
    jobs: int | None = None,
    force: bool = False,
    client: Any = None,
    quiet: bool = False,
    read: Callable[[Path], StoredResults] = load,
    companions: Companions | None = None,
) -> Outcome:
    """The results are `read` under the folder's lock, before a waiting run can replace them."""
    folder, reporter = output / experiment.name, Reporter(quiet)
    for caution in cautions(experiment):
        reporter.once(caution)
    with executing(folder, reporter, experiment.has_plugin):
        with closing(Executor(folder, reporter, jobs, force, client)) as executor:
            work = choose_cells(experiment, executor)
            plan = executor.plan(work.cells)
            reporter.say(_announcement(experiment, plan))
            executor.compute(plan, experiment.name)
        work.failed[:0] = [cell for cell in work.cells if cell.key in executor.failures]
        work.cells = [cell for cell in work.cells if cell.key not in executor.failures]
        if work.cells:
            publish(work, executor.cache, folder, reporter.once, companions)
        results = read(folder) if work.cells else None
    return Outcome(results, _failure_report(work.failed, executor.failures))


def _announcement(experiment: Experiment, plan: Plan) -> str:
    missing = plan.missing_runs
    parts = [f"{counted(missing, 'run')} to compute", f"{plan.runs - missing:,} cached"]
    if resumed := sum(len(task.seeds) for task in plan.tasks if task.saved):
        parts.append(f"{resumed:,} resumed in mid-run")
    return f"{experiment.name}: {', '.join(parts)}"


def _failure_report(failed: list[Cell], failures: dict[str, str]) -> str | None:
    by_cause = defaultdict(list)
    for cell in failed:
        by_cause[failures[cell.key]].append(cell)
    parts = [
        f"{cells[0]} failed{f', as did {len(cells) - 1} more' if len(cells) > 1 else ''}:\n{cause}"
        for cause, cells in by_cause.items()
    ]
    return "\n\n".join(parts) or None
