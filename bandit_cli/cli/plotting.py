"""`plot`, which draws figures from results."""

import warnings
from pathlib import Path
from typing import Any

import click

from bandit_cli.cli.output import say, show_path, write_drawing
from bandit_cli.cli.reporting import format_option
from bandit_cli.cli.studies import (
    NAMES_HELP,
    folder_argument,
    naming_options,
    read_studies,
    texts_for,
)
from bandit_cli.errors import InputError


def _note(message: str) -> None:
    say(f"note: {message}", err=True)


@click.command()
@folder_argument
@format_option("png", "pdf", "svg")
@click.option(
    "--only",
    multiple=True,
    metavar="KIND",
    help="Just this kind: ratio, growth, curve, tail, trace, sweep, search, constant or league. "
    "Can be repeated.",
)
@naming_options
@click.option("--environments", multiple=True, metavar="NAME", help=NAMES_HELP)
@click.option("--all", "everything", is_flag=True, help="Also draw each variant of a large sweep.")
@click.option("--linear", is_flag=True, help="Linear axes.")
@click.option(
    "--band",
    type=click.Choice(["ci", "quantiles", "std", "none"]),
    default="ci",
    show_default=True,
    help="The mean's 95% interval, the middle 80% of runs, or one standard deviation.",
)
@click.option("--size", metavar="WxH", help="In inches, such as 3.25x2.2, or a width alone.")
@click.option("--font-size", type=float, metavar="POINTS", help="Of all text.")
@click.option("--style", metavar="FILE", help="A matplotlib style: a file, or a built-in's name.")
@click.option("--panels", is_flag=True, help="One figure of a kind, with a panel per environment.")
@click.option("--no-bounds", is_flag=True, help="Measurements alone.")
@click.option("--per", metavar="FORMULA", help="Divide regret by this, such as 'sqrt(K * T)'.")
@click.option("--xlim", metavar="LOW,HIGH", help="The ends of the x axis. One may be left blank.")
@click.option("--ylim", metavar="LOW,HIGH", help="Likewise, of the y axis.")
@click.option("--title", metavar="TEXT", help="'' for none. Any TEXT may have $mathematics$.")
@click.option("--xlabel", metavar="TEXT", help="The name of the x axis.")
@click.option("--ylabel", metavar="TEXT", help="The name of the y axis.")
def plot(
    folder: Path,
    file_format: str,
    only: tuple[str, ...],
    everything: bool,
    no_bounds: bool,
    labels: tuple[str, ...],
    printed_names: bool,
    **choices: Any,
) -> None:
    """Draw figures into each experiment's figures/.

    DIR is one experiment, or a folder of them.
    """
    from bandit_cli.reporting.choosing import check_names
    from bandit_cli.reporting.figures.catalogue import pictures
    from bandit_cli.reporting.figures.chosen import ChosenResults
    from bandit_cli.reporting.figures.layout import CrowdedFigureWarning
    from bandit_cli.reporting.figures.options import Options

    studies = read_studies(folder)
    texts = texts_for(studies, labels, printed_names)
    options = Options(bounds=not no_bounds, labels=texts, **choices)
    check_names(studies, texts, options.algorithms, options.environments)
    found = {study: pictures(study, not everything, options, only) for study in studies}
    for study, own in found.items():
        for picture in own:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", CrowdedFigureWarning)
                content = picture.render(file_format)
            name = f"figures/{picture.stem}.{file_format}"
            show_path(write_drawing(study.results.path, name, content))
            for message in dict.fromkeys(str(each.message) for each in caught):
                _note(f"{picture.stem}: {message}")
        chosen = ChosenResults(study, options, not everything)
        if (left := len(chosen.environments) - len(chosen.drawn_alone)) and only != ("sweep",):
            _note(f"{study.name}: {left} variants are only in sweep figures; --all draws each")
    if (only or options.algorithms or options.environments) and not any(found.values()):
        raise InputError(f"{folder} has no figure that fits these choices")


COMMANDS = (plot,)
