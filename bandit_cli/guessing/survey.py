"""What each column of a data file could be for, judged by its name and by all its cells."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bandit_cli import limits
from bandit_cli.arrays import Floats
from bandit_cli.datafiles import names
from bandit_cli.datafiles.cells import is_date, is_missing, is_quantity, to_floats
from bandit_cli.datafiles.columns import Sample
from bandit_cli.text import counted, shortened

_WIDE = 200  # columns, beyond which only the first rows are surveyed
_FEW = 12  # values, up to which a column of numbers may be a factor
_UNITS = f"{names.UNITS_OF_STUDY}|case|obs|observation|trial|record|row|rowname|event"
_IDENTIFIER = re.compile(
    "(.* )?(id|uid|uuid|guid|key|code|nr|zip|sku|isbn|asin|index|idx)|id .*|.* no"
    f"|({_UNITS}|sample)( ?(id|num|number))?|(item|movie|product|order|ad|book|group)id"
)
_DESIGN = (
    "block|blk|rep|replicate|replication|plot|col|column|run|seed|fold|round|step|period|date"
    "|timestamp|ts|year|yr|quarter|month|week|day|weekday|dow|hour"
)


@dataclass(eq=False)
class Column:
    sample: Sample
    place: int
    cells: set[str]  # the distinct ones, or over `limits.ARMS` of them
    rows: int  # of the file

    @property
    def name(self) -> str:
        return self.sample.grid.names[self.place]

    @property
    def key(self) -> str:
        """How a config gives it."""
        return self.name if self.sample.grid.names.count(self.name) == 1 else str(self.place)

    def __str__(self) -> str:
        values = counted(min(self.distinct, limits.ARMS), "value")
        return f"{shortened(self.key) or '(unnamed)'} ({'over ' * self._is_capped}{values})"

    def named(self, pattern: str) -> bool:
        return names.is_named(self.name, pattern)

    @cached_property
    def _filled(self) -> list[str]:
        return [cell for cell in self.cells if not is_missing(cell)]

    @property
    def words(self) -> list[str]:
        return sorted(self.cells - {""})

    @property
    def _is_capped(self) -> bool:
        return len(self.cells) > limits.ARMS

    @property
    def distinct(self) -> int:
        """`none` and `NA` are gaps among numbers, but can name an arm."""
        return len(self._filled if self.is_numeric else self.cells - {""})

    def _read(self, cells: pa.Array) -> Floats:
        return to_floats(cells, self.sample.grid.marks._replace(groups=True))

    @cached_property
    def numbers(self) -> Floats:
        """The distinct ones."""
        values = self._read(pa.array(self._filled, pa.string()))
        return values[np.isfinite(values)]

    @cached_property
    def head(self) -> Floats:
        return self._read(self.sample.columns[self.place])

    @cached_property
    def is_numeric(self) -> bool:
        """Amounts such as $5 count, so that the reader gets to say what is wrong with them."""
        half = len(self._filled) / 2
        amounts = (is_quantity(cell) and not re.search("[A-Za-z<>]", cell) for cell in self._filled)
        return len(self.numbers) > half or sum(amounts) > half

    @property
    def is_whole(self) -> bool:
        return self.is_numeric and len(self.numbers) > 0 and not (self.numbers % 1).any()

    @property
    def is_binary(self) -> bool:
        return self.is_whole and bool(np.isin(self.numbers, (0, 1)).all())

    @cached_property
    def is_time(self) -> bool:
        some = sorted(self._filled)[:200]
        return not self.is_numeric and sum(map(is_date, some)) > len(some) / 2

    @cached_property
    def _share(self) -> float:
        """Of the rows that bring a new value."""
        if not self._is_capped:
            return self.distinct / self.rows
        return len(set(first := self.sample.cells(self.place))) / len(first)

    @property
    def repeats(self) -> bool:
        return self._share <= 0.8

    @property
    def is_factor(self) -> bool:
        is_few = self.distinct <= min(_FEW, self.rows / 2)
        return self.repeats and (is_few or not self.is_numeric or self.has_id_name)

    @property
    def has_id_name(self) -> bool:
        return bool(_IDENTIFIER.fullmatch(" ".join(names.words_of(self.name))))

    @property
    def may_be_identifier(self) -> bool:
        """Whole numbers that hardly ever repeat, and are many, large or in order."""
        if not (self.is_whole and self.rows >= 8 and self._share > 0.95):
            return False
        is_large = self.rows >= 30 or np.median(self.numbers) >= 10_000
        return bool(is_large or (np.diff(self.head) > 0).all())

    @cached_property
    def is_identifier(self) -> bool:
        if not self.is_whole:
            return self.has_id_name and not self.is_numeric
        if self.has_id_name and not self.is_binary:
            return True
        if self.rows >= 8 and self.distinct == self.rows == np.ptp(self.numbers) + 1:
            return True  # the rows' numbers, in any order
        return self.sample.is_index(self.place) and not self.named("n|time")

    @property
    def is_design(self) -> bool:
        """It tells where, when or on whom a row was measured, and not what was tried."""
        if self.is_time or (self.is_numeric and self.sample.is_index(self.place)):
            return not self.named("n")
        return bool(
            re.fullmatch(f"({_DESIGN}|{_UNITS})( ?id)?", " ".join(names.words_of(self.name)))
        )


def survey(sample: Sample) -> list[Column]:
    """Reads the whole file, since the first rows of a sorted one show a single arm."""
    seen, rows = [set[str]() for _ in sample.columns], 0
    for batch in sample.grid.batches:
        rows += len(batch.rows)
        for cells, column in zip(seen, batch.columns, strict=True):
            if len(cells) <= limits.ARMS:
                cells.update(pc.unique(column).cast(pa.string()).fill_null("").to_pylist())
        if len(seen) > _WIDE:
            break
    return [
        Column(sample, place, {cell.strip() for cell in cells}, rows)
        for place, cells in enumerate(seen)
        if place not in sample.grid.hidden
    ]
