"""Pickles that carry the source of their plug-in, so that any process can load them.

A plug-in's modules exist only in the process that loaded it. Pickle loads a tuple's items in order,
so a `Source` that stands before an object has imported them by the time that its class is needed.
"""

import copyreg
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from bandit_cli.plugins.bundle import Bundle
from bandit_cli.plugins.namespace import bundle_of, import_from, loaded_bundles
from bandit_cli.snapshot import SourceFile

_VERSION = 1
_PROTOCOL = 4  # of `__reduce_ex__`


@dataclass(frozen=True)
class Source:
    bundle: Bundle

    def __reduce__(self) -> tuple[Any, ...]:
        bundle = self.bundle
        files = {name: (file.path, file.content) for name, file in bundle.files.items()}
        record = {"version": _VERSION, "files": files, "entry": bundle.entry, "load": bundle.load}
        return load_source, (record,)

    def __deepcopy__(self, _: Any) -> "Source":
        return self


def load_source(record: dict[str, Any]) -> None:
    """Pickles name this function and the next, so both keep their paths."""
    if record["version"] > _VERSION:
        raise pickle.UnpicklingError("this policy is from a newer release; upgrade bandit-regret")
    files = {name: SourceFile(*file) for name, file in record["files"].items()}
    bundle = Bundle(files, record["entry"], {}, record["load"])
    if bundle.source_digest() not in (each.source_digest() for each in loaded_bundles()):
        import_from(bundle, bundle.entry)


def rebuild(_: Source | None, create: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    made = create(*arguments)
    carry_source(type(made))
    return made


def source_of(implementation: type) -> Source | None:
    """None for a class that pickle can import by itself."""
    bundle = bundle_of(implementation)
    return Source(bundle) if bundle else None


def carry_source(implementation: type) -> None:
    """From now on, a pickle of one of this class's objects holds its plug-in's files."""
    if source := source_of(implementation):

        def reduce(instance: Any) -> Any:
            usual = instance.__reduce_ex__(_PROTOCOL)
            return usual if isinstance(usual, str) else (rebuild, (source, *usual[:2]), *usual[2:])

        copyreg.pickle(implementation, reduce)
