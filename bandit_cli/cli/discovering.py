"""`list`, `init` and `schema`, which help to write a config."""

import json
import textwrap
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import click

from bandit_cli.errors import InputError
from bandit_cli.text import printable, suggestion

_SECTIONS = ("algorithms", "environments", "configs")


def _describe(name: str, model: Any) -> None:
    from bandit_cli.config.sweeps import shown

    source = getattr(model, "source", "")
    _entry(name, model.__doc__ + (f" ({source})" if source else ""))
    for key, field in model.model_fields.items():
        default = "required" if field.is_required() else f"default {shown(field.default)}"
        facts = [_choices(field.annotation), field.description, default.replace("default null", "")]
        _entry(f"  {key}", "; ".join(filter(None, facts)) or "optional")


def _choices(annotation: Any) -> str:
    if get_origin(annotation) is Literal:
        return " | ".join(str(each).lower() for each in get_args(annotation))
    return " | ".join(filter(None, map(_choices, get_args(annotation))))


def _entry(name: str, text: str) -> None:
    click.echo(textwrap.fill(text, 100, initial_indent=f"  {name:24} ", subsequent_indent=" " * 27))


@click.command("list")
@click.argument("section", type=click.Choice(_SECTIONS), required=False)
def list_all(section: str | None) -> None:
    """Show algorithms, environments and bundled configs."""
    from bandit_cli.algorithms import ALGORITHMS
    from bandit_cli.config.sources import bundled_configs, read_document
    from bandit_cli.environments import ENVIRONMENTS
    from bandit_cli.environments.corruption import Corruption

    models: dict[str, dict[str, Any]] = {
        "algorithms": ALGORITHMS,
        "environments": {**ENVIRONMENTS, "corruption: {…}": Corruption},
    }
    for each in [section] if section else _SECTIONS:
        click.echo(each.capitalize())
        for name, model in models.get(each, {}).items():
            _describe(name, model)
        for name, path in bundled_configs().items() if each == "configs" else ():
            _entry(name, read_document(path).data["description"].strip())
        click.echo()


@click.command()
@click.argument("name", default="sto_lowvar")
@click.argument("destination", type=Path, required=False)
def init(name: str, destination: Path | None) -> None:
    """Copy a bundled config here, to edit.

    NAME is one from `bandit list configs`, by default sto_lowvar. DESTINATION is a file or folder.
    Nothing is overwritten.
    """
    from bandit_cli.config.sources import bundled_configs, read_document

    bundled = bundled_configs()
    source = bundled.get(name.removesuffix(".yaml"))
    if source is None:
        fix = f"{suggestion(name, bundled)} (`bandit init sto_lowvar FILE` chooses the file's name)"
        raise InputError(f"there is no bundled config `{name}`; {fix}")
    target = destination or Path()
    if target.is_dir() or not target.suffix:
        target /= source.name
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
        click.echo(printable(str(path)))


@click.command()
def schema() -> None:
    """Print the config's JSON Schema, for editors."""
    from bandit_cli.config.schema import config_schema

    click.echo(json.dumps(config_schema(), indent=1))


COMMANDS = (list_all, init, schema)
