"""A plug-in's source files, held in memory.

The driver reads them once. That very text is hashed, run, and sent to workers, so an edit in
mid-run cannot mix two versions and workers need no shared disk.
"""

import sys
import uuid
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path

from bandit_cli.fingerprints import digest
from bandit_cli.fingerprints.libraries import is_installed, version_of
from bandit_cli.fingerprints.syntax import THIS_PYTHON, outline
from bandit_cli.snapshot import PACKAGE, SourceFile

_ROOT = "_root"  # stands for the bundle's own package while relative imports are resolved


@dataclass(frozen=True)
class Bundle:
    files: dict[str, SourceFile]  # by module name; a plug-in named as a file has the name ""
    entry: str  # the module that the config names
    libraries: dict[str, str]  # the version of each one that the files import
    load: str = field(default_factory=lambda: uuid.uuid4().hex[:12])
    # The digests of the numbers that its modules held after the driver had imported them.
    numbers: dict[str, str] = field(default_factory=dict)
    skipped_from: int | None = None  # the line at which the entry's own experiment was left out

    @property
    def parts(self) -> dict[str, str]:
        """By file. The main file's name is in no digest, so renaming it changes nothing."""
        return self._parts(THIS_PYTHON)

    def _parts(self, python: int) -> dict[str, str]:
        return {
            f"{name.replace('.', '/')}.py" if name else Path(file.path).name: digest(
                name, outline(file, python).digest
            )
            for name, file in self.files.items()
        }

    def source_digest(self, python: int = THIS_PYTHON) -> str:
        return digest(sorted(self._parts(python).values()))[:16]

    @property
    def package(self) -> str:
        """The package that holds its modules, which no other plug-in or load shares."""
        return f"_plugin_{self.source_digest()}_{self.load}"


def read_source(path: Path) -> SourceFile:
    """Its path has forward slashes, which a worker on any system can take apart."""
    return SourceFile(path.as_posix(), path.read_bytes())


def _is_spelled_exactly(path: Path, root: Path) -> bool:
    """macOS and Windows would find helper.py for the class `Helper`, but Python does not."""
    steps = (each for each in (path, *path.parents) if root in each.parents)
    try:
        return all(any(each.name == step.name for each in step.parent.iterdir()) for step in steps)
    except PermissionError:  # a folder can be entered and still not be listed
        return True


def find_source(name: str, root: Path) -> SourceFile | None:
    """The module of this name under `root`. A folder without `__init__.py` is an empty package."""
    path = root.joinpath(*name.split("."))
    for file in (path / "__init__.py", path.with_suffix(".py")):
        if file.is_file() and _is_spelled_exactly(file, root):
            return read_source(file)
    is_namespace = path.is_dir() and any(path.glob("*.py")) and _is_spelled_exactly(path, root)
    return SourceFile((path / "__init__.py").as_posix(), b"") if is_namespace else None


def _is_foreign(top: str) -> bool:
    """Whether the name belongs to a library, which a file beside the plug-in must not replace."""
    if top in sys.stdlib_module_names or top in (PACKAGE, "__main__"):
        return True
    origin = getattr(sys.modules.get(top), "__file__", None)
    return origin is not None and is_installed(origin)


def _imported_names(name: str, file: SourceFile) -> list[str]:
    package = name if file.is_package else name.rpartition(".")[0]
    imports = outline(file).imported(f"{_ROOT}.{package}".rstrip("."))
    dotted = (f"{module}.{each}" if each else module for module, each in imports)
    return [package, *(each.removeprefix(f"{_ROOT}.") for each in dotted)]


def _is_importable(top: str) -> bool:
    """Whether Python finds it by itself. A mere folder counts only among the libraries."""
    with suppress(ImportError, ValueError):
        if spec := find_spec(top):
            return bool(spec.origin) or any(
                map(is_installed, spec.submodule_search_locations or ())
            )
    return False


def _fullness(files: list[SourceFile | None]) -> list[bool]:
    return [*(bool(each and each.content) for each in files[::-1]), any(files)]


def _modules_on_the_way(parts: list[str], roots: Sequence[Path]) -> dict[str, SourceFile]:
    """The packages and the module of a dotted name, from the first root that goes deepest."""
    names = [".".join(parts[:depth]) for depth in range(1, len(parts) + 1)]
    found = max(([find_source(name, root) for name in names] for root in roots), key=_fullness)
    while found and not found[-1]:
        found.pop()
    empty = SourceFile("__init__.py", b"")  # a folder that holds only folders is a package too
    return {name: each or empty for name, each in zip(names, found, strict=False)}


def gather(
    name: str, file: SourceFile, root: Path, within: str | None = None, outer: Sequence[Path] = ()
) -> Bundle:
    """A module and all that it imports from under `root`, or only from the package `within`.

    What is neither there nor importable is looked for under the `outer` roots.
    """
    files, waiting, others = {name: file}, [name], set()
    while waiting:
        module = waiting.pop()
        for parts in (each.split(".") for each in _imported_names(module, files[module]) if each):
            others.add(parts[0])
            if parts[0] != within if within else _is_foreign(parts[0]):
                continue
            is_library = not find_source(parts[0], root) and _is_importable(parts[0])
            found = {} if is_library else _modules_on_the_way(parts, [root, *outer])
            new = {each: found[each] for each in found if each not in files}
            files |= new
            waiting += new
    versions = {top: version_of(top) for top in sorted(others - {PACKAGE, *files})}
    return Bundle(files, name, {top: version for top, version in versions.items() if version})
