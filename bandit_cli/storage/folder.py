"""An experiment's folder: one writer at a time, and no finished result ever overwritten."""

import errno
import itertools
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLease, Timeout

from bandit_cli.errors import InputError
from bandit_cli.storage.atomic import DRAFT_SUFFIX, is_draft, move_all, remove, remove_draft
from bandit_cli.storage.manifest import (
    RESULT_FILES,
    Manifest,
    NewerFormatError,
    read_manifest,
)
from bandit_cli.storage.ownership import FIGURES, recorded_drawings, result_files, write_id_of

_LEASE_SECONDS = 30
_SEARCH_DEPTH = 3


def _current_manifest(folder: Path) -> Manifest | None:
    try:
        return read_manifest(folder)
    except NewerFormatError:
        raise
    except InputError:
        return None


def check_usable(folder: Path) -> None:
    """Raise InputError, without writing anything, if results cannot go here."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise InputError(f"results cannot go in {folder}: {existing} is a file")
    if _current_manifest(folder) or has_begun(folder):
        return
    present = [path for name in RESULT_FILES if (path := folder / name).exists()]
    if present and not any(map(write_id_of, present)):
        fix = "give the config another `name`, or choose another folder with -o"
        raise InputError(f"results cannot go in {folder}: its {present[0].name} is not ours; {fix}")


class BusyError(InputError):
    def __init__(self, folder: Path) -> None:
        super().__init__(f"a run is using {folder}; wait until it has finished")


def _acquired(lock: BaseFileLock, folder: Path, say: Callable[[str], None] | None) -> BaseFileLock:
    try:
        lock.acquire(timeout=0)
    except Timeout:
        if say is None:
            raise BusyError(folder) from None
        say(f"Waiting for another run to finish with {folder}")
        lock.acquire()
    return lock


@contextmanager
def locked(folder: Path, say: Callable[[str], None] | None = None) -> Iterator[None]:
    """Hold the folder's lock, which the system frees even if this process is killed.

    If another holds it, `say` so and wait, or without `say` raise BusyError. Where the file system
    has no locks, a lease stands in. It lapses once its holder, on any host, stops renewing it.
    """
    try:
        lock = _acquired(FileLock(folder / ".lock", fallback_to_soft=False), folder, say)
    except OSError as error:
        if error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
            raise
        lease = SoftFileLease(folder / ".lease", lease_duration=_LEASE_SECONDS)
        lock = _acquired(lease, folder, say)
    try:
        yield
    finally:
        lock.release()


@contextmanager
def claimed(folder: Path, say: Callable[[str], None]) -> Iterator[None]:
    """For a run: locked, with a cache, and without the drafts that a killed run left."""
    (folder / "cache").mkdir(parents=True, exist_ok=True)
    with locked(folder, say):
        for draft in folder.glob(f"**/.*{DRAFT_SUFFIX}"):
            if is_draft(draft) and draft.parent.name != FIGURES:  # `plot` takes no lock
                remove_draft(draft)
        yield


def has_results(folder: Path) -> bool:
    return any((folder / name).is_file() for name in RESULT_FILES)


def has_begun(folder: Path) -> bool:
    """Whether a run has begun here. Windows deletes the lock's file when it is released."""
    return (folder / "cache").is_dir() and any((folder / n).exists() for n in (".lock", "earlier"))


def experiment_folders(folder: Path) -> list[Path]:
    """This folder, or those below it, in which there are results or a run has begun.

    One that links also lead to, such as `latest`, is listed once, by its own path if it has one.
    """
    found = list(_candidates(folder, _SEARCH_DEPTH))
    direct = {
        path for path in found if path.resolve() == folder.resolve() / path.relative_to(folder)
    }
    chosen: dict[Path, Path] = {}
    for path in sorted(found, key=lambda each: each not in direct):
        chosen.setdefault(path.resolve(), path)
    return sorted(chosen.values())


def _candidates(folder: Path, depth: int) -> Iterator[Path]:
    if has_results(folder) or has_begun(folder):
        yield folder
    elif depth:
        for child in folder.iterdir():
            with suppress(PermissionError):  # somebody else's, such as lost+found
                if child.is_dir():
                    yield from _candidates(child, depth - 1)


def make_room(folder: Path, new: Manifest, names: Collection[str]) -> Path | None:
    """Clear the way for new files of these names, and return where the old results went.

    They move to `earlier/`, unless the new ones hold every run that they do. A damaged or edited
    file that is in the way goes with them, and is never removed from there.
    """
    old, ours = _current_manifest(folder), result_files(folder)
    in_the_way = [path for name in names if (path := folder / name).exists() and path not in ours]
    if not in_the_way and (old is None or _covers(new, old)):
        for path in ours:
            if path.name not in names:
                remove(path)
        return None
    stamp = datetime.now(UTC).strftime("%Y-%m-%d_%H%M%S")
    stamps = (stamp if n == 1 else f"{stamp}_{n}" for n in itertools.count(1))
    target = next(path for each in stamps if not (path := folder / "earlier" / each).exists())
    drawn = recorded_drawings(folder)
    move_all([*in_the_way, *ours, *drawn], folder, target)
    if drawn:
        with suppress(OSError):  # it holds files of the user's
            (folder / FIGURES).rmdir()
    return target


def _covers(new: Manifest, old: Manifest) -> bool:
    held = defaultdict[str, set[int]](set)
    for cell in new.cells:
        held[cell.key] |= new.seeds_of(cell)
    return all(cell.key in held and old.seeds_of(cell) <= held[cell.key] for cell in old.cells)
