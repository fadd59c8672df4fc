"""The keys `where` and `success`, which pick out cells by what they hold."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa

from bandit_cli.datafiles.batches import start, uniform
from bandit_cli.datafiles.cells import GAPS, UNCALCULATED, to_floats
from bandit_cli.datafiles.grid import Batch, Grid, TableError
from bandit_cli.datafiles.names import tidy
from bandit_cli.text import counted, folded, shortened, suggestion

Word: TypeAlias = str | bool | int | float
Wanted: TypeAlias = tuple[str, tuple[Word, ...]]  # a column, and what it may hold

_EXACT = 2**53  # from here on, two ids can be the same float
_MOST_SEEN = 1000  # words that are kept for a message
_NO_WORD = {*GAPS, UNCALCULATED} - {"none", "-", "–"}  # those can be outcomes


def _spelling(text: str) -> str:
    """Without the differences that mean nothing: case, spaces, and the midnight of a date."""
    return re.sub(r"[ t]00:00:00(\.0+)?z?$", "", folded(tidy(text)))


def _as_number(word: Word, is_typed: bool) -> float:
    """Text stands for a number only in a column of stored numbers, so that 007 is not 7."""
    with suppress(ValueError, OverflowError):
        if (is_typed or not isinstance(word, str)) and abs(float(word)) < _EXACT:
            return float(word)
    return np.nan


class _Matcher:
    def __init__(self, grid: Grid, wanted: Wanted) -> None:
        self.grid, self.column, self.words = grid, grid.find(wanted[0]), wanted[1]
        self.unmatched, self.seen = set(self.words), dict[str, None]()

    def scores(self, batch: Batch) -> Any:
        """Return 1 for each cell that matches, NaN for any other that is blank, and else 0."""
        column = batch.columns[self.column]
        encoded = column.dictionary_encode(null_encoding="encode")
        cells = list(map(tidy, encoded.dictionary.cast(pa.string()).fill_null("").to_pylist()))
        texts = np.array(list(map(_spelling, cells)), object)
        numbers = to_floats(encoded.dictionary, self.grid.marks)
        found = np.array([np.nan if each in _NO_WORD else 0 for each in texts])
        for word in self.words:
            is_equal = numbers == _as_number(word, not pa.types.is_string(column.type))
            is_equal |= texts == _spelling(str(word))
            found[is_equal] = 1
            self.unmatched -= {word} if is_equal.any() else set()
        self.seen |= dict.fromkeys(cells[: max(_MOST_SEEN - len(self.seen), 0)])
        return found[encoded.indices.to_numpy()]

    def check_all_matched(self, key: str) -> None:
        for word in (str(each) for each in self.words if each in self.unmatched):
            cause = f"no row has `{shortened(word)}` in {self.grid.called(self.column)}"
            raise TableError(f"{key}: {cause}; {suggestion(word, filter(None, self.seen))}")


def keep_rows(grid: Grid, where: tuple[Wanted, ...]) -> None:
    matchers = [_Matcher(grid, each) for each in where]
    grid.narrowed = {each.column for each in matchers}

    def kept(batches: Iterator[Batch]) -> Iterator[Batch]:
        every = left = 0
        for batch in batches:
            is_kept = np.all([each.scores(batch) == 1 for each in matchers], axis=0)
            every, left = every + len(is_kept), left + int(is_kept.sum())
            rows = np.asarray(batch.rows)[is_kept].tolist()
            yield Batch(rows, [column.filter(is_kept) for column in batch.columns])
        for each in matchers:
            each.check_all_matched("where")
        if not left:
            raise TableError("where: no row meets all of its conditions at once")
        grid.notes.append(f"`where` kept {left:,} of {counted(every, 'row')}")

    start(grid, uniform(kept(grid.batches)))


def count_successes(grid: Grid, success: Wanted) -> None:
    """Turn the column's words into 1 and 0."""
    matcher = _Matcher(grid, success)

    def scored(batches: Iterator[Batch]) -> Iterator[Batch]:
        for batch in batches:
            columns = list(batch.columns)
            columns[matcher.column] = pa.array(matcher.scores(batch), from_pandas=True)
            yield Batch(batch.rows, columns)
        matcher.check_all_matched("success")
        words = shortened(", ".join(f"`{each}`" for each in success[1]), 200)
        grid.notes.append(f"counted {words} as 1, and every other word as 0")

    start(grid, scored(grid.batches))
