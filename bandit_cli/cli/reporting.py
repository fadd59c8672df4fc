"""`table`, `verify` and `report`, which start from results."""

import json
import sys
from collections.abc import Callable
from dataclasses import replace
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
from bandit_cli.cli.studies import folder_argument, naming_options, read_chosen, read_studies
from bandit_cli.errors import InputError
from bandit_cli.terminal import paragraph, terminal_width

if TYPE_CHECKING:
    from bandit_cli.reporting.naming import Names

_TABLES = (*"1234", "corruption", "claims", "published", "league", "comparison", "results")


def format_option(*choices: str) -> Callable[[Any], Any]:
    return click.option(
        "--format", "file_format", type=click.Choice(choices), default=choices[0], show_default=True
    )


def _names(texts: dict[str, str], is_the_papers: bool) -> "Names":
    from bandit_cli.reporting.naming import Names, checked_maths
    from bandit_cli.reporting.paper import NAMES

    if is_the_papers:  # whose tables have names of their own
        texts = {NAMES.get(name, name): text for name, text in texts.items()}
    return Names({name: checked_maths(text, "label") for name, text in texts.items()})


table_format = format_option("text", "markdown", "latex", "csv", "json")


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
@click.option("--all", "everything", is_flag=True, help="The long tables, as in a pipe.")
@naming_options
@click.option("--digits", type=click.IntRange(0, 15), metavar="N", help="Decimals of each number.")
@click.option("--bare", is_flag=True, help="LaTeX tabulars alone; by default, of the results.")
def table(
    folder: Path,
    file_format: str,
    only: tuple[str, ...],
    brief: bool,
    paper: bool,
    long: bool,
    check: bool,
    everything: bool,
    digits: int | None,
    bare: bool,
    output: Path | None,
    **naming: Any,
) -> None:
    """Print the paper's tables with measured columns, and on a terminal the results first.

    DIR is one experiment, or a folder of them.
    """
    from bandit_cli.reporting.contents import answers, build_tables, first_screen
    from bandit_cli.reporting.formats import FOR_PROGRAMS
    from bandit_cli.reporting.formats.latex import as_bare_latex
    from bandit_cli.reporting.paper.table_2.table import table_2, unmet_ticks
    from bandit_cli.reporting.reproduction import Reproduction
    from bandit_cli.reporting.tables.labelling import renamed

    if paper and not set(only) <= set("234"):
        raise InputError("with --paper, --only takes 2, 3 or 4")
    if bare and file_format not in ("text", "latex"):
        raise InputError(f"--bare writes LaTeX, and not {file_format}")
    studies, texts = read_chosen(folder, **naming)
    is_for_a_terminal = file_format == "text" and output is None and terminal_width()
    names, left_out = _names(texts, paper), list[str]()
    if paper:
        tables = [each for each in Reproduction(studies).tables if each.key in only or not only]
    elif is_for_a_terminal and not (only or long or check or everything or bare):
        tables, left_out = first_screen(studies, brief)
    else:
        tables = build_tables(studies, brief, only or (("results",) if bare else ()))
    as_rows = long or file_format in FOR_PROGRAMS
    shown = [renamed(each if as_rows else each.for_reading, names) for each in tables]
    shown = [each if digits is None else replace(each, digits=digits) for each in shown]
    if left_out and len(studies) == 1:
        found = answers(studies[0], shown, names)
        say("".join(f"{each}\n\n" for answer in found for each in answer.sentences)[:-1])
    if bare:
        emit(as_bare_latex(shown), output)
    else:
        show_tables(shown, file_format, output)
    if left_out:
        say("\n".join(["", *left_out]))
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
    "--sharp",
    is_flag=True,
    help="Also exit 1 if an upper bound never held where uniform play would fail.",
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
@naming_options
def report(folder: Path, **naming: Any) -> None:
    """Write everything to one offline DIR/report.html."""
    from bandit_cli.reporting.report import render_report

    page = render_report(*read_chosen(folder, **naming)).encode(errors="replace")
    show_path(write_drawing(folder, "report.html", page))


COMMANDS = (table, verify, report)
