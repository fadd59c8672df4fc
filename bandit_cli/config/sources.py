"""Where a config comes from: a file, a bundled name or a dict, with `--set` on top."""

import copy
import os
from collections.abc import Iterable, Mapping
from itertools import count
from pathlib import Path
from typing import Any

from bandit_cli import limits
from bandit_cli.config import document
from bandit_cli.config.document import OVERRIDDEN, Document
from bandit_cli.config.parsing import YamlError, parse
from bandit_cli.errors import InputError
from bandit_cli.text import WINDOWS, encoding_of, suggestion


def bundled_configs() -> dict[str, Path]:
    """A wheel holds them inside the package, and a checkout beside it."""
    package = Path(__file__).parents[1]
    folder = package / "configs" if (package / "configs").is_dir() else package.parent / "configs"
    return {path.stem: path for path in sorted(folder.rglob("*.yaml"), key=lambda p: p.stem)}


def find_config(name: str | os.PathLike[str]) -> Path:
    path = Path(name)
    if os.path.exists(path) and not path.is_dir():  # noqa: PTH110 - it survives a name too long
        return path
    bare, bundled = str(name).removesuffix(".yaml"), bundled_configs()
    if bare in bundled:
        return bundled[bare]
    what = "is a folder" if os.path.isdir(path) else "is not a file"  # noqa: PTH112
    raise InputError(f"{name} {what}, nor a bundled config; {suggestion(path.stem, bundled)}")


def read_document(config: str | os.PathLike[str] | Mapping[str, Any]) -> Document:
    if isinstance(config, Mapping):
        return Document(plain(config), "config", Path(), "experiment")
    path = find_config(config)
    try:
        with path.open("rb") as file:
            content = file.read(limits.CONFIG_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    if len(content) > limits.CONFIG_BYTES:
        raise InputError(f"{path} is too large: the limit is {limits.CONFIG_BYTES:,} bytes")
    encoding = encoding_of(content)
    notes = [f"{path} is not UTF-8, so its text was read as Windows-1252"] * (encoding == WINDOWS)
    try:
        data, aliased = parse(content.decode(encoding).replace("\ufeff", ""))
    except UnicodeError as error:
        raise InputError(f"{path} cannot be decoded ({error}); save it as UTF-8") from None
    except YamlError as error:
        raise InputError(f"{path}:{error.line}: {error}") from None
    return Document(data, str(path), path.parent, path.stem, aliased, notes)


def plain(data: Any) -> Any:
    """A copy with NumPy values, tuples, ranges and paths as the types that YAML would give."""
    size = count(1)

    def convert(value: Any, depth: int) -> Any:
        if depth > limits.CONFIG_DEPTH or next(size) > limits.CONFIG_VALUES:
            most = f"{limits.CONFIG_DEPTH} levels and {limits.CONFIG_VALUES:,} values"
            raise InputError(f"config: the limit is {most}")
        if hasattr(value, "tolist") and not isinstance(value, type):
            value = value.tolist()
        if isinstance(value, Mapping):
            return {str(key): convert(each, depth + 1) for key, each in value.items()}
        if isinstance(value, list | tuple | range):
            return [convert(each, depth + 1) for each in value]
        return os.fspath(value) if isinstance(value, os.PathLike) else value

    return convert(data, 1)


def apply_overrides(config: Document, overrides: Iterable[str]) -> None:
    for override in overrides:
        key, equals, text = override.partition("=")
        keys = key.strip().replace("[", ".").replace("]", "").split(".")
        if not (equals and all(keys)) or len(keys) > limits.CONFIG_DEPTH:
            raise InputError(f"--set {override}: write KEY=VALUE, as in seeds=8")
        try:
            value = text if keys[-1] in ("name", "description", "path") else parse(text)[0]
            config.data = _replaced(config.data, keys, value)
        except (YamlError, LookupError) as error:
            raise InputError(f"--set {override}: {error.args[0]}") from None


def _replaced(node: Any, keys: list[str], value: Any) -> Any:
    """Copies what it changes, since an alias may share it with another entry."""
    if not isinstance(node, dict | list):
        entry, node = node, document.Mapping()
        if isinstance(entry, str):
            node["type"] = entry
    node = copy.copy(node)
    key: Any = keys[0]
    if isinstance(node, list):
        if not (key.isdecimal() and int(key) < len(node)):
            raise LookupError(f"`{key}` must be a position in a list, from 0 to {len(node) - 1}")
        key = int(key)
    if len(keys) > 1:
        node[key] = _replaced(
            node[key] if isinstance(node, list) else node.get(key), keys[1:], value
        )
    else:
        node[key] = value
        if hasattr(node, "lines"):
            node.lines = node.lines | {key: OVERRIDDEN}
    return node
