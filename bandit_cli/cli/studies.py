"""What the commands that start from results share: the folder, and the choice of names."""

import gc
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bandit_cli.cli.completion import algorithms, result_folders
from bandit_cli.cli.output import say
from bandit_cli.text import counted

if TYPE_CHECKING:
    from bandit_cli.reporting.study import Study

NAMES_HELP = "These alone, in this order. Can be repeated, and can be a glob."

folder_argument = click.argument("folder", type=Path, metavar="DIR", shell_complete=result_folders)
_NAMING = (
    click.option(
        "--algorithms", multiple=True, metavar="NAME", shell_complete=algorithms, help=NAMES_HELP
    ),
    click.option(
        "--label",
        "labels",
        multiple=True,
        metavar="NAME=TEXT",
        help="What to call an algorithm or an environment; it may have $mathematics$. "
        "Can be repeated.",
    ),
    click.option("--printed-names", is_flag=True, help="Name built-ins as papers print them."),
)


def naming_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for option in reversed(_NAMING):
        command = option(command)
    return command


def texts_for(studies: list["Study"], labels: tuple[str, ...], is_printed: bool) -> dict[str, str]:
    from bandit_cli.reporting.choosing import printed_names, split_labels

    return (printed_names(studies) if is_printed else {}) | split_labels(studies, labels)


def read_chosen(
    folder: Path, algorithms: tuple[str, ...], labels: tuple[str, ...], printed_names: bool
) -> tuple[list["Study"], dict[str, str]]:
    """Return the studies with those algorithms alone, and the text for each name."""
    from bandit_cli.reporting.choosing import check_names, with_algorithms

    studies = read_studies(folder)
    check_names(studies, texts := texts_for(studies, labels, printed_names), algorithms)
    return with_algorithms(studies, algorithms), texts


def read_studies(folder: Path) -> list["Study"]:
    from bandit_cli.reporting.study import Study
    from bandit_cli.storage.results import load_all

    gc.set_threshold(100_000)  # results are many small objects, which live until the end
    studies = [Study(results) for results in load_all(folder)]
    for study in studies:
        if failed := len(study.record.failed_cells):
            message = f"warning: {study.name} lacks {counted(failed, 'cell')} whose runs failed"
            say(message, err=True)
        for warning in study.record.warnings:
            say(f"warning: {study.name}: {warning}", err=True)
    return studies
