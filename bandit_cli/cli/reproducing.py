"""`reproduce`, which runs the paper's configs and judges the results."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bandit_cli.cli.output import emit, folder_option, replace_file, say, show_tables, write_drawing
from bandit_cli.cli.running import checked_experiments, execution_options, run_each

if TYPE_CHECKING:
    from bandit_cli.reporting.study import Study


@click.command(short_help="Measure the paper's Tables 2, 3 and 4, on one screen.")
@click.option(
    "--quick",
    is_flag=True,
    help="Shorter runs. Each bound must also hold where uniform play would fail.",
)
@folder_option("Where the folder `paper` or `quick` goes.")
@execution_options
def reproduce(quick: bool, output: Path, overrides: tuple[str, ...], **how: Any) -> None:
    """Measure the paper's Tables 2, 3 and 4, and print them on one screen.

    It exits 1 unless every tick of Table 2 agrees and no finite bound is violated or doubtful.
    Run it again to resume. `bandit table DIR --paper` prints the screen again.
    """
    from bandit_cli.config.files import bundled_configs
    from bandit_cli.reporting.contents import summary_tables
    from bandit_cli.reporting.formats.plain import as_markdown, as_text
    from bandit_cli.reporting.report import render_report
    from bandit_cli.reporting.reproduction import Reproduction
    from bandit_cli.reporting.study import Study
    from bandit_cli.storage.results import load

    folder = output / ("quick" if quick else "paper")
    configs = [str(each) for each in bundled_configs().values() if each.parent.name == folder.name]
    experiments = checked_experiments(configs, overrides, folder)
    studies = list(map(Study, run_each(experiments, folder, load, **how)))
    reproduction = Reproduction(studies)
    screen = [each.for_reading for each in reproduction.tables]
    headlines = [] if quick else _draw(studies, folder)
    summaries = as_text([table for study in studies for table in summary_tables(study)])
    emit(summaries, folder / "summaries.txt")
    emit("\n\n".join([as_markdown(screen), *headlines]), folder / "tables.md")
    replace_file(folder / "report.html", render_report(studies).encode(errors="replace"))
    show_tables(screen)
    failures = reproduction.failures(sharp=quick)
    ending = f"The gate {'fails' if failures else 'passes'}. Details: {folder / 'report.html'}"
    say("\n".join([*failures, ending]), err=True)
    raise SystemExit(1 if failures else 0)


def _draw(studies: list["Study"], folder: Path) -> list[str]:
    """Every figure. Returns the Markdown that shows the paper's headline."""
    from bandit_cli.reporting.figures.catalogue import pictures

    headlines = []
    for study in studies:
        for picture in pictures(study):
            name = f"figures/{picture.stem}.png"
            path = write_drawing(study.results.path, name, picture.render("png"))
            if picture.kind == "constant" and study.name == "headline":
                headlines.append(f"![{picture.caption}]({path.relative_to(folder).as_posix()})")
    return headlines


COMMANDS = (reproduce,)
