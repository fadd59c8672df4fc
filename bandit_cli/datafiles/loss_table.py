"""A row for each round and a column for each arm. Nothing is dropped without a note."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from bandit_cli import limits
from bandit_cli.arrays import Floats
from bandit_cli.datafiles.cells import to_floats
from bandit_cli.datafiles.columns import Sample, check_arms, default_columns
from bandit_cli.datafiles.grid import Grid, TableError
from bandit_cli.datafiles.levels import doubt_table
from bandit_cli.datafiles.names import ARM, LEVELS, OUTCOME, SUCCESSES, TRIALS, is_named
from bandit_cli.datafiles.scaling import Scale, Spread, out_of_range, to_losses
from bandit_cli.datafiles.side_columns import Rows, SideColumns
from bandit_cli.datafiles.summaries import STATISTIC, is_total, without_summaries
from bandit_cli.text import counted


def read_table(grid: Grid, columns: tuple[str, ...] | None, scale: Scale, rewards: bool) -> Floats:
    if columns is None:
        if looks_observed(sample := Sample(grid)):
            cause = "this looks like a log or counts, whose entry `bandit init --data FILE` writes"
            raise TableError(f"{cause}. If it is a table after all, list the arms under `columns`")
        chosen = default_columns(sample)
    else:
        chosen = [grid.find(name) for name in columns]
        if others := len(grid.names) - len(set(chosen)):
            grid.notes.append(f"skipped {counted(others, 'column')} not in `columns`")
    check_arms(grid, chosen)
    if not 2 <= len(chosen) <= limits.ARMS:
        cause = f"it needs 2 to {limits.ARMS:,} columns of arms, not {len(chosen):,}"
        raise TableError("; ".join([cause, *grid.notes[:5]]))
    values = _values(grid, chosen, scale, refuses_subtotals=columns is None)
    doubt_table(grid, values)
    names, scaling = [grid.names[j] for j in chosen], to_losses(values, scale, rewards)
    sizes, means = [len(values)] * len(names), values.mean(axis=0)
    spread = Spread.of_pairs(values, means)
    scaling.report(grid, counted(len(values), "row"), names, sizes, means, spread)
    return values


def _values(grid: Grid, chosen: list[int], scale: Scale, refuses_subtotals: bool) -> Floats:
    others = sorted(set(range(len(grid.names))) - set(chosen))
    pieces, outside = list[Floats](), dict[int, TableError]()
    side = SideColumns(grid, chosen)
    rows = first_row = last_row = 0
    for batch in without_summaries(grid, others, STATISTIC, True, refuses_subtotals):
        piece = np.column_stack([to_floats(batch.columns[j], grid.marks) for j in chosen])
        for row, fault in out_of_range(grid, batch, chosen, piece, scale):
            outside[rows + row] = fault
            if len(outside) > 2:  # only the first row and the last can turn out to be totals
                raise outside[min(outside)]
        pieces.append(piece)
        side.add(batch)
        rows, first_row, last_row = rows + len(piece), first_row or batch.rows[0], batch.rows[-1]
    values = join(pieces)
    means = values.mean(axis=1)
    side.examine(Rows(np.where(np.isfinite(means), 0, -1), means), [], False)
    if is_total(values[-1], values[:-1]):
        grid.notes.append(f"skipped row {last_row}, which is the total of the rows above it")
        values, _ = values[:-1], outside.pop(rows - 1, None)
    elif is_total(values[0], values[1:]):
        grid.notes.append(f"skipped row {first_row}, which is the total of the rows below it")
        values, _ = values[1:], outside.pop(0, None)
    if outside:
        raise outside[min(outside)]
    if not (grid.drops_missing and (gaps := np.isnan(values)).any()):
        return values
    lost = Counter(dict(zip((grid.names[j] for j in chosen), gaps.sum(axis=0), strict=True)))
    grid.note_gaps(gaps.any(axis=1).sum(), lost)
    if gaps.any(axis=1).all():
        raise TableError(f"no row is complete; {grid.notes[-1]}")
    return np.asarray(values[~gaps.any(axis=1)])


def join(pieces: list[Floats]) -> Floats:
    """Stack the pieces, freeing each in turn, so that they are never held twice."""
    if not sum(map(len, pieces)):
        raise TableError("no rows of data are left without its totals and missing values")
    joined = np.empty((sum(map(len, pieces)), *pieces[0].shape[1:]), pieces[0].dtype)
    end = len(joined)
    while pieces:
        piece = pieces.pop()
        joined[end - len(piece) : end] = piece
        end -= len(piece)
    return joined


def looks_observed(sample: Sample) -> bool:
    """Return whether this is a log or counts, which would give nonsense if read as a table."""
    names = sample.grid.names
    numeric = [j for j in range(len(names)) if len(sample.numbers(j)) and not sample.is_index(j)]
    texts = [j for j in range(len(names)) if sample.is_text(j)]
    texts = [j for j in texts if names[j] in sample.grid.index or not sample.is_index(j)]

    def named(pattern: str, columns: Iterable[int]) -> list[int]:
        return [j for j in columns if is_named(names[j], pattern)]

    arms = [j for j in named(ARM, range(len(names))) if sample.is_text(j) or sample.is_whole(j)]
    repeats = any(len(set(cells)) < len(cells) for cells in map(sample.cells, arms or texts))
    whole, outcomes = list(filter(sample.is_whole, numeric)), len(named(OUTCOME, numeric))
    has_trials = any(sample.numbers(j).max() > 1 for j in named(TRIALS, whole))
    has_votes = len(named(LEVELS, whole)) > 1 and not repeats
    is_counts = (arms or texts) and (has_votes or (has_trials and named(SUCCESSES, whole)))
    is_log = (arms and outcomes) or (repeats and 1 in (outcomes, len({*numeric} - {*arms})))
    return bool(is_counts or is_log)
