"""Which files in an experiment's folder we wrote. No other file is ever deleted.

A name proves nothing, since users save their own files beside ours. A parquet file carries the ID
of its manifest, and figures and reports are listed with their digests as they are written.
"""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from bandit_cli.errors import InputError
from bandit_cli.storage.manifest import (
    CURVES,
    MANIFEST,
    OPTIONAL_FILES,
    RUNS,
    WRITE_ID,
    read_manifest,
)

FIGURES, REPORT = "figures", "report.html"
LEDGER = ".written"  # a line for each version of a figure or report, with its digest and path


def files_in(folder: Path) -> list[Path]:
    """The plain files directly in a folder. A link may lead anywhere, so none is followed."""
    if folder.is_symlink() or not folder.is_dir():
        return []
    return sorted(path for path in folder.iterdir() if path.is_file() and not path.is_symlink())


def write_id_of(path: Path) -> str | None:
    """The ID in a parquet file that we wrote, and None for any other file."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    with suppress(OSError, ValueError, KeyError, pa.ArrowException):
        with pa.OSFile(os.fsencode(path)) as file:
            metadata = pq.read_schema(file).metadata or {}
        return str(metadata[WRITE_ID].decode())
    return None


def result_files(folder: Path) -> list[Path]:
    """The parquet files that were written with the manifest, and last the manifest itself."""
    try:
        write_id = read_manifest(folder).write_id
    except InputError:
        return []
    tables = (folder / name for name in (RUNS, CURVES, *OPTIONAL_FILES))
    return [*(path for path in tables if write_id_of(path) == write_id), folder / MANIFEST]


def _ledger_line(folder: Path, path: Path, content: bytes) -> bytes:
    name = os.fsencode(path.relative_to(folder).as_posix())
    return b"%s  %s\n" % (hashlib.sha256(content).hexdigest().encode(), name)


def _ledger_lines(folder: Path) -> set[bytes]:
    try:
        return set((folder / LEDGER).read_bytes().splitlines(keepends=True))
    except OSError:
        return set()


def record_drawing(folder: Path, path: Path, content: bytes) -> None:
    """Note a figure or a report as ours. Lines are appended, so commands can run side by side."""
    line = _ledger_line(folder, path, content)
    if line not in _ledger_lines(folder):
        with (folder / LEDGER).open("ab") as ledger:
            ledger.write(line)


def drawings(folder: Path) -> list[Path]:
    """The report and all that is among the figures, whoever wrote it."""
    reports = [path for path in files_in(folder) if path.name == REPORT]
    return [*files_in(folder / FIGURES), *reports]


def recorded_drawings(folder: Path) -> list[Path]:
    """The figures and the report that are still as we wrote them, and last their ledger."""
    lines, found = _ledger_lines(folder), []
    if not lines:
        return []
    for path in drawings(folder):
        with suppress(OSError):
            if _ledger_line(folder, path, path.read_bytes()) in lines:
                found.append(path)
    return [*found, folder / LEDGER]
