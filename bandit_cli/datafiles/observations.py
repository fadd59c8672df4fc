"""Logs and counts: for each arm, the losses that were observed and their weights."""

import re
from collections import Counter
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bandit_cli import limits
from bandit_cli.arrays import Floats
from bandit_cli.datafiles.cells import UNCALCULATED, is_quantity, to_counts, to_floats
from bandit_cli.datafiles.grid import Batch, Grid, TableError, UnsettledError
from bandit_cli.datafiles.levels import doubt_counts, doubt_log, doubt_table
from bandit_cli.datafiles.loss_table import join
from bandit_cli.datafiles.names import tidy
from bandit_cli.datafiles.scaling import Scale, Spread, gaps_in, out_of_range, to_losses, unreadable
from bandit_cli.datafiles.side_columns import Rows, SideColumns
from bandit_cli.datafiles.summaries import TOTAL, total_arms, without_summaries
from bandit_cli.text import counted, folded, shortened

NAMES = 1_000_000  # distinct arms in a file, before `top` and `min_count`
FEW = 30  # observations
_LEAST_PROPENSITY = 1e-100
_BLANK = "the cell is blank; name the arm, or remove the row"
Laws: TypeAlias = list[tuple[Floats, Floats]]  # ascending losses, and their probabilities


class Selection(NamedTuple):
    min_count: int | None
    top: int | None


class _Arms:
    """Numbers the arms in order of first appearance."""

    def __init__(self, grid: Grid, column: int) -> None:
        self.grid, self.column = grid, column
        self.numbers: dict[str, int] = {}
        self.lost = Counter[str]()
        self.tidy = lru_cache(1 << 16)(tidy)

    def of(self, batch: Batch, dropped: Any, may_be_blank: bool = False) -> Any:
        """The arm of each row that is not `dropped`."""
        column = batch.columns[self.column]
        text = pc.if_else(column.is_null(nan_is_null=True), "", column.cast(pa.string()))
        if dropped.any():
            self.lost.update(map(self.tidy, text.filter(dropped).to_pylist()))
            text = text.filter(~dropped)
        encoded = text.dictionary_encode()
        names = list(map(self.tidy, encoded.dictionary.to_pylist()))
        places = encoded.indices.to_numpy()
        for name in {UNCALCULATED, UNCALCULATED if may_be_blank else ""}.intersection(names):
            row = np.flatnonzero(~dropped)[(places == names.index(name)).argmax()]
            if name:
                raise unreadable(self.grid, batch, row, self.column)
            raise TableError(f"{self.grid.at(batch, row, self.column)}: {_BLANK}")
        numbers = [self.numbers.setdefault(name, len(self.numbers)) for name in names]
        if len(self.numbers) > NAMES:
            raise TableError(f"{self.grid.called(self.column)} has more than {NAMES:,} names")
        return np.array(numbers, np.int32)[places]

    def select(self, counts: Any, selection: Selection, totals: list[int]) -> tuple[Any, list[str]]:
        """The arms to keep, and their names."""
        names, notes = list(self.numbers), self.grid.notes
        self.grid.note_gaps(self.lost.total(), self.lost)
        kept = np.setdiff1d(np.flatnonzero(counts >= (selection.min_count or 0)), totals)
        if dropped := len(counts) - len(totals) - len(kept):
            notes.append(f"dropped {counted(dropped, 'arm')} below `min_count`")
        if selection.top and len(kept) > selection.top:
            notes.append(f"dropped {counted(len(kept) - selection.top, 'arm')} outside the `top`")
            kept = np.sort(kept[np.argsort(-counts[kept], kind="stable")[: selection.top]])
        if not 2 <= len(kept) <= limits.ARMS:
            cause = f"it needs 2 to {limits.ARMS:,} arms, not {len(kept):,}"
            if len(kept) > 1:
                raise UnsettledError(f"{cause}; set `top` or `min_count`", "top", 100)
            raise TableError(f"{cause}; {notes[-1]}" if dropped or self.lost else cause)
        names = [names[arm] for arm in kept]
        spellings: dict[str, str] = {}
        for name in names:
            if (first := spellings.setdefault(folded(name), name)) != name:
                notes.append(f"`{shortened(first)}` and `{shortened(name)}` are different arms")
                break
        for name in [name for name in names if re.fullmatch(r"\d\.\d+[eE]\+\d\d", name)][:1]:
            notes.append(f"`{name}` may be several ids that were rounded; save ids as text")
        return kept, names


def _find_all(grid: Grid, names: list[str]) -> list[int]:
    columns = [grid.find(name) for name in names]
    for j in columns:
        if columns.count(j) > 1:
            raise TableError(f"{grid.called(j)} is given for two purposes")
    used = {*columns, *grid.narrowed}
    if others := [name or "(unnamed)" for j, name in enumerate(grid.names) if j not in used]:
        listed = shortened(", ".join(others), 100)
        grid.notes.append(f"did not use {counted(len(others), 'column')} ({listed})")
    return columns


