"""From a path, or data in memory, to one kind of grid. A file's first bytes tell its format."""

import hashlib
import re
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import cast

from bandit_cli.datafiles import archives, columnar, matrices
from bandit_cli.datafiles.batches import settle_marks, start, uniform
from bandit_cli.datafiles.delimited import open_delimited
from bandit_cli.datafiles.folders import listing_of
from bandit_cli.datafiles.grid import SHEET, Batch, Grid, Header, TableError, choose_part
from bandit_cli.datafiles.memory import InMemory
from bandit_cli.datafiles.selecting import Wanted, count_successes, keep_rows
from bandit_cli.datafiles.sheets import stacked
from bandit_cli.datafiles.workbook import export_sheet, sheet_names
from bandit_cli.text import encoding_of, one_line, shortened

_REFUSED = {
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as .xlsx or CSV",
    rb"\x80[\x02-\x05]": "a pickle, which could run code and is never opened; save it as parquet",
    rb"\x89HDF": "an HDF5 file; save the table as parquet or .npy",
    rb"(?s).{257}ustar": "a tar archive; unpack the file to read",
    rb"\s*\[\s*\[": "JSON without names; save it as CSV, or with an object for each row",
    rb"(?i)\s*<(\?xml|!doctype|html|table)": "a web page or XML; save the table as .xlsx or CSV",
}
_EXPORT = {
    rb"SQLite format 3\0": "a SQLite database",
    rb"(?s).{8}DUCK.*\0": "a DuckDB database",
    rb"\xff\xff\xff\xff": "an Arrow stream",
    rb"FEA1\0": "version 1 of Feather",
    rb"(?s)ORC.*\0": "an ORC file",
    rb"Obj\x01": "an Avro file",
    rb"<stata_dta>": "a Stata file",
    rb"\$FL[23]@": "an SPSS file",
    rb"(RDX[23]\n)?X\n\0": "an R data file",
}
_REFUSED |= {
    mark: f"{what}, which is not read; export the table as CSV or parquet"
    for mark, what in _EXPORT.items()
}
_FORMATS = {
    rb"PAR1": "parquet",
    rb"ARROW1\0": "Feather",
    rb"\x93NUMPY": ".npy",
    rb"MATLAB \d\.\d MAT-file": ".mat",
    rb'(\xef\xbb\xbf)?[\s\[]*\{\s*"': "JSON",
    archives.STREAM: "compressed",
}


@dataclass(frozen=True)
class Origin:
    """Where data is. Two that are equal give the same grid."""

    place: Path | InMemory
    header: Header = "auto"
    sheet: str | None = None
    variable: str | None = None
    drops_missing: bool = False
    where: tuple[Wanted, ...] = ()
    success: Wanted | None = None
    stacks_sheets: bool = False
    version: tuple[tuple[int, ...], ...] = ()  # changes whenever a file does

    def sha256(self) -> str:
        if isinstance(self.place, InMemory):
            return self.place.sha256
        digest = hashlib.sha256()
        for path in _files(self.place):
            with path.open("rb") as file:
                hashlib.file_digest(file, lambda: digest)
        return digest.hexdigest()


def _files(path: Path) -> list[Path]:
    with _reading("the folder"):
        return list(listing_of(path).parts)


