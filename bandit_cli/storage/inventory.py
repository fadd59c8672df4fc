"""The experiments under a folder: their size and state, and what in them can be thrown away."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

from bandit_cli.errors import InputError
from bandit_cli.storage.atomic import is_draft, remove
from bandit_cli.storage.cache import INGREDIENTS, Cache
from bandit_cli.storage.folder import BusyError, experiment_folders, has_results, locked
from bandit_cli.storage.manifest import MANIFEST, RESULT_FILES, NewerFormatError, read_manifest
from bandit_cli.storage.ownership import files_in, recorded_drawings, result_files

# A folder in earlier/ that has another name was renamed by somebody who wants to keep it.
_STAMP = re.compile(r"\d{4}-\d\d-\d\d_\d{6}(_\d+)?")


def _all_under(folder: Path) -> Iterator[Path]:
    """Every file and link, without following any link."""
    if folder.is_symlink():
        yield folder
        return
    for top, folders, names in os.walk(folder):
        yield from (Path(top, name) for name in names)
        yield from (Path(top, name) for name in folders if Path(top, name).is_symlink())


def _size(paths: Iterable[Path]) -> int:
    total = 0
    for path in paths:
        with suppress(OSError):  # a run may be replacing it
            total += path.lstat().st_size
    return total


@dataclass(frozen=True)
class Waste:
    """Files of ours that no current result needs."""

    folder: Path  # of their experiment
    kind: str
    files: list[Path]
    size: int

    def discard(self) -> None:
        for path in self.files:
            remove(path)
        emptied = {each for path in self.files for each in path.parents}
        emptied.discard(self.folder / "cache")  # a run that waits for the lock expects it
        for folder in sorted(emptied, key=lambda each: -len(each.parts)):
            if self.folder in folder.parents:
                with suppress(OSError):
                    folder.rmdir()


@dataclass(frozen=True)
class ExperimentFolder:
    path: Path

    def size(self) -> int:
        return _size(_all_under(self.path.resolve()))

    def modified(self) -> float:
        manifest = self.path / MANIFEST
        return (manifest if manifest.exists() else self.path).stat().st_mtime

    def state(self) -> str:
        if self.is_running():
            return "running"
        if not has_results(self.path):
            return "unfinished"
        try:
            failed = read_manifest(self.path).failed_cells
        except InputError as error:
            return "newer format" if isinstance(error, NewerFormatError) else "damaged"
        if not all((self.path / name).is_file() for name in RESULT_FILES):
            return "damaged"
        return "partly failed" if failed else "finished"

    def is_running(self) -> bool:
        # Our lock's file is empty, and taking the lock would empty that of another program.
        lock = self.path / ".lock"
        if not ((lock.is_file() and _size([lock]) == 0) or (self.path / ".lease").exists()):
            return False
        try:
            with locked(self.path):
                return False
        except BusyError:
            return True
        except OSError:  # a folder that we may only read
            return False

    def waste(self) -> list[Waste]:
        kinds = {"cache": self._cached(), "earlier results": self._earlier()}
        return [Waste(self.path, kind, each, _size(each)) for kind, each in kinds.items() if each]

    def _cached(self) -> list[Path]:
        cache = self.path / "cache"
        blocks = Cache(cache).block_files()
        if not (blocks or result_files(self.path)):
            return []  # nothing shows that the folder is ours
        drafts = [path for path in _all_under(cache) if is_draft(path)]
        return [*blocks, *drafts, *(path for path in files_in(cache) if path.name == INGREDIENTS)]

    def _earlier(self) -> list[Path]:
        earlier, found = self.path / "earlier", list[Path]()
        if earlier.is_symlink() or not earlier.is_dir():
            return []
        for folder in sorted(earlier.iterdir()):
            if _STAMP.fullmatch(folder.name) and not folder.is_symlink():
                found += [*recorded_drawings(folder), *result_files(folder)]
        return found

    def spared(self, waste: list[Waste]) -> list[Path]:
        """What is in the cache or among the earlier results, and is not waste."""
        ours = {path for each in waste for path in each.files}
        present = (path for name in ("cache", "earlier") for path in _all_under(self.path / name))
        return sorted(path for path in present if path not in ours)


@dataclass(frozen=True)
class Cleaning:
    waste: list[Waste]
    spared: list[Path]  # files that we have no record of writing
    linked: list[Path]  # experiments that lie elsewhere


def experiments_in(path: Path) -> list[ExperimentFolder]:
    """The experiments in or under a folder, finished or not."""
    return [ExperimentFolder(each) for each in experiment_folders(path)] if path.is_dir() else []


def clean(path: Path, dry_run: bool = False) -> Cleaning:
    """Remove caches and earlier results. If a run holds any of the folders, remove nothing."""
    if not (found := experiments_in(path)):
        raise InputError(f"there are no results in {path}, so nothing was removed")
    folders = [each for each in found if each.path.resolve().is_relative_to(path.resolve())]
    cleaning = Cleaning([], [], [each.path for each in found if each not in folders])
    for each in folders:
        if each.is_running():
            raise BusyError(each.path)
    with ExitStack() as locks:
        for each in folders:
            waste = each.waste()
            if waste and not dry_run:
                locks.enter_context(locked(each.path))
            cleaning.waste.extend(waste)
            cleaning.spared.extend(each.spared(waste))
        if not dry_run:
            for unwanted in cleaning.waste:
                unwanted.discard()
    return cleaning
