"""What the columns that are neither arms nor values say about the rows.

They may set experiments or metrics apart, pair the rows, or show one user in several arms.
"""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bandit_cli.arrays import Floats
from bandit_cli.datafiles.cells import is_flag, is_quantity
from bandit_cli.datafiles.grid import Batch, Doubt, Grid
from bandit_cli.datafiles.levels import doubt_table
from bandit_cli.datafiles.names import (
    FREQUENCY,
    OUTCOME,
    SUCCESSES,
    TRIALS,
    UNITS_OF_STUDY,
    is_named,
    words_of,
)
from bandit_cli.datafiles.summaries import STATISTIC
from bandit_cli.text import counted, shortened, some_of

_EXPERIMENT = "(.* )?(experiment|exp|expt|test|abtest|study|campaign|flag)( key| code)?"
_METRIC = (
    "(.* )?(metric|kpi|measure|measurement|indicator|variable|statistic|endpoint)( type| key)?"
    "|(event|outcome|value|goal) type|event|goal|unit|parameter"
)
_OF_METRICS = (  # words that name a metric or a statistic, where they stand in a cell
    f"{OUTCOME}|{TRIALS}|{SUCCESSES}|{STATISTIC}|accuracy|precision|recall|f1|auc|log loss|rmse|mse"
    "|mae|r2|time|rate|ctr"
)
_WHO = f"({UNITS_OF_STUDY}|cookie)(id)?|uid|uuid|"  # a name of fillers alone, such as `id`, fits
_MOST_COLUMNS = 30  # that are watched although their names say nothing
_MOST_VALUES = 1_000_000  # of a column, counted in each batch; it is then given up
_FEW_GROUPS, _FEW_OUTCOMES = 50, 7
_MOSTLY = 0.75  # of the rows, for a column to pair them but for gaps
_OTHER_SCALE = 10  # the factor between two groups that cannot measure the same


class Rows(NamedTuple):
    """The rows that were read. In a table, each is the mean over the arms."""

    arms: Any  # from 0, or −1 for one that was not kept
    values: Floats  # in the data's units
    weights: Floats | None = None


class _Groups(NamedTuple):
    column: int
    names: Any  # an Arrow array
    of_rows: Any


