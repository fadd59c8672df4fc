"""`table`, `verify` and `report`, which start from results."""

import gc
import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bandit_cli.cli.completion import result_folders
from bandit_cli.cli.output import (
    emit,
    file_option,
    say,
    show_path,
    show_tables,
    width_for,
    write_drawing,
)
from bandit_cli.errors import InputError
from bandit_cli.terminal import paragraph
from bandit_cli.text import counted

if TYPE_CHECKING:
    from bandit_cli.reporting.study import Study

_TABLES = (*"1234", "corruption", "claims", "published", "league", "comparison", "results")


def format_option(*choices: str) -> Callable[[Any], Any]:
    return click.option(
        "--format", "file_format", type=click.Choice(choices), default=choices[0], show_default=True
    )


table_format = format_option("text", "markdown", "latex", "csv", "json")
folder_argument = click.argument("folder", type=Path, metavar="DIR", shell_complete=result_folders)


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


@click.command()
@folder_argument
@table_format
@file_option
@click.option(
    "--only",
    multiple=True,
    type=click.Choice(_TABLES),
    metavar="TABLE",
    help=f"Just this table: {', '.join(_TABLES)}. Can be repeated.",
)
@click.option(
    "--brief",
    is_flag=True,
    help="Leave out large sweeps and other regimes' rows, and pair only neighbours in rank.",
)
@click.option("--paper", is_flag=True, help="Tables 2, 3 and 4 as the paper prints them.")
@click.option(
    "--long",
    is_flag=True,
    help="Table 2, or those of --paper, with a row of details for each cell.",
)
@click.option("--check", is_flag=True, help="Exit 1 unless every tick of Table 2 agrees.")
def table(
    folder: Path,
    file_format: str,
    only: tuple[str, ...],
    brief: bool,
    paper: bool,
    long: bool,
    check: bool,
    output: Path | None,
) -> None:
    """Print the paper's tables with measured columns.

    DIR is one experiment, or a folder of them.
    """
    from bandit_cli.reporting.contents import build_tables
    from bandit_cli.reporting.formats import FOR_PROGRAMS
    from bandit_cli.reporting.paper.table_2.table import table_2, unmet_ticks
    from bandit_cli.reporting.reproduction import Reproduction

    if paper and not set(only) <= set("234"):
        raise InputError("with --paper, --only takes 2, 3 or 4")
    studies = read_studies(folder)
    if paper:
        tables = [each for each in Reproduction(studies).tables if each.key in only or not only]
    else:
        tables = build_tables(studies, brief, only)
    as_rows = long or file_format in FOR_PROGRAMS
    show_tables(tables if as_rows else [each.for_reading for each in tables], file_format, output)
    if check:
        unmet = unmet_ticks(
            next((each for each in tables if each.key == "2"), None) or table_2(studies)
        )
        for line in unmet:
            say(line, err=True)
        raise SystemExit(1 if unmet else 0)


@click.command()
@click.argument("folder", type=Path, metavar="[DIR]", required=False, shell_complete=result_folders)
@format_option("text", "json")
@file_option
@click.option("--all", "everything", is_flag=True, help="A line for every check, as in a pipe.")
@click.option("--summary", is_flag=True, help="One screen, as on a terminal.")
@click.option(
    "--sharp", is_flag=True, help="Also exit 1 if a bound was only checked where it is vacuous."
)
def verify(
    folder: Path | None,
    file_format: str,
    everything: bool,
    summary: bool,
    sharp: bool,
    output: Path | None,
) -> None:
    """Check the paper's claims, and exit 1 if one is violated or doubtful.

    With DIR, also check every finite bound, lemma and claim of your own against those results.
    """
    from bandit_cli.claims.testing import FAILING
    from bandit_cli.numerals import finite_or_none
    from bandit_cli.reporting import verification
    from bandit_cli.reporting.verdicts import as_line, never_tested, summary_text, tally

    studies = read_studies(folder) if folder else []
    findings, width = verification.verify(studies), width_for(output)
    if file_format == "json":
        text = json.dumps({"claims": finite_or_none(list(map(vars, findings)))}, indent=1)
    elif studies and not everything and (summary or (output is None and sys.stdout.isatty())):
        text = summary_text(studies, findings, width)
    else:
        text = "\n".join(
            [*(as_line(each, width) for each in findings), paragraph(tally(findings), width)]
        )
    emit(text, output)
    untested = never_tested(studies, findings) if sharp else []
    for line in untested:
        say(line, err=True)
    raise SystemExit(1 if untested or any(each.verdict in FAILING for each in findings) else 0)


@click.command()
@folder_argument
def report(folder: Path) -> None:
    """Write everything to one offline DIR/report.html."""
    from bandit_cli.reporting.report import render_report

    page = render_report(read_studies(folder)).encode(errors="replace")
    show_path(write_drawing(folder, "report.html", page))


COMMANDS = (table, verify, report)
