"""Digests of content and of source code, which decide when stored work can be used again."""

import hashlib
import json
import re
import sys
from functools import cache
from pathlib import Path
from typing import Any

_ROOT = Path(__file__).parent
_DOTTED_NAME = re.compile(r"^\s*(?:from|import) bandit_cli\.([\w.]+)", re.MULTILINE)
_IMPORTED_NAMES = re.compile(r"^\s*from bandit_cli\.([\w.]+) import ([\w, ]+)$", re.MULTILINE)


def digest(*parts: Any) -> str:
    text = json.dumps(parts, sort_keys=True, default=repr)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


@cache
def _source(module: str) -> str:
    path = _ROOT.joinpath(*module.split("."))
    files = (path.with_suffix(".py"), path / "__init__.py")
    return next((file.read_text("utf-8") for file in files if file.is_file()), "")


def _imports(source: str) -> list[str]:
    submodules = [
        f"{package}.{name.strip()}"
        for package, names in _IMPORTED_NAMES.findall(source)
        for name in names.split(",")
        if name.islower()
    ]
    return [*_DOTTED_NAME.findall(source), *submodules]


def source_digest(source: str) -> str:
    """A digest of this code and of every part of this package that it imports, however deeply."""
    found: dict[str, str] = {}
    waiting = _imports(source)
    while waiting:
        module = waiting.pop()
        if module not in found:
            found[module] = _source(module)
            waiting += _imports(found[module])
    return digest(source, found)


@cache
def module_digest(module: str) -> str:
    """As `source_digest`, for a module of this package."""
    return source_digest(_source(module.removeprefix("bandit_cli.")))


@cache
def package_digest() -> str:
    """Equal on two machines only if they hold the same code."""
    files = sorted(_ROOT.rglob("*.py"), key=Path.as_posix)
    return digest([file.read_text("utf-8") for file in files], sys.version_info[:2])
