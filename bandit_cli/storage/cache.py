"""Finished and half-finished blocks of seeds, in a folder for each cell's content key."""

import os
import re
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bandit_cli.arrays import Arrays
from bandit_cli.errors import RunError
from bandit_cli.fingerprints import digest
from bandit_cli.storage.atomic import remove, replacing
from bandit_cli.storage.ownership import files_in
from bandit_cli.storage.packing import names_in, packed, unpacked

INGREDIENTS = "ingredients.json"
_FINISHED, _PAUSED, _UNCOMPILED = ".finished", ".paused", ".uncompiled"
_BLOCK_NAME = re.compile(r"[0-9a-f]{16}\.(finished|paused|uncompiled|npz)")
# Lists of text about a whole block. Every other array has a row for each seed.
ORIGINS, WARNINGS = "origins", "warnings"


@dataclass(frozen=True)
class Collected:
    outcome: Arrays
    origins: Counter[str]  # the runs that each machine had a part in
    warnings: set[str]


def _is_block(path: Path) -> bool:
    """Whether we wrote the file, by its name and its content. Releases before 1.2 wrote .npz."""
    with suppress(OSError, ValueError, zipfile.BadZipFile):
        if not _BLOCK_NAME.fullmatch(path.name):
            return False
        if not zipfile.is_zipfile(path):
            return "seeds" in names_in(path)
        with zipfile.ZipFile(path) as archive:
            return not {"seeds.npy", "block.npy"}.isdisjoint(archive.namelist())
    return False


class Cache:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def _write(self, key: str, arrays: Arrays, suffix: str) -> Path:
        path = self.folder.joinpath(key, digest(arrays["seeds"].tolist())[:16] + suffix)
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft:
            draft.write_bytes(packed(arrays))
        return path

    def _read(self, key: str, suffix: str) -> Iterator[Arrays]:
        """Newest first. A file that fails its checksum is passed over, and so computed again."""
        try:
            names = os.listdir(f"{self.folder}/{key}")  # noqa: PTH208 (a glob is slow)
        except OSError:
            return
        paths = [self.folder.joinpath(key, name) for name in names if name.endswith(suffix)]
        for path in sorted(paths, key=lambda path: path.stat().st_mtime_ns, reverse=True):
            with suppress(OSError, ValueError):
                yield unpacked(path.read_bytes())

    def add(self, key: str, outcome: Arrays) -> None:
        remove(self._write(key, outcome, _FINISHED).with_suffix(_PAUSED))

    def pause(self, key: str, saved: Arrays) -> None:
        self._write(key, saved, _PAUSED)

    def drop(self, key: str) -> None:
        for path in filter(_is_block, files_in(self.folder / key)):
            remove(path)

    def block_files(self) -> list[Path]:
        """All that we wrote in the cells' folders."""
        if self.folder.is_symlink() or not self.folder.is_dir():
            return []
        files = (path for cell in sorted(self.folder.iterdir()) for path in files_in(cell))
        return list(filter(_is_block, files))

    def leave_to_python(self, key: str, reason: str) -> None:
        """Note that machine code cannot be trusted with this cell, and drop what it has played."""
        self.drop(key)
        self._write(key, {"seeds": np.zeros(0, int), "reason": np.array(reason)}, _UNCOMPILED)

    def why_left_to_python(self, key: str) -> str | None:
        return next((str(each["reason"]) for each in self._read(key, _UNCOMPILED)), None)

    def finished_seeds(self, key: str) -> set[int]:
        return {seed for block in self._read(key, _FINISHED) for seed in block["seeds"].tolist()}

    def paused_blocks(self, key: str) -> list[Arrays]:
        return list(self._read(key, _PAUSED))

    def collect(self, key: str, seeds: Sequence[int]) -> Collected:
        """The outcome of these seeds, which must be in ascending order."""
        wanted, found = np.array(seeds), np.zeros(len(seeds), bool)
        outcome: Arrays = {}
        origins, warnings = Counter[str](), set[str]()
        for block in self._read(key, _FINISHED):
            machines, remarks = block.pop(ORIGINS).tolist(), block.pop(WARNINGS).tolist()
            if not outcome and np.array_equal(wanted, block["seeds"]):
                return Collected(block, Counter(dict.fromkeys(machines, len(seeds))), set(remarks))
            rows = np.searchsorted(wanted, block["seeds"]).clip(max=len(wanted) - 1)
            new = (wanted[rows] == block["seeds"]) & ~found[rows]
            found[rows[new]] = True
            if not new.any():
                continue
            origins.update(dict.fromkeys(machines, int(new.sum())))
            warnings.update(remarks)
            for name, values in block.items():
                if name not in outcome:
                    outcome[name] = np.zeros((len(wanted), *values.shape[1:]), values.dtype)
                outcome[name][rows[new]] = values[new]
        if not found.all():
            raise RunError(f"files in {self.folder} were lost during the run; run it again")
        return Collected(outcome, origins, warnings)
