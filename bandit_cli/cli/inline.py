"""An experiment that is given by the options of `run`, and the config that it stands for."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from itertools import count
from pathlib import Path
from typing import Any

import click

from bandit_cli.cli import completion
from bandit_cli.errors import InputError
from bandit_cli.text import as_yaml

_EXAMPLE = "bandit run --means 0.4,0.5 --algorithms lb-inf-v,ucb1 --horizon 1e4"
_HEADER = "# Saved by `bandit run --means`, which replaces it unless you have edited it ({}).\n"
_NAMED_ARMS = 6


def inline_options(command: Callable[..., None]) -> Callable[..., None]:
    options = (
        click.option(
            "--means", metavar="A,B,…", help="In place of a config: each arm's mean loss."
        ),
        click.option(
            "--algorithms",
            metavar="A,B,…",
            multiple=True,
            shell_complete=completion.algorithms,
            help="With --means: names from `bandit list`.",
        ),
        click.option("--horizon", metavar="T,…", help="With --means: the rounds, such as 1e5."),
        click.option("--variances", metavar="V,…", help="With --means: one, or one for each arm."),
        click.option("--seeds", metavar="N", help="With --means: the runs of each algorithm."),
        click.option("--rewards", is_flag=True, help="With --means: higher is better."),
    )
    for option in reversed(options):
        command = option(command)
    return command


def _words(text: str) -> list[str]:
    return [word.strip() for word in text.strip("[] ").split(",") if word.strip()]


def _numbers(option: str, text: str) -> list[float]:
    try:
        numbers = [float(word) for word in _words(text) or [text]]
        return [int(each) if each == int(each) else each for each in numbers]
    except (ValueError, OverflowError):
        raise InputError(f"--{option} takes numbers with commas between, not `{text}`") from None


def _one_or_many(option: str, text: str) -> Any:
    numbers = _numbers(option, text)
    return numbers if numbers[1:] else numbers[0]


@dataclass(frozen=True)
class Inline:
    means: str | None
    algorithms: tuple[str, ...]
    horizon: str | None
    variances: str | None
    seeds: str | None
    rewards: bool

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> "Inline":
        return cls(*(options.pop(each.name) for each in fields(cls)))

    def config(self, configs: Sequence[str], overrides: Sequence[str]) -> dict[str, Any] | None:
        """None if there are configs to run instead."""
        from bandit_cli.config.files import plain, read_document
        from bandit_cli.config.overrides import apply_overrides

        given = [name for name, value in vars(self).items() if value not in (None, (), False)]
        if configs and given:
            fix = "change a config with --set, as in `--set seeds=8`"
            raise InputError(
                f"--{given[0]} is for a run without a config, not `{configs[0]}`; {fix}"
            )
        if configs:
            return None
        if self.means is None or self.horizon is None or not self.algorithms:
            lack = ", ".join(f"--{n}" for n in ("means", "algorithms", "horizon") if n not in given)
            raise InputError(f"give a CONFIG, or else {lack}, as in:\n  {_EXAMPLE}")
        means = _numbers("means", self.means)
        arms: dict[str, Any] = {"name": f"{len(means)} arms", "type": "stochastic", "means": means}
        if self.variances is not None:
            arms["variances"] = _one_or_many("variances", self.variances)
        if self.rewards:
            arms["values"] = "reward"
        name = "_".join(f"{each:g}" for each in means[:_NAMED_ARMS]) + "_etc" * bool(
            means[_NAMED_ARMS:]
        )
        config = {"name": f"{'rewards' if self.rewards else 'means'}_{name}"}
        config["horizons"] = _one_or_many("horizon", self.horizon)
        if self.seeds is not None:
            config["seeds"] = _one_or_many("seeds", self.seeds)
        algorithms = [word for text in self.algorithms for word in _words(text)]
        document = read_document(config | {"environments": [arms], "algorithms": algorithms})
        apply_overrides(document, overrides)
        return dict(plain(document.data))


def _seen_from(folder: Path, entry: Any) -> Any:
    """A config's paths start at its own folder."""
    if isinstance(entry, dict):
        return entry | {"type": _seen_from(folder, entry["type"])}
    file, _, name = entry.rpartition(":")
    if not file.endswith(".py"):
        return entry
    path = Path(file).expanduser().resolve()
    if path.anchor == folder.resolve().anchor:
        path = Path(os.path.relpath(path, folder.resolve()))
    return f"{path.as_posix()}:{name}"


def _signed(body: str) -> str:
    from bandit_cli.fingerprints import digest

    return _HEADER.format(digest(body)[:8]) + body


def _is_replaceable(path: Path) -> bool:
    if not path.is_file():
        return not path.exists()
    text = path.read_text("utf-8", errors="replace")
    return text == _signed(text.partition("\n")[2])


def config_path(folder: Path) -> Path:
    """Where the config of the results in this folder goes."""
    paths = (folder / ("config.yaml" if n == 1 else f"config_{n}.yaml") for n in count(1))
    return next(filter(_is_replaceable, paths))


def config_file(config: dict[str, Any], folder: Path) -> dict[Path, bytes]:
    lines = []
    for key, value in config.items():
        if key in ("environments", "algorithms"):
            lines += [f"{key}:", *(f"  - {as_yaml(_seen_from(folder, each))}" for each in value)]
        else:
            lines.append(f"{key}: {as_yaml(value)}")
    return {config_path(folder): _signed("\n".join(lines) + "\n").encode()}
