"""`clean` and `list results`, which look after folders of results."""

from datetime import datetime
from pathlib import Path

import click

from bandit_cli.cli.completion import result_folders
from bandit_cli.cli.output import say, show_tables
from bandit_cli.text import counted, some_of


def size_text(size: float) -> str:
    for unit in ("B", "kB", "MB", "GB"):
        if size < 999.5 or unit == "GB":
            break
        size /= 1000
    return f"{size:.3g} {unit}" if size < 1000 else f"{size:,.0f} {unit}"


def list_results(folder: Path) -> None:
    from bandit_cli.reporting.tables.model import ReportTable
    from bandit_cli.storage.inventory import experiments_in

    rows, spare = [], 0
    for each in experiments_in(folder):
        name = each.path.name if each.path == folder else each.path.relative_to(folder).as_posix()
        date = f"{datetime.fromtimestamp(each.modified()):%Y-%m-%d %H:%M}"
        rows.append([name, date, size_text(each.size()), each.state()])
        spare += sum(waste.size for waste in each.waste())
    if not rows:
        say(f"There are no results in {folder}; `bandit run` makes them.")
        return
    headings = {key: key for key in ("experiment", "date", "size", "state")}
    notes = [f"`bandit clean` can free {size_text(spare)} of this."] if spare else []
    records = [dict(zip(headings, row, strict=True)) for row in rows]
    show_tables([ReportTable("folders", f"Results in {folder}", headings, records, notes)])


@click.command()
@click.argument(
    "folder", type=Path, default="results", metavar="[DIR]", shell_complete=result_folders
)
@click.option("--dry-run", is_flag=True, help="Say what would be freed, and remove nothing.")
def clean(folder: Path, dry_run: bool) -> None:
    """Remove caches and earlier results.

    DIR is one experiment, or a folder of them; by default `results`. Current results and your own
    files stay. Without its cache, the next run of a config computes everything again.
    """
    from bandit_cli.storage import inventory

    cleaning = inventory.clean(folder, dry_run)
    for waste in cleaning.waste:
        say(f"{waste.folder}: {size_text(waste.size)} of {waste.kind}")
    total = size_text(sum(waste.size for waste in cleaning.waste))
    verb = "This would free" if dry_run else "Freed"
    say(f"{verb} {total}." if cleaning.waste else "Nothing to remove.")
    if spared := cleaning.spared:
        left = f"left {counted(len(spared), 'file')} that we have no record of writing"
        say(f"note: {left}: {some_of(spared)}", err=True)
    for path in cleaning.linked:
        say(f"note: left {path}, which a link puts elsewhere; name it to clean it", err=True)


COMMANDS = (clean,)
