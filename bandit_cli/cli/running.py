"""`run` and `bounds`, which start from configs."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bandit_cli.cli import completion
from bandit_cli.cli.inline import Inline, config_file, config_path, inline_options
from bandit_cli.cli.output import file_option, folder_option, say, show_tables
from bandit_cli.cli.reporting import table_format
from bandit_cli.errors import InputError, RunError
from bandit_cli.plugins.output import discard, is_closed_pipe

if TYPE_CHECKING:
    from bandit_cli.config.experiment import Experiment
    from bandit_cli.execution.publishing import Companions
    from bandit_cli.storage.results import StoredResults

overrides_option = click.option(
    "--set",
    "overrides",
    multiple=True,
    metavar="KEY=VALUE",
    help="Change the config, as in seeds=8 or environments.0.variances=0.01.",
)


def execution_options(command: Callable[..., None]) -> Callable[..., None]:
    """`--set`, and what `run_each` takes."""
    options = (
        click.option(
            "-j",
            "--jobs",
            type=click.IntRange(min=1),
            metavar="N",
            help="Processes.  [default: the usable cores]",
        ),
        overrides_option,
        click.option("--force", is_flag=True, help="Ignore the cache."),
        click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler."),
        click.option("-q", "--quiet", is_flag=True, help="Show no progress."),
    )
    for option in reversed(options):
        command = option(command)
    return command


@click.command()
@click.argument("configs", nargs=-1, metavar="[CONFIG]...", shell_complete=completion.configs)
@folder_option("Where each experiment's folder goes.")
@execution_options
@click.option("--dry-run", is_flag=True, help="List the work and its size, and write nothing.")
@inline_options
def run(
    configs: tuple[str, ...], output: Path, overrides: tuple[str, ...], dry_run: bool, **how: Any
) -> None:
    """Simulate, store the results and print a summary.

    CONFIG is a YAML file or a bundled config's name. Only what the cache lacks is computed.
    A config that names a plug-in runs that code. For a quick look, no config is needed:

    \b
      bandit run --means 0.4,0.5,0.5 --algorithms lb-inf-v,ucb1 --horizon 1e5
    """
    from bandit_cli.storage.results import open_results

    if inline := Inline.taken_from(how).config(configs, overrides):
        experiments = checked_experiments([inline], (), output)
    else:
        experiments = checked_experiments(list(dict.fromkeys(configs)), overrides, output)
    if dry_run:
        for experiment in experiments:
            _list_work(experiment, output / experiment.name, how["force"])
        return
    companions = partial(config_file, inline) if inline else None
    for results in run_each(experiments, output, open_results, **how, companions=companions):
        if inline:
            say(f"The config is in {config_path(results.path)}", err=True)
        _summarise(results)


def run_each(
    experiments: list["Experiment"],
    output: Path,
    read: Callable[[Path], "StoredResults"],
    jobs: int | None,
    force: bool,
    scheduler: str | None,
    quiet: bool,
    companions: "Companions | None" = None,
) -> Iterator["StoredResults"]:
    """A run that fails is reported at the end, so that it does not hold up the others."""
    from bandit_cli.execution.cluster import connected
    from bandit_cli.runner import run_experiment

    failures = []
    with connected(scheduler) if scheduler else nullcontext() as client:
        for experiment in experiments:
            outcome = run_experiment(
                experiment, output, jobs, force, client, quiet, read, companions
            )
            if outcome.results:
                yield outcome.results
            if outcome.failure:
                failures.append(outcome.failure)
    if failures:
        raise RunError("\n\n".join(failures))


def checked_experiments(
    configs: Sequence[str | dict[str, Any]], overrides: tuple[str, ...], output: Path
) -> list["Experiment"]:
    from bandit_cli.config.experiment import load_experiment
    from bandit_cli.storage.folder import check_usable

    experiments = [load_experiment(config, overrides) for config in configs]
    name, uses = Counter(each.name.casefold() for each in experiments).most_common(1)[0]
    if uses > 1:
        raise InputError(f"{uses} of the configs have the name `{name}`; give each its own `name`")
    for experiment in experiments:
        check_usable(output / experiment.name)
    return experiments


def _summarise(results: "StoredResults") -> None:
    from bandit_cli.reporting.contents import answers, summary_tables
    from bandit_cli.reporting.study import Study

    tables = summary_tables(study := Study(results))
    sentences = [each for answer in answers(study, tables) for each in answer.sentences]
    try:
        show_tables(tables)
        say("\n\n".join([f"Results are in {results.path}", *sentences]) + "\n")
    except OSError as error:
        if not is_closed_pipe(error):
            raise
        discard(sys.stdout)  # the reader has seen enough, but the other configs must still run


def _list_work(experiment: "Experiment", folder: Path, force: bool) -> None:
    from bandit_cli.preview.workload import workload_table
    from bandit_cli.storage.cache import Cache

    _warn(experiment)
    show_tables([workload_table(experiment, None if force else Cache(folder / "cache"))])


def _warn(experiment: "Experiment") -> None:
    from bandit_cli.execution.cautions import cautions

    for caution in cautions(experiment):
        say(caution, err=True)


@click.command()
@click.argument("config", shell_complete=completion.configs)
@overrides_option
@table_format
@file_option
def bounds(config: str, overrides: tuple[str, ...], file_format: str, output: Path | None) -> None:
    """Print a config's bounds, with no simulation."""
    from bandit_cli.config.experiment import load_experiment
    from bandit_cli.preview.bounds import formula_tables

    experiment = load_experiment(config, overrides)
    _warn(experiment)
    show_tables(formula_tables(experiment), file_format, output)


COMMANDS = (run, bounds)