def _note_few(grid: Grid, names: list[str], sizes: list[float]) -> None:
    if few := [(size, name) for size, name in zip(sizes, names, strict=True) if size < FEW - 1e-9]:
        size, name = min(few)
        grid.notes.append(
            f"the mean is a guess for {counted(len(few), 'arm')} with under {FEW} observations "
            f"(`{shortened(name)}` has {size:.3g}); `min_count` drops such arms"
        )


def _law(losses: Floats, weights: Floats | None) -> tuple[Floats, Floats]:
    values, counts = np.unique(losses, return_counts=True)
    mass = counts
    if weights is not None:
        mass = np.add.reduceat(weights[losses.argsort(kind="stable")], counts.cumsum() - counts)
    return values[mass > 0], mass[mass > 0] / mass.sum()


def _variance(losses: Floats, weights: Floats) -> float:
    centred = losses - np.average(losses, weights=weights)
    return float(np.average(centred**2, weights=weights))


def _weighted_variance(losses: Floats, weights: Floats) -> float:
    """Over the effective size, it is the squared error of the weighted mean, or else more."""
    squares = (losses - np.average(losses, weights=weights)) ** 2
    return float(max(np.average(squares, weights=weights**power) for power in (1, 2)))


def _weighted_spread(losses: list[Floats], weights: list[Floats]) -> Spread:
    sizes = [float(own.sum() ** 2 / (own @ own)) for own in weights]
    return Spread(sizes, list(map(_weighted_variance, losses, weights)))


def _weights(grid: Grid, batch: Batch, column: int, kept: Any) -> Floats:
    chances = to_floats(batch.columns[column], grid.marks)
    for row in np.flatnonzero(kept & ~((chances >= _LEAST_PROPENSITY) & (chances <= 1)))[:1]:
        cause = f"a propensity must be above 0 and at most 1, not `{batch.text(row, column)}`"
        raise TableError(f"{grid.at(batch, row, column)}: {cause}")
    return np.asarray(1 / chances[kept])


def _ranks(kept: Any, count: int) -> Any:
    """Return each arm's place among the kept ones, or −1."""
    ranks = np.full(count, -1, np.int16)  # so narrow that NumPy sorts in linear time
    ranks[kept] = np.arange(len(kept))
    return ranks


def _frequencies(grid: Grid, batch: Batch, column: int, kept: Any) -> Floats:
    counts = _counts(grid, batch, [column])[:, 0]
    for row in np.flatnonzero(kept & np.isnan(counts))[:1]:
        raise TableError(f"{grid.at(batch, row, column)}: the frequency is missing")
    return np.asarray(counts[kept])


def _check_observed(sizes: Any, kept: Any, place_of: Callable[[int], str]) -> None:
    for empty in kept[sizes[kept] == 0][:1]:
        cause = "the arm has no observations; `min_count: 1` drops such arms"
        raise UnsettledError(f"{place_of(empty)}: {cause}", "min_count", 1)


def read_log(
    grid: Grid,
    columns: tuple[str, ...],
    has_frequencies: bool,
    scale: Scale,
    rewards: bool,
    selection: Selection,
) -> Laws:
    """`columns` are the arm, the value and perhaps the propensity, or else the frequency."""
    arm, value, *third = _find_all(grid, list(columns))
    arms, side = _Arms(grid, arm), SideColumns(grid, [arm, value, *third])
    weigh = _frequencies if has_frequencies else _weights
    played, seen, weighed = list[Any](), list[Floats](), list[Floats]()
    for batch in without_summaries(grid, sorted({0, arm}), TOTAL, leading=True):
        values = to_floats(batch.columns[value], grid.marks)
        for _, fault in out_of_range(grid, batch, [value], values[:, None], scale):
            raise fault
        played.append(arms.of(batch, dropped := np.isnan(values)))
        seen.append(values[~dropped])
        side.add(batch, ~dropped)
        weighed += [weigh(grid, batch, j, ~dropped) for j in third]
    numbers: Any = join(played)
    losses, weights, lengths = join(seen), join(weighed) if third else None, np.bincount(numbers)
    counts = np.bincount(numbers, weights) if has_frequencies else lengths
    kept, names = arms.select(counts, selection, [])
    _check_observed(counts, kept, lambda each: f"`{list(arms.numbers)[each]}`")
    rows, numbers = len(numbers), _ranks(kept, len(counts))[numbers]
    pairs = side.examine(Rows(numbers, losses, weights), names, rewards)
    order = numbers.argsort(kind="stable")[rows - lengths[kept].sum() :]
    del numbers, side
    losses, weights = losses[order], None if weights is None else weights[order]
    del order
    of_arms = np.split(losses, starts := lengths[kept].cumsum()[:-1])
    if pairs is None:
        doubt_log(grid, of_arms)
    else:
        doubt_table(grid, pairs)
    scaling = to_losses(losses, scale, rewards)
    own_weights = [None] * len(kept) if weights is None else np.split(weights, starts)
    laws = list(map(_law, of_arms, own_weights))
    means = np.array([values @ chances for values, chances in laws])
    if pairs is not None:
        spread = Spread.of_pairs(scaling.applied(pairs), means)
    elif weights is None or has_frequencies:
        spread = Spread(counts[kept], [_variance(*law) for law in laws])
    else:
        weighted = f"each row weighs 1/`{grid.names[third[0]]}` within its arm"
        grid.notes.append(f"{weighted}, so an arm has the effective size (Σw)²/Σw²")
        spread = _weighted_spread(of_arms, np.split(weights, starts))
    _note_few(grid, names, list(spread.sizes))
    scaling.report(grid, counted(rows, "row"), names, counts[kept], means, spread)
    return laws


