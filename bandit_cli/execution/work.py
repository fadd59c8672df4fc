"""What a worker does: play one block for a second or so, and send back where it got to.

Workers keep nothing and write nothing, so losing one loses only that second.
"""

import io
import math
import pickle
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import cloudpickle
import numpy as np

from bandit_cli import pulse
from bandit_cli.arrays import Arrays
from bandit_cli.compiling import is_beyond_machine_code
from bandit_cli.environments.dataset import Dataset
from bandit_cli.execution.machines import origin
from bandit_cli.plugins.bundle import Bundle
from bandit_cli.plugins.constants import import_on_worker
from bandit_cli.plugins.saving import UnsavableError
from bandit_cli.plugins.tracebacks import describe, place_in
from bandit_cli.simulation.audit import Audit
from bandit_cli.simulation.block import Block, Match
from bandit_cli.storage.cache import ORIGINS, WARNINGS

# A slice lasts at least this many times as long as it took to restore the block.
_OVERHEAD_FACTOR = 30


@dataclass(frozen=True)
class Reply:
    """One of the first three fields is set, unless a task without seeds has only compiled."""

    saved: Arrays | None = None
    outcome: Arrays | None = None
    failure: str | None = None
    restarted: bool = False  # the saved block could not be read, and it began again
    may_suit_python: bool = False  # the failure may be the compiler's, and not the class's


def advance(
    match: Callable[[], Match], seeds: list[int], saved: Arrays | None, seconds: float
) -> Reply:
    try:
        ready = match()
        audit = Audit(ready)
        ready.compile()
        if not seeds:
            return Reply()
        if ready.is_foreign and len(seeds) > 1:
            return _one_by_one(ready, seeds, audit)
        started = time.perf_counter()
        block, restarted = _resume(ready, seeds, saved)
        if saved:
            seconds = max(seconds, _OVERHEAD_FACTOR * (time.perf_counter() - started))
        block.advance(seconds)
        paused = None
        if not block.finished:
            try:
                paused = block.save()
            except UnsavableError:
                block.advance(math.inf)
        notes = _notes(saved, audit.warnings(block, is_first_slice=restarted or not saved))
        if paused:
            return Reply(saved=paused | notes, restarted=restarted)
        return Reply(outcome=block.outcome() | notes, restarted=restarted)
    except (Exception, SystemExit) as error:
        return failure_of(error)


def _one_by_one(match: Match, seeds: list[int], audit: Audit) -> Reply:
    """Play each of these short runs by itself, to its end. The last shows what the others left."""
    outcome: Arrays = {}
    for n, seed in enumerate(seeds):
        block = Block(match, [seed])
        block.advance(math.inf)
        for name, rows in block.outcome().items():
            if name not in outcome:
                outcome[name] = np.zeros((len(seeds), *rows.shape[1:]), rows.dtype)
            outcome[name][n] = rows[0]
    return Reply(outcome=outcome | _notes(None, audit.warnings(block, is_first_slice=True)))


def failure_of(error: BaseException) -> Reply:
    text = describe(error)
    if (t := pulse.watched_round()) is not None and place_in(text):
        text = f"{pulse.when(t)}, it raised an error.\n{text}"
    return Reply(failure=text, may_suit_python=is_beyond_machine_code(error))


def _resume(match: Match, seeds: list[int], saved: Arrays | None) -> tuple[Block, bool]:
    if saved:
        with suppress(Exception):  # a fault that is not the saved block's comes up again below
            return Block(match, seeds, saved), False
    return Block(match, seeds), saved is not None


def _notes(saved: Arrays | None, warnings: list[str]) -> Arrays:
    return {
        key: np.array(sorted({*(saved or {}).get(key, ()), *texts}), np.str_)
        for key, texts in ((ORIGINS, [origin()]), (WARNINGS, warnings))
    }


@dataclass(frozen=True)
class Parcel:
    """A match as bytes, since its plug-ins must be importable before it is unpickled."""

    bundles: list[Bundle]
    pickled: bytes

    def open(self, tables: dict[str, Any]) -> Match:
        """`tables` gives the losses of each dataset, or the path of a file to map."""

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, digest: str) -> Dataset:
                table = tables[digest]
                mapped = np.load(table, mmap_mode="r") if isinstance(table, str) else table
                return Dataset(mapped, digest)

        for bundle in self.bundles:
            import_on_worker(bundle)
        match: Match = Unpickler(io.BytesIO(self.pickled)).load()
        return match


def pack(match: Match, bundles: list[Bundle]) -> tuple[Parcel, list[Dataset]]:
    """Tables are left out, so that a back end can send each of them just once."""
    datasets: list[Dataset] = []

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def persistent_id(self, value: Any) -> str | None:
            if not isinstance(value, Dataset):
                return None
            datasets.append(value)
            return value.digest

    stream = io.BytesIO()
    Pickler(stream).dump(match)
    return Parcel(bundles, stream.getvalue()), datasets


def advance_remotely(request: bytes, tables: dict[str, Any]) -> bytes:
    parcel, *rest = pickle.loads(request)
    return pickle.dumps(advance(lambda: parcel.open(tables), *rest))
