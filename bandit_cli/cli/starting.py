"""`init`, which writes a config to start from."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from bandit_cli.cli.completion import bundled_names
from bandit_cli.cli.output import say, show_path
from bandit_cli.errors import InputError
from bandit_cli.text import command_line, printable, suggestion


def _many(flag: str, metavar: str, meaning: str) -> Callable[[Any], Any]:
    text = f"With --data: {meaning}. Can be repeated."
    return click.option(flag, multiple=True, metavar=metavar, help=text)


@click.command()
@click.argument("name", required=False, shell_complete=bundled_names)
@click.argument("destination", type=Path, required=False)
@click.option("--data", type=Path, metavar="FILE", help="Write a config for your own data instead.")
@click.option("--arm", metavar="COLUMN", help="With --data: the column that names the arm.")
@click.option("--value", metavar="COLUMN", help="With --data: the outcomes, or the successes.")
@click.option("--trials", metavar="COLUMN", help="With --data: the trials that --value counts in.")
@click.option("--frequency", metavar="COLUMN", help="With --data: the events that a row counts.")
@click.option("--table", is_flag=True, help="With --data: each column is an arm.")
@click.option("--better", type=click.Choice(["higher", "lower"]), help="With --data: which way.")
@_many("--success", "WORD", "a word of --value that counts as 1")
@_many("--where", "COLUMN=VALUE", "keep only these rows")
@_many("--pool", "COLUMN", "take all of its groups together")
@click.option("--arm-per-sheet", is_flag=True, help="With --data: each sheet is an arm.")
@click.option("--sheet", metavar="NAME", help="With --data: the sheet of a workbook.")
@click.option("--variable", metavar="NAME", help="With --data: the array of an .npz or .mat file.")
@click.option("--plugin", metavar="NAME", help="Write a class and a config with a claim instead.")
def init(
    name: str | None,
    destination: Path | None,
    data: Path | None,
    plugin: str | None,
    **choices: Any,
) -> None:
    """Write a config here, to edit.

    NAME is one from `bandit list configs`, by default sto_lowvar. DESTINATION is a file or folder.
    With --data or --plugin, give no NAME. Nothing is overwritten.
    """
    choices = {key: each for key, each in choices.items() if each not in (None, False, ())}
    if choices and data is None:
        raise InputError(f"{_flag(next(iter(choices)))} needs --data FILE")
    if plugin is not None:
        from bandit_cli.cli.scaffold import next_steps, write_plugin

        if data or destination:
            raise InputError("with --plugin, give only a folder: `bandit init --plugin mine work`")
        paths = write_plugin(plugin, Path(name or ""))
        for path in paths:
            show_path(path)
        click.echo(printable(next_steps(*paths)), err=True)
    elif data is None:
        _copy_bundled(name or "sto_lowvar", destination)
    elif name and destination:
        raise InputError(
            "with --data, give only a destination, as in `bandit init --data FILE my.yaml`"
        )
    else:
        _write_for_data(data, name, choices)


def _target(destination: Path, file_name: str) -> Path:
    return (
        destination / file_name if destination.is_dir() or not destination.suffix else destination
    )


def _flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def _command(data: Path, destination: str | None, choices: dict[str, Any]) -> str:
    if choices.get("arm_per_sheet"):
        choices.pop("arm", None)
    words = ["bandit", "init", "--data", str(data), *([destination] if destination else [])]
    for key, choice in choices.items():
        for each in choice if isinstance(choice, tuple) else [choice]:
            words += [_flag(key)] if each is True else [_flag(key), each]
    return command_line(words)


def _write_for_data(data: Path, destination: str | None, choices: dict[str, Any]) -> None:
    from bandit_cli.config.starter import advice, starter_config
    from bandit_cli.guessing.choices import Choices, DoubtError

    given = Choices(**choices)
    stem = data.resolve().name.lstrip(".").partition(".")[0].strip() or "data"
    target = _target(Path(destination or ""), f"{stem}.yaml")
    if target.exists():
        raise InputError(f"{target} already exists; give another destination")
    try:
        text, summary = starter_config(data, target.parent, given)
    except DoubtError as doubt:
        ways = (
            f"To read it {how}, for example:\n  {_command(data, destination, choices | way)}"
            for how, way in doubt.ways.items()
        )
        raise InputError("\n".join([f"{data}: {doubt}", *ways])) from None
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_text(text, "utf-8")
    show_path(target)
    click.echo(advice(given), err=True)
    say(summary, err=True)


def _copy_bundled(name: str, destination: Path | None) -> None:
    from bandit_cli.config.files import bundled_configs, read_document

    bundled = bundled_configs()
    source = bundled.get(name.removesuffix(".yaml"))
    if source is None:
        fix = f"{suggestion(name, bundled)} (`bandit init sto_lowvar FILE` chooses the file's name)"
        raise InputError(f"there is no bundled config `{name}`; {fix}")
    target = _target(destination or Path(), source.name)
    copies = {target: source}
    for environment in read_document(source).data["environments"]:
        if "path" in environment:
            copies[target.parent / environment["path"]] = source.parent / environment["path"]
    for path, original in copies.items():
        if path.exists() and (path == target or path.read_bytes() != original.read_bytes()):
            raise InputError(f"{path} already exists; give another destination")
    target.parent.mkdir(parents=True, exist_ok=True)
    for path, original in copies.items():
        path.write_bytes(original.read_bytes())
        show_path(path)


COMMANDS = (init,)
