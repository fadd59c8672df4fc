"""Finding the class that a config names."""

import sys
import traceback
from dataclasses import dataclass, replace
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

import cloudpickle

from bandit_cli import pulse
from bandit_cli.fingerprints import digest
from bandit_cli.fingerprints.libraries import is_installed
from bandit_cli.fingerprints.loaded import Loaded
from bandit_cli.fingerprints.syntax import outline
from bandit_cli.plugins.bundle import Bundle, find_source, gather, read_source
from bandit_cli.plugins.constants import import_whole, numbers_of
from bandit_cli.plugins.ingredients import Parts, bundle_parts, combined, loaded_parts
from bandit_cli.plugins.namespace import forget
from bandit_cli.plugins.output import printing_to_stderr
from bandit_cli.plugins.roots import outer_roots, package_root
from bandit_cli.plugins.scripts import without_experiment
from bandit_cli.snapshot import PACKAGE
from bandit_cli.text import suggestion


@dataclass(frozen=True)
class Plugin:
    implementation: type
    parts: Parts
    bundle: Bundle | None  # None if workers import it, or get it by value


@dataclass(frozen=True)
class _Import:
    module: ModuleType
    parts: Parts
    bundle: Bundle | None


# An import that gives what an earlier one gave is dropped for it, whose kernels are compiled.
_earlier: dict[str, _Import] = {}


class Plugins:
    """The plug-ins of one config. Each file is run once, and afresh, so its values are today's."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._imports: dict[str, _Import] = {}
        self._plugins: dict[str | type, Plugin] = {}

    def load(self, name: str | type) -> Plugin:
        """Raises ValueError with the cause."""
        if name not in self._plugins:
            self._plugins[name] = _from_class(name) if isinstance(name, type) else self._named(name)
        return self._plugins[name]

    def _named(self, name: str) -> Plugin:
        place, _, class_name = name.rpartition(":")
        try:
            with printing_to_stderr(), pulse.watched(pulse.IMPORTING):
                found = self._imports.get(place) or _import(place, self.folder)
        except (Exception, SystemExit) as error:
            raise ValueError(f"{place} cannot be loaded: {_describe(error)}") from None
        self._imports[place] = found
        implementation = getattr(found.module, class_name, None)
        if not isinstance(implementation, type):
            classes = [key for key, value in vars(found.module).items() if isinstance(value, type)]
            fix = suggestion(class_name, classes) if classes else "it defines none"
            raise ValueError(f"{place} has no class `{class_name}`; {fix}")
        if place == "__main__":
            return _from_class(implementation)
        parts = found.parts | {"the class's name": class_name}
        if found.bundle is None:
            parts |= loaded_parts(implementation, own=place.partition(".")[0])
        return Plugin(implementation, parts, found.bundle)


def _describe(error: BaseException) -> str:
    if isinstance(error, SyntaxError):
        return f"{error.msg} ({error.filename}, line {error.lineno})"
    frames = traceback.extract_tb(error.__traceback__)
    theirs = next((frame for frame in frames if frame.name == "<module>"), None)
    if theirs is None:
        return str(error)
    return f"{type(error).__name__}: {error} ({theirs.filename}, line {theirs.lineno})"


def _import(place: str, folder: Path) -> _Import:
    top = place.partition(".")[0]
    if place.endswith(".py"):
        path = (folder / Path(place).expanduser()).resolve()
        if not path.is_file():
            raise ValueError(f"there is no file {path} (a config's paths start at its own folder)")
        return _import_file(path)
    if top in ("__main__", PACKAGE):
        return _Import(import_module(place), {}, None)
    root = _root_of(place, folder)
    source = root and find_source(place, root)
    if not (root and source):
        raise ValueError(f"there is no Python module `{place}`; a file is named as `{place}.py`")
    if not is_installed(root):
        return _import_bundle(gather(place, source, root))
    installed = gather(place, source, root, within=top)
    return _Import(import_module(place), installed.parts | installed.libraries, None)


def _import_file(path: Path) -> _Import:
    """Import it by itself, or else as a member of its package, which runs that `__init__.py`."""
    file, skipped_from = without_experiment(read_source(path))
    imported = [module for module, _ in outline(file).imports]
    outer = outer_roots(path, {each.partition(".")[0] for each in imported})
    alone = replace(gather("", file, path.parent, outer=outer), skipped_from=skipped_from)
    try:
        return _import_bundle(alone)
    except ImportError:
        imported = [module for each in alone.files.values() for module, _ in outline(each).imports]
        dots = max(len(each) - len(each.lstrip(".")) for each in ["", *imported])
        root = min(package_root(path), *path.parents[: dots + 1], key=lambda each: len(each.parts))
        if root == path.parent or "." in path.relative_to(root).with_suffix("").as_posix():
            raise
    name = ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
    member = gather(name, file, root, outer=[path.parent, *outer])
    return _import_bundle(replace(member, skipped_from=skipped_from))


def _import_bundle(bundle: Bundle) -> _Import:
    try:
        module = import_whole(bundle)
    except BaseException:
        forget(bundle)
        raise
    fresh = _Import(module, bundle_parts(bundle), replace(bundle, numbers=numbers_of(bundle)))
    files = [(file.path, file.content) for file in bundle.files.values()]
    found = _earlier.setdefault(digest(files, combined(fresh.parts)), fresh)
    if found is not fresh:
        forget(bundle)
    return found


def _root_of(module: str, folder: Path) -> Path | None:
    """The folder that holds the module's top package."""
    top = module.partition(".")[0]
    for root in (folder.resolve(), Path.cwd(), *map(Path, sys.path)):
        if find_source(module, root):
            return root.resolve()
    spec = find_spec(top)  # an editable install need not be on the path
    if spec is None or spec.origin is None:
        return None
    return Path(spec.origin).parents[1 if spec.submodule_search_locations else 0]


def _from_class(implementation: type) -> Plugin:
    """A class from a notebook or script travels by value, with the modules that it uses."""
    top = implementation.__module__.partition(".")[0]
    loaded = Loaded(implementation)
    for name in loaded.code:
        if name.partition(".")[0] not in (PACKAGE, "__main__") and name in sys.modules:
            cloudpickle.register_pickle_by_value(sys.modules[name])
    try:
        cloudpickle.dumps(implementation)
    except Exception as error:
        raise ValueError(f"{implementation.__name__} cannot be sent to workers: {error}") from None
    return Plugin(implementation, loaded_parts(implementation, own=top), None)
