"""What a cell holds: a number in one of its spellings, a gap, a date, or other text."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bandit_cli.arrays import Floats
from bandit_cli.datafiles.grid import Marks

UNCALCULATED = "=formula"  # stands for a formula that was saved without its value
# In a column of text, this is the point of a number that the file stores as a number. So the way
# in which other cells are written has no say in its value.
STORED_POINT = "\u2396"
_DECIMAL = r"^[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?$"
_LEADING, _SPACERS = "[+−-]?[1-9][0-9]{0,2}", "'’ \xa0\u2009\u202f"
# 1,234 and 1.234 are each a thousand or so in some countries.
_AMBIGUOUS = f"^{_LEADING}[MARK][0-9]{{3}}%?$"
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    rf"\d{{1,4}}([-/.])\d{{1,2}}\1\d{{1,4}}|\d{{4}}[-/ ]?[QW]\d|\d{{4}}[-/]\d\d|\d{{1,2}}/\d"
    rf"|\d:\d\d|\d[-/ .]*{_MONTH}\b|\b{_MONTH}[-/ .]*\d|\d{{8}}T\d",
    re.IGNORECASE,
)
GAPS = ("", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "-", "–", "?", ".", r"\n")
_FLAGS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
_QUANTITY = re.compile(
    r"[(+\-−<>~]?\s?(?:[$€£¥]|[A-Z]{3} )?\s?-?[\d.,]*\d[\d.,'’\s]*(?:[%$€£¥)*-]|[^\W\d]{1,4})?"
)


def _grouped(marks: Marks) -> str:
    """A pattern for numbers such as 1,200.50 and 1 200,5."""
    groups = "|".join(f"(?:[{each}][0-9]{{3}})+" for each in marks.thousands + _SPACERS)
    return f"^{_LEADING}(?:{groups})(?:[{marks.decimal}][0-9]+)?%?$"


_NUMBER = re.compile(
    rf"[+\-−]?(?:\d+[.,{STORED_POINT}]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?\s*%?"
    f"|{_grouped(Marks('.', ','))}|{_grouped(Marks(',', '.'))}"
)


def as_cell(value: Any) -> str:
    is_stored = isinstance(value, float | np.floating | Decimal)
    return str(value).replace(".", STORED_POINT) if is_stored else str(value)


def as_cells(column: Any) -> Any:
    text = column.cast(pa.string())
    is_stored = pa.types.is_floating(column.type)
    return pc.replace_substring(text, ".", STORED_POINT) if is_stored else text


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.strip()))


def is_flag(cell: str) -> bool:
    return cell.strip().lower() in _FLAGS


def is_value(cell: str) -> bool:
    return is_number(cell) or is_flag(cell) or cell == UNCALCULATED


def is_quantity(cell: str) -> bool:
    """A number, perhaps with a currency, a unit or thousands separators."""
    return len(cell) < 60 and bool(_QUANTITY.fullmatch(cell.strip()))


def is_date(cell: str) -> bool:
    return not is_number(cell) and bool(_DATE.search(cell))


def is_missing(cell: str) -> bool:
    """Whether it stands where a number should, without being one."""
    return cell.strip().lower() in (*GAPS, "inf", "-inf", UNCALCULATED)


def are_gaps(column: Any) -> Any:
    text = pc.utf8_lower(pc.utf8_trim_whitespace(column.cast(pa.string()).fill_null("")))
    return pc.is_in(text, pa.array(GAPS)).to_numpy(zero_copy_only=False)


def marks_of(cells: Iterable[str], prefers_comma: bool = False) -> Marks:
    """How a file writes numbers, from those of its cells that can be read in only one way."""
    marked = {cell.strip() for cell in cells if ("," in cell or "." in cell) and is_number(cell)}
    ambiguous = re.compile(_AMBIGUOUS.replace("MARK", ".,"))
    sure = {cell for cell in marked if not ambiguous.match(cell)}
    pointed = set(filter(re.compile(r"^[^.]*\.[^.,]*$|,.*,").search, sure))
    if not pointed and (sure or (prefers_comma and "," in "".join(marked))):
        return Marks(",", ".", "." in "".join(sure))
    return Marks(".", ",", pointed == sure and "," in "".join(sure))


def to_floats(column: Any, marks: Marks) -> Floats:
    """A column as floats, with NaN for every cell that is not clearly a number."""
    if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
        return _array(column.cast(pa.float64(), safe=False))
    column, has_commas = column.cast(pa.string()), marks.decimal == ","
    try:
        if not (has_commas and pc.any(pc.match_substring(column, ".")).as_py()):
            plain = pc.replace_substring(column, ",", ".") if has_commas else column
            plain[:20].cast(pa.float64())  # a cast that fails is slow, so try a few cells first
            return _array(plain.cast(pa.float64()))
    except pa.ArrowInvalid:
        pass
    encoded = column.fill_null("").dictionary_encode()
    values = _array(_respelled(encoded.dictionary, marks).cast(pa.float64())).copy()
    unread = np.flatnonzero(np.isnan(values))
    if np.isin(np.delete(values, unread), (0, 1)).all():  # among other numbers, `no` is a fault
        words = pc.utf8_lower(pc.utf8_trim_whitespace(encoded.dictionary.take(unread)))
        values[unread] = [_FLAGS.get(word, np.nan) for word in words.to_pylist()]
    return np.asarray(values[encoded.indices.to_numpy()])


def to_counts(column: Any, marks: Marks) -> Floats:
    """With NaN for every cell that is not clearly a whole number from 0.

    A count may have thousands separators, but not just one that is also the file's decimal mark.
    """
    counts = to_floats(column, Marks(marks.decimal, marks.thousands, True))
    if pa.types.is_string(column.type):
        swapped = to_floats(column, Marks(marks.thousands, marks.decimal, True))
        doubt = _array(_matches(column, _AMBIGUOUS.replace("MARK", marks.decimal))) == 1
        counts = np.where(doubt, np.nan, np.where(np.isnan(counts), swapped, counts))
    return np.where((counts >= 0) & (counts < 2**63) & (np.floor(counts) == counts), counts, np.nan)


def _matches(column: Any, pattern: str) -> Any:
    return pc.match_substring_regex(pc.utf8_trim_whitespace(column), pattern)


def _respelled(column: Any, marks: Marks) -> Any:
    text = pc.replace_substring(pc.utf8_trim_whitespace(column), "−", "-")
    if not marks.groups:
        text = pc.if_else(_matches(text, _AMBIGUOUS.replace("MARK", marks.thousands)), None, text)
    if pc.any(grouped := _matches(text, _grouped(marks))).as_py():
        joined = pc.replace_substring_regex(text, f"[{marks.thousands}{_SPACERS}]", "")
        text = pc.if_else(grouped, joined, text)
    # Moving the point in the text gives exactly the float that the plain spelling would.
    text = pc.replace_substring_regex(text, f"[,{STORED_POINT}]", ".")
    text = pc.replace_substring_regex(text, r"[\s\pZ]*%$", "e-2")
    return pc.if_else(pc.match_substring_regex(text, _DECIMAL), text, None)


def _array(column: Any) -> Floats:
    return np.asarray(column.to_numpy(zero_copy_only=False), np.float64)