def version_of(path: Path) -> tuple[tuple[int, ...], ...]:
    states = (each.stat() for each in _files(path))
    return tuple((s.st_ino, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for s in states)


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    try:
        yield
    except (TableError, MemoryError):
        raise
    except Exception as error:  # the libraries meet a damaged file with errors of every kind
        cause = getattr(error, "strerror", None) or f"it may be damaged: {error}"
        raise TableError(f"{kind} cannot be read ({shortened(one_line(cause), 200)})") from None


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(1 << 16)


def _format(path: Path) -> str:
    if path.is_dir():
        return "parquet"
    head = _head(path)
    for pattern, what in _REFUSED.items():
        if re.match(pattern, head):
            raise TableError(f"this is {what}")
    if head.startswith(archives.ZIP):
        with _reading("the workbook or zip"):
            names = archives.members(path)
        if "xl/workbook.xml" in names:
            return ".xlsx"
        if "content.xml" in names or "xl/workbook.bin" in names:
            raise TableError("this kind of workbook is not read; save it as .xlsx or CSV")
        return ".npz" if names and all(name.endswith(".npy") for name in names) else "compressed"
    found = (name for pattern, name in _FORMATS.items() if re.match(pattern, head))
    is_old_matlab = path.suffix.lower() == ".mat" and b"\0\0" in head[:4]  # format 4 has no mark
    return next(found, ".mat" if is_old_matlab else "text")


def _scratch(stack: ExitStack) -> Path:
    return Path(stack.enter_context(TemporaryDirectory(ignore_cleanup_errors=True))) / "data"


def _unpacked(packed: Path, stack: ExitStack) -> tuple[Path, str]:
    """The file to read, and its format."""
    if (kind := _format(packed)) != "compressed":
        return packed, kind
    with _reading("the compressed file"):
        archives.unpack(packed, _head(packed), path := _scratch(stack))
    # Each layer would get a limit of its own, so the inner one must not be much the larger.
    grew = path.stat().st_size > max(2 * packed.stat().st_size, archives.FLOOR // archives.RATIO)
    if (kind := _format(path)) == "compressed" or (grew and kind in (".xlsx", ".npz", ".mat")):
        raise TableError("this is an archive inside an archive; unpack it yourself")
    return path, kind


def _sheet(
    origin: Origin, path: Path, wanted: tuple[str, ...], stack: ExitStack, name: str
) -> Grid:
    note, hidden = export_sheet(path, name, text := _scratch(stack))
    grid = open_delimited(text, "utf-8", origin.header, wanted, "\t")
    stack.callback(cast(Generator[Batch, None, None], grid.batches).close)
    grid.notes.insert(0, note)
    grid.hidden = hidden
    return grid


def _open(origin: Origin, path: Path, kind: str, wanted: tuple[str, ...], stack: ExitStack) -> Grid:
    if kind == "text":
        return open_delimited(path, encoding_of(_head(path)), origin.header, wanted)
    if kind == ".mat":
        return matrices.open_matlab(path, _head(path), origin.variable)
    if kind in (".npy", ".npz"):
        return matrices.open_numpy(path, origin.variable)
    if kind in columnar.OPENERS:
        return columnar.OPENERS[kind](path)
    if not origin.stacks_sheets:
        name = choose_part("sheet", origin.sheet, sheet_names(path))
        return _sheet(origin, path, wanted, stack, name)
    wanted = tuple(each for each in wanted if each != SHEET)
    return stacked(sheet_names(path), partial(_sheet, origin, path, wanted, stack), wanted)


def _uniform(batches: Iterator[Batch], what: str) -> Generator[Batch, None, None]:
    with _reading(what):
        yield from uniform(batches)


@contextmanager
def open_grid(origin: Origin, wanted: tuple[str, ...] = ()) -> Iterator[Grid]:
    """`wanted` are names that the header should have, which help to find it. Raises TableError."""
    place = origin.place
    with ExitStack() as stack:
        with _reading("it"):
            path, kind = _unpacked(place, stack) if isinstance(place, Path) else (None, "")
        if origin.sheet is not None and kind != ".xlsx":
            raise TableError("`sheet` is only for an .xlsx workbook")
        if origin.variable is not None and kind not in (".npz", ".mat"):
            raise TableError("`variable` is only for .npz and .mat files")
        with _reading(what := f"the {kind} file" if path else "it"):
            if isinstance(place, InMemory):
                grid = matrices.open_memory(place.content)
            else:
                grid = _open(origin, path or place, kind, wanted, stack)
        start(grid, stack.enter_context(closing(_uniform(grid.batches, what))))
        settle_marks(grid, stores_numbers=kind != "text")
        grid.drops_missing = origin.drops_missing
        if origin.where:
            keep_rows(grid, origin.where)
        if origin.success:
            count_successes(grid, origin.success)
        yield grid