def _counts(grid: Grid, batch: Batch, columns: list[int]) -> Floats:
    counts = np.column_stack([to_counts(batch.columns[j], grid.marks) for j in columns])
    for row, place in np.argwhere(np.isnan(counts) & ~gaps_in(grid, batch, columns, counts))[:1]:
        if not is_quantity(cell := batch.text(row, columns[place])):
            raise unreadable(grid, batch, row, columns[place])
        cause = f"`{cell}` is not clearly a count; write one in the digits 0 to 9 alone"
        raise TableError(f"{grid.at(batch, row, columns[place])}: {cause}")
    return counts


def read_counts(
    grid: Grid,
    columns: tuple[str, ...],
    levels: tuple[float, ...] | None,
    scale: Scale,
    rewards: bool,
    selection: Selection,
) -> Laws:
    """`columns` are the arm, and then one for each of the `levels`, or trials and successes."""
    arm, *tallied = _find_all(grid, list(columns))
    arms, numbers, pieces = _Arms(grid, arm), list[Any](), list[Floats]()
    lines: dict[int, int] = {}  # a row of each arm
    side = SideColumns(grid, [arm, *tallied])
    for batch in without_summaries(grid, sorted({0, arm}), TOTAL, leading=False):
        piece = _counts(grid, batch, tallied)
        numbers.append(arms.of(batch, dropped := np.isnan(piece).any(axis=1), may_be_blank=True))
        lines |= zip(numbers[-1].tolist(), np.array(batch.rows)[~dropped], strict=True)
        if levels is None:
            for row in np.flatnonzero(piece[:, 1] > piece[:, 0])[:1]:
                cause = f"{piece[row, 1]:,.0f} successes are more than {piece[row, 0]:,.0f} trials"
                raise TableError(f"{grid.at(batch, row, tallied[1])}: {cause}")
            piece[:, 0] -= piece[:, 1]
        pieces.append(piece[~dropped])
        side.add(batch, ~dropped)
    played, counts = join(numbers), np.zeros((len(arms.numbers), len(tallied)))
    np.add.at(counts, played.astype(int), by_row := join(pieces))
    if len(played) > len(counts):
        grid.notes.append("added up the rows that name the same arm")
    totals = total_arms(grid, list(arms.numbers), counts, lines)
    if arms.numbers.get("") not in (None, *totals):
        raise TableError(f"row {lines[arms.numbers['']]}, {grid.called(arm)}: {_BLANK}")
    kept, names = arms.select(sizes := counts.sum(axis=1), selection, totals)
    _check_observed(sizes, kept, lambda each: f"row {lines[each]}, {grid.called(tallied[0])}")
    losses = np.array(levels or (0.0, 1.0))
    weights = by_row.sum(axis=1)
    means = by_row @ losses / np.maximum(weights, 1)
    side.examine(Rows(ranks := _ranks(kept, len(counts))[played], means, weights), names, rewards)
    doubt_counts(grid, ranks, by_row)
    scaling = to_losses(losses, scale, rewards)
    laws = [_law(losses, counts[each]) for each in kept]
    rows = counted(int(np.isin(played, totals, invert=True).sum()), "row")
    _note_few(grid, names, sizes[kept].tolist())
    read = f"{rows}, {counted(int(sizes[kept].sum()), 'observation')}"
    spread = Spread(sizes[kept], [_variance(*law) for law in laws])
    scaling.report(grid, read, names, sizes[kept], np.array([x @ p for x, p in laws]), spread)
    return laws
