"""Saving a user's objects in mid-run, so that they go on as if they had never paused.

What they share with their code is saved by name. A copy of a class would overwrite its methods
with ones that never see a global change again, and a copy of a sentinel would not be that sentinel.
"""

import io
import pickle
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bandit_cli import pickling
from bandit_cli.fingerprints.loaded import PLUGIN_PACKAGE
from bandit_cli.plugins.foreign.player import as_written
from bandit_cli.plugins.shared import Shared


class UnsavableError(Exception):
    """The objects cannot be pickled, so their run cannot be paused."""


def _shared_value(name: str) -> Any:
    raise pickle.UnpicklingError(f"only `load_objects` can find {name}")


def save_objects(objects: list[Any]) -> NDArray[np.uint8]:
    return _round_trip(objects)[0]


def copies_of(objects: list[Any]) -> list[Any]:
    return _round_trip(objects)[1]


def _round_trip(objects: list[Any]) -> tuple[NDArray[np.uint8], list[Any]]:
    implementation, stream = type(as_written(objects[0])), io.BytesIO()
    names = {id(value): name for name, value in Shared(implementation).named.items()}

    class Pickler(pickling.Pickler):
        def reducer_override(self, value: Any) -> Any:
            if id(value) in names:
                return _shared_value, (names[id(value)],)
            return super().reducer_override(value)

    try:
        Pickler(stream).dump(objects)
        saved = np.frombuffer(stream.getvalue(), np.uint8)
        return saved, load_objects(saved, implementation)
    except Exception as error:
        raise UnsavableError from error


def load_objects(saved: NDArray[np.uint8], implementation: type) -> list[Any]:
    """The plug-in's package had another name in the process that saved them."""
    package, shared = implementation.__module__.partition(".")[0], Shared(implementation).named

    class Unpickler(pickle.Unpickler):
        def find_class(self, module: str, name: str) -> Any:
            found = super().find_class(PLUGIN_PACKAGE.sub(package, module), name)
            return shared.__getitem__ if found is _shared_value else found

    return list(Unpickler(io.BytesIO(saved.tobytes())).load())
