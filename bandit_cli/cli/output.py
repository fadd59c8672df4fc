"""Sending a command's result to standard output, or to a file."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from bandit_cli.terminal import fitted, terminal_width
from bandit_cli.text import printable

if TYPE_CHECKING:
    from bandit_cli.reporting.tables.model import ReportTable

file_option = click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, readable=False, path_type=Path),
    metavar="FILE",
    help="Write to this file, in UTF-8, instead of printing.",
)


def folder_option(meaning: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    return click.option(
        "-o",
        "--output",
        type=Path,
        default="results",
        metavar="DIR",
        show_default=True,
        help=meaning,
    )


def say(message: str, err: bool = False) -> None:
    """Sentences, which are wrapped on a terminal."""
    click.echo(fitted(printable(message), sys.stderr if err else sys.stdout), err=err)


def width_for(output: Path | None) -> int | None:
    return terminal_width() if output is None or str(output) == "-" else None


def show_tables(
    tables: list["ReportTable"], file_format: str = "text", output: Path | None = None
) -> None:
    from bandit_cli.reporting.formats import FORMATS
    from bandit_cli.reporting.formats.plain import as_text

    is_text = file_format == "text"
    emit(as_text(tables, width_for(output)) if is_text else FORMATS[file_format](tables), output)


def write_drawing(folder: Path, name: str, content: bytes) -> Path:
    """Replace a figure or a report. In an experiment's folder, it is recorded as ours."""
    from bandit_cli.storage.folder import has_results
    from bandit_cli.storage.ownership import record_drawing

    replace_file(path := folder / name, content)
    if has_results(folder):
        record_drawing(folder, path, content)
    return path


def show_path(path: Path) -> None:
    click.echo(printable(str(path)))


def emit(text: str, output: Path | None) -> None:
    if output is None or str(output) == "-":
        click.echo(text)
        return
    content = f"{text}\n".encode(errors="backslashreplace")
    if output.is_symlink() or (output.exists() and not output.is_file()):
        output.write_bytes(content)  # a link, pipe or device must stay what it is
    else:
        replace_file(output, content)


def replace_file(path: Path, content: bytes) -> None:
    from bandit_cli.storage.atomic import replacing

    try:
        if not path.parent.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft:
            draft.write_bytes(content)
    except OSError as error:  # it would name the draft, which means nothing to the user
        raise OSError(error.errno, error.strerror, str(path)) from None
