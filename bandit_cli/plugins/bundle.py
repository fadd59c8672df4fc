"""A plug-in's source files, held in memory.

The driver reads them once. That very text is hashed, run, and sent to workers, so an edit in
mid-run cannot mix two versions and workers need no shared disk.
"""

import ast
import linecache
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.machinery import ModuleSpec
from importlib.util import decode_source, resolve_name
from pathlib import Path
from types import ModuleType
from typing import Any

from bandit_cli.fingerprints import digest, source_digest


@dataclass(frozen=True)
class SourceFile:
    path: str
    text: str


@dataclass(frozen=True)
class Bundle:
    files: dict[str, SourceFile]  # by module name
    digest: str

    def activate(self) -> None:
        """From now on, importing any of these modules gives this bundle's version."""
        if _IMPORTER not in sys.meta_path:
            sys.meta_path.insert(0, _IMPORTER)
        for name in self.files:
            _IMPORTER.owners[name] = self
            if loaded := _IMPORTER.loaded.get((self.digest, name)):
                sys.modules[name] = loaded
            else:
                sys.modules.pop(name, None)


class _Importer:
    def __init__(self) -> None:
        self.owners: dict[str, Bundle] = {}
        self.loaded: dict[tuple[str, str], ModuleType] = {}

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        if name not in self.owners:
            return None
        path = Path(self.owners[name].files[name].path)
        spec = ModuleSpec(name, self, origin=str(path))  # type: ignore[arg-type]
        spec.has_location = True
        if path.name == "__init__.py":
            spec.submodule_search_locations = [str(path.parent)]
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        bundle = self.owners[module.__name__]
        file = bundle.files[module.__name__]
        # With no modification time, tracebacks quote this text and never look for the file.
        linecache.cache[file.path] = (len(file.text), None, file.text.splitlines(True), file.path)
        exec(compile(file.text, file.path, "exec"), vars(module))
        self.loaded[bundle.digest, module.__name__] = module


_IMPORTER = _Importer()


def read_source(path: Path) -> SourceFile:
    return SourceFile(str(path), decode_source(path.read_bytes()))


def _imported_names(file: SourceFile, package: str) -> Iterator[str]:
    for node in ast.walk(ast.parse(file.text, file.path)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level <= len(package.split(".")) * bool(
            package
        ):
            base = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{alias.name}" for alias in node.names)


def find_source(name: str, root: Path) -> SourceFile | None:
    """The module of this name under `root`. A folder without `__init__.py` is an empty package."""
    path = root.joinpath(*name.split("."))
    for file in (path / "__init__.py", path.with_suffix(".py")):
        if file.is_file():
            return read_source(file)
    is_namespace = path.is_dir() and any(path.glob("*.py"))
    return SourceFile(str(path / "__init__.py"), "") if is_namespace else None


def _is_foreign(top: str, root: Path) -> bool:
    """Whether the name belongs to a library, which a file beside the plug-in must not replace."""
    if top in sys.stdlib_module_names or top in ("bandit_cli", "__main__"):
        return True
    origin = getattr(sys.modules.get(top), "__file__", None)
    return origin is not None and top not in _IMPORTER.owners and root not in Path(origin).parents


def gather(
    name: str, file: SourceFile, root: Path, within: str | None = None
) -> dict[str, SourceFile]:
    """A module and all that it imports from under `root`, or only from the package `within`."""
    files: dict[str, SourceFile] = {name: file}
    waiting = [name]
    while waiting:
        module = waiting.pop()
        is_package = files[module].path.endswith("__init__.py")
        package = module if is_package else module.rpartition(".")[0]
        for imported in (package, *_imported_names(files[module], package)):
            parts = imported.split(".")
            if not imported or within not in (None, parts[0]) or _is_foreign(parts[0], root):
                continue
            for each in (".".join(parts[:depth]) for depth in range(1, len(parts) + 1)):
                if each not in files and (found := find_source(each, root)):
                    files[each] = found
                    waiting.append(each)
    return files


def digest_of(files: dict[str, SourceFile]) -> str:
    """Of the text alone, so that moving or renaming the plug-in's file changes nothing."""
    return digest(sorted(source_digest(file.text) for file in files.values()))