class SideColumns:
    def __init__(self, grid: Grid, used: Iterable[int]) -> None:
        self._grid, unused = grid, sorted(set(range(len(grid.names))) - set(used) - grid.narrowed)
        named = (j for j in unused if self._is_named(j, f"{_EXPERIMENT}|{_METRIC}"))
        self._pieces: dict[int, list[Any]] = {j: [] for j in (*named, *unused[:_MOST_COLUMNS])}

    def _is_named(self, column: int, pattern: str) -> bool:
        name = self._grid.names[column]
        return bool(name) and is_named(name, pattern)

    def add(self, batch: Batch, kept: Any = slice(None)) -> None:
        for j, pieces in list(self._pieces.items()):
            encoded = batch.columns[j].dictionary_encode(null_encoding="encode")
            places = encoded.indices.to_numpy()[kept]
            narrow = places.astype(np.min_scalar_type(len(encoded.dictionary)))
            pieces.append((encoded.dictionary, narrow))
            if sum(len(names) for names, _ in pieces) > _MOST_VALUES:
                del self._pieces[j]

    def _groups(self, rows: Any) -> Iterator[_Groups]:
        """Yield each column that varies in these rows."""
        for j, pieces in self._pieces.items():
            texts = [names.cast(pa.string()).fill_null("") for names, _ in pieces]
            every, starts = pa.concat_arrays(texts).dictionary_encode(), [0, *map(len, texts)]
            numbers, own = every.indices.to_numpy(), zip(np.cumsum(starts), pieces, strict=False)
            codes = np.concatenate([numbers[first:][places] for first, (_, places) in own])[rows]
            is_present = np.bincount(codes, minlength=len(every.dictionary)) > 0
            if is_present.sum() > 1:
                renumbered = (is_present.cumsum() - 1).astype(np.int32)[codes]
                yield _Groups(j, every.dictionary.filter(is_present), renumbered)

    def examine(self, rows: Rows, names: list[str], rewards: bool) -> Floats | None:
        """Add doubts and notes to the grid. If a column pairs the rows, return [pair, arm]."""
        kept = slice(None) if rows.arms.min() >= 0 else rows.arms >= 0
        weights = None if rows.weights is None else rows.weights[kept]
        rows = Rows(rows.arms[kept], rows.values[kept], weights)
        pairs = None
        for groups in self._groups(kept):
            if cause := self._why_apart(groups, rows, names, rewards):
                self._doubt_pooling(groups, cause)
            if not names or rows.weights is not None:
                continue
            name, table = self._grid.names[groups.column], _pairs(groups, rows, len(names))
            if table is not None and len(table) == len(groups.names):
                if pairs is None:
                    each_once = f"each value of `{name}` has every arm once"
                    self._grid.notes.append(f"{each_once}, so the arms are compared in pairs")
                    pairs = table
            elif table is not None:
                doubt_table(self._grid, table)
                self._note_broken_pairs(groups, table, rows, names, rewards)
            elif self._is_named(groups.column, _WHO) and words_of(name)[-1] != "index":
                self._note_repeats(groups, rows, len(names))
            elif self._is_named(groups.column, FREQUENCY) or _is_tally(groups, rows):
                text = f"each row counts once, though `{name}` may say how many it stands for"
                self._grid.doubts.append(Doubt(text, "frequencies", name))
        return pairs

    def _doubt_pooling(self, groups: _Groups, cause: str) -> None:
        grid, first = self._grid, list(filter(None, groups.names[:_FEW_GROUPS].to_pylist()))
        listed = some_of([f"`{shortened(each, 30)}`" for each in first[:4]])
        count = counted(len(groups.names), "value")
        text = f"the rows are pooled over {count} of {grid.called(groups.column)}"
        text += f" ({'among them ' * (len(first) > 4)}{listed}), {cause}"
        key = grid.names[groups.column] or str(groups.column)
        grid.doubts.append(Doubt(text, "pooled", key, first[0]))

    def _note_broken_pairs(
        self, groups: _Groups, table: Floats, rows: Rows, names: list[str], rewards: bool
    ) -> None:
        pick, name = np.argmax if rewards else np.argmin, self._grid.names[groups.column]
        some = f"only {len(table):,} of the {len(groups.names):,} values of `{name}` have every arm"
        if (best := pick(table.mean(axis=0))) == pick(_means(rows)):
            self._grid.notes.append(f"{some}, so the arms are not compared in pairs")
        else:
            text = f"{some}, and among those `{shortened(names[best])}` is best; remove the others"
            self._grid.doubts.append(Doubt(text, "pairs"))

    def _why_apart(self, groups: _Groups, rows: Rows, names: list[str], rewards: bool) -> str:
        """Return why these groups should not be pooled, if there is a reason."""
        column, count, first = groups.column, len(groups.names), groups.names[:_FEW_GROUPS]
        cells = list(filter(None, first.to_pylist()))
        is_text = not all(is_quantity(each) or is_flag(each) for each in cells)
        has_id = words_of(self._grid.names[column])[-1:] == ["id"]
        is_label = is_text or has_id or (count <= _FEW_GROUPS and all(map(str.isdigit, cells)))
        is_binary = set(cells) == {"0", "1"} and self._is_named(column, "(.* )?flag")
        repeats = 2 * count <= len(rows.arms)
        if is_label and repeats and self._is_named(column, _EXPERIMENT) and not is_binary:
            return "which seem to be different experiments"
        metrics = sum(is_named(each, _OF_METRICS) for each in cells)
        if ((is_text or has_id) and self._is_named(column, _METRIC)) or 2 * metrics > max(count, 2):
            return "which seem to be different metrics"
        if not (is_label and repeats and count <= _FEW_GROUPS):
            return ""
        if is_text and _differ_in_scale(groups, rows.values):
            return "whose values are too unlike to measure the same thing"
        if names and (better := _best_in_each(groups, rows, len(names), rewards)) is not None:
            return f"within each of which `{shortened(names[better])}` beats the overall winner"
        return ""

    def _note_repeats(self, groups: _Groups, rows: Rows, arms: int) -> None:
        met = np.unique(groups.of_rows.astype(np.int64) * arms + rows.arms) // arms
        name, is_known = self._grid.names[groups.column], np.asarray(pc.not_equal(groups.names, ""))
        for counts, where in (
            (np.bincount(met), "in more than one arm"),
            (np.bincount(groups.of_rows), "on more than one row"),
        ):
            if shared := int(((counts > 1) & is_known).sum()):
                some = f"{counted(shared, 'value')} of `{name}` {'are' if shared > 1 else 'is'}"
                self._grid.notes.append(f"{some} {where}; all rows are kept, as if independent")
                return


