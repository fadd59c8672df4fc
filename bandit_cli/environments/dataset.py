"""A table of losses that crosses to each worker once, however many tasks use it."""

import hashlib
from collections import deque
from collections.abc import Iterator
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from bandit_cli.environments.base import Floats

_CHUNK_VALUES = 500_000

_loaded: "WeakValueDictionary[str, Dataset]" = WeakValueDictionary()
_received: "deque[Dataset]" = deque(maxlen=4)


class MissingDatasetError(LookupError):
    """This process does not hold the table yet. The argument is its digest."""


class Dataset:
    """Losses as [round, arm]. A pickle holds only their digest."""

    def __init__(self, losses: Floats, digest: str) -> None:
        self.losses, self.digest = losses, digest

    def __reduce__(self) -> tuple[Any, ...]:
        return find, (self.digest,)

    def chunks(self, first: int = 0, last: int | None = None) -> Iterator[Floats]:
        """Rows in pieces, so that working on them never needs a second copy of the table."""
        rows = self.losses[first:last]
        size = max(1, _CHUNK_VALUES // rows.shape[1])
        return (rows[start : start + size] for start in range(0, len(rows), size))


def register(losses: Floats) -> Dataset:
    losses = np.ascontiguousarray(losses, np.float64)
    digest = hashlib.sha256(str(losses.shape).encode())
    digest.update(losses.data)
    return _loaded.setdefault(digest.hexdigest(), Dataset(losses, digest.hexdigest()))


def receive(losses: Floats) -> Dataset:
    """Hold a table that the driver sent, for later tasks too."""
    dataset = register(losses)
    _received.append(dataset)
    return dataset


def find(digest: str) -> Dataset:
    dataset = _loaded.get(digest)
    if dataset is None:
        raise MissingDatasetError(digest)
    return dataset
