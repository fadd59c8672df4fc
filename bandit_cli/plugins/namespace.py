"""Each loaded plug-in is a package of its own, so that two can each have a `helper.py`.

Its modules get their own `__import__`, which looks in the bundle first. Nothing changes for the
rest of the process, so other plug-ins and other threads are not disturbed.
"""

import builtins
import linecache
import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import decode_source
from types import ModuleType
from typing import Any

from bandit_cli.fingerprints.loaded import PLUGIN_PACKAGE
from bandit_cli.fingerprints.syntax import PYTHONS
from bandit_cli.plugins.bundle import Bundle

_BUNDLES: dict[str, Bundle] = {}  # by package, in the order of loading


def import_from(bundle: Bundle, module: str = "") -> ModuleType:
    if _IMPORTER not in sys.meta_path:
        sys.meta_path.insert(0, _IMPORTER)
    package = bundle.package
    _BUNDLES.setdefault(package, bundle)
    return import_module(f"{package}.{module}".rstrip("."))


def loaded_bundles() -> list[Bundle]:
    return list(_BUNDLES.values())


def bundle_of(implementation: type) -> Bundle | None:
    return _BUNDLES.get(implementation.__module__.partition(".")[0])


def modules_of(bundle: Bundle) -> dict[str, ModuleType]:
    """Those that have been imported."""
    package = bundle.package
    found = {name: sys.modules.get(f"{package}.{name}".rstrip(".")) for name in bundle.files}
    return {name: module for name, module in found.items() if module}


def forget(bundle: Bundle) -> None:
    package = bundle.package
    _BUNDLES.pop(package, None)
    for name in [name for name in list(sys.modules) if name.partition(".")[0] == package]:
        del sys.modules[name]


def _own_builtins(package: str, bundle: Bundle) -> dict[str, Any]:
    def own_import(
        name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        top = name.partition(".")[0]
        if level or not top or top not in bundle.files:
            return builtins.__import__(name, globals, locals, fromlist, level)
        module = builtins.__import__(f"{package}.{name}", globals, locals, fromlist)
        return module if fromlist else sys.modules[f"{package}.{top}"]

    return vars(builtins) | {"__import__": own_import}


def _successor(module: str, name: str) -> Any:
    """A class that a pickle names in a package from another process, as it is loaded here."""
    package, _, inner = module.partition(".")
    source = package.split("_")[2:-1]  # release 1.0.0 left it out of the name
    fitting = [
        each
        for each in _BUNDLES.values()
        if not source or source[0] in map(each.source_digest, PYTHONS)
    ]
    owners = {
        each.files[inner].path: found
        for each in fitting
        if inner in each.files and (found := vars(import_from(each, inner)).get(name))
    }
    if len(owners) == 1 or (owners and source):
        return list(owners.values())[-1]
    if inner and not owners:
        return getattr(import_module(inner), name)
    cause = "several loaded plug-ins define it" if owners else "load its plug-in first, unchanged"
    raise ImportError(f"cannot tell which `{name}` was pickled: {cause}")


class _Importer:
    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        package, _dot, inner = name.partition(".")
        bundle = _BUNDLES.get(package)
        if not PLUGIN_PACKAGE.fullmatch(package) or (
            bundle and inner and inner not in bundle.files
        ):
            return None
        file = bundle.files.get(inner) if bundle else None
        is_package = not (inner and file) or bool(file and file.is_package)
        spec = ModuleSpec(name, self, origin=file and file.path, is_package=is_package)  # type: ignore[arg-type]
        spec.has_location = file is not None
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        package, _, inner = module.__name__.partition(".")
        bundle = _BUNDLES.get(package)
        if bundle is None:
            vars(module)["__getattr__"] = lambda name: _stand_in(module, name)
        elif file := bundle.files.get(inner):
            text = decode_source(file.content)
            # With no modification time, tracebacks quote this text and never look for the file.
            linecache.cache[file.path] = (len(text), None, text.splitlines(True), file.path)
            vars(module)["__builtins__"] = _own_builtins(package, bundle)
            exec(compile(text, file.path, "exec"), vars(module))


def _stand_in(module: ModuleType, name: str) -> Any:
    """Tools probe every module for attributes. Only unpickling should get an answer."""
    if name.startswith("__"):
        raise AttributeError(name)
    try:
        return _successor(module.__name__, name)
    except ImportError as error:
        raise AttributeError(str(error)) from None


_IMPORTER = _Importer()