def _means(rows: Rows) -> Floats:
    return np.asarray(np.bincount(rows.arms, rows.values) / np.bincount(rows.arms))


def _pairs(groups: _Groups, rows: Rows, arms: int) -> Floats | None:
    """Return [group, arm] for the complete groups, if most are and none has an arm twice."""
    if not _MOSTLY * (cells := len(groups.names) * arms) <= len(rows.arms) <= cells:
        return None
    table = np.full((len(groups.names), arms), np.nan)
    table[groups.of_rows, rows.arms] = rows.values
    is_complete = ~np.isnan(table).any(axis=1)
    is_once = np.count_nonzero(~np.isnan(table)) == len(rows.arms)
    return table[is_complete] if is_once and is_complete.mean() >= _MOSTLY else None


def _is_tally(groups: _Groups, rows: Rows) -> bool:
    """Whether the column holds counts, while each arm just lists the outcomes."""
    lengths = np.bincount(rows.arms)
    if not lengths.min() == lengths.max() <= _FEW_OUTCOMES:
        return False
    is_whole = all(map(str.isdigit, groups.names.to_pylist()))
    return bool(is_whole and np.ptp(rows.values) and not np.ptp(_means(rows)))


def _differ_in_scale(groups: _Groups, values: Floats) -> bool:
    """Whether all of one large group, which varies, is far below the mean size of another."""
    sizes, counts = abs(values), np.bincount(groups.of_rows)
    most, least = np.zeros(len(counts)), np.full(len(counts), np.inf)
    np.maximum.at(most, groups.of_rows, sizes)
    np.minimum.at(least, groups.of_rows, sizes)
    means = np.bincount(groups.of_rows, sizes) / counts
    is_large = counts >= max(counts.max() / 5, 3)
    small = most[is_large & (least < most)].min(initial=np.inf)
    return bool(means[is_large].max(initial=0) > _OTHER_SCALE * small)


def _best_in_each(groups: _Groups, rows: Rows, arms: int, rewards: bool) -> int | None:
    """Return an arm that beats the overall winner in every group, as in Simpson's paradox."""
    cells, shape = groups.of_rows * arms + rows.arms, (len(groups.names), arms)
    gains = (1 if rewards else -1) * rows.values * (1 if rows.weights is None else rows.weights)
    sums, sizes = (
        np.bincount(cells, each, shape[0] * arms).reshape(shape) for each in (gains, rows.weights)
    )
    with np.errstate(invalid="ignore"):
        means, best = sums / sizes, np.nanargmax(sums.sum(axis=0) / sizes.sum(axis=0))
    is_shared = (sizes > 0) & (sizes[:, [best]] > 0)
    wins = (means > means[:, [best]] + 1e-12 * abs(means)).sum(axis=0)
    found = np.flatnonzero((wins == is_shared.sum(axis=0)) & (2 * wins > shape[0]))
    return int(found[0]) if len(found) else None
