"""From a user's values to losses in [0, 1], and what to tell them of it. Nothing is clipped."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from bandit_cli import limits
from bandit_cli.arrays import Floats
from bandit_cli.datafiles.cells import GAPS, UNCALCULATED, are_gaps, is_number, is_quantity
from bandit_cli.datafiles.grid import Batch, Grid, TableError, UnsettledError
from bandit_cli.datafiles.names import unit_of
from bandit_cli.records import Sample
from bandit_cli.text import counted, shortened

Scale: TypeAlias = tuple[float, float] | Literal["none", "minmax", "keep"]

_HUGE = 1e300
_NAMES_SHOWN = 8
_PIECE_VALUES = 100_000


def allowed_range(scale: Scale) -> tuple[float, float]:
    words = {"none": (0, 1), "minmax": (-_HUGE, _HUGE), "keep": (-limits.LOSS, limits.LOSS)}
    return words[scale] if isinstance(scale, str) else scale


def unreadable(grid: Grid, batch: Batch, row: int, column: int, fix: str = "") -> TableError:
    """Why a cell gave no number."""
    cell, where = batch.text(row, column), grid.at(batch, row, column)
    cause = f"`{shortened(cell, 40)}` is not a number" if cell else "the cell is blank"
    if cell.lower() in GAPS:
        fix = "fill it in, or set `missing: drop` to leave such rows out"
        return UnsettledError(f"{where}: {cause}; {fix}", "missing", "drop")
    if cell == UNCALCULATED:
        cause, fix = "its formula was never calculated", "calculate the workbook, and save it"
    elif is_number(cell) and cell.isascii() and "e" not in cell.lower():
        cause, fix = f"`{cell}` is ambiguous", "use a decimal point and no thousands separator"
    elif is_quantity(cell):
        fix = "remove any unit or bracket, and write it as plainly as -1234.5"
    return TableError(f"{where}: {cause}; {fix or 'fix the cell'}")


def gaps_in(grid: Grid, batch: Batch, columns: list[int], values: Floats) -> Any:
    """The cells that `missing: drop` excuses."""
    gaps = np.isnan(values) & grid.drops_missing
    for place in np.flatnonzero(gaps.any(axis=0)):
        gaps[:, place] = are_gaps(batch.columns[columns[place]])
    return gaps


def out_of_range(
    grid: Grid, batch: Batch, columns: list[int], values: Floats, scale: Scale
) -> Iterator[tuple[int, TableError]]:
    """Each row with a value outside the scale, and its error. Raises at a cell with no number."""
    low, high = allowed_range(scale)
    if (good := (values >= low) & (values <= high)).all():
        return
    good |= gaps_in(grid, batch, columns, values)
    for row in np.flatnonzero(~good.all(axis=1)).tolist():
        column = columns[place := good[row].argmin()]
        if not np.isfinite(values[row, place]):
            fix = "fix the cell, or see `columns` and `header`" * (len(columns) > 1)
            raise unreadable(grid, batch, row, column, fix)
        is_percent = unit_of(grid.names[column]) in ("%", "percent") and (low, high) == (0, 1)
        fix = "set `scale: [0, 100]`" if is_percent else "set `scale` to `minmax` or [low, high]"
        cause = f"{batch.text(row, column)} is outside the range [{low:g}, {high:g}]"
        message = f"{grid.at(batch, row, column)}: {cause}; {fix}, or remove a total"
        yield row, UnsettledError(message, "scale", [0, 100] if is_percent else "minmax")


class Spread(NamedTuple):
    """Of each arm's losses, as a `Sample` has it."""

    sizes: Any
    variances: Any
    widest: list[float] | None = None  # if paired, each arm's largest difference from the best

    @classmethod
    def of_pairs(cls, losses: Floats, means: Floats) -> "Spread":
        """From [row, arm]. It goes in pieces, so that the table is never held twice."""
        best, squares, widest = means.argmin(), np.zeros(len(means)), np.zeros(len(means))
        for piece in np.array_split(losses, losses.size // _PIECE_VALUES + 1):
            differences = piece - piece[:, best, None]
            widest = np.maximum(widest, abs(differences).max(axis=0, initial=0))
            differences -= means - means[best]
            squares += np.einsum("ij,ij->j", differences, differences)
        return cls([len(losses)] * len(means), squares / len(losses), widest.tolist())


class Scaling(NamedTuple):
    least: float  # of the values that were read
    most: float
    low: float  # the values that became 0 and 1
    high: float
    rewards: bool

    def applied(self, values: Floats) -> Floats:
        scaled = (values - self.low) / (self.high - self.low)
        return 1 - scaled if self.rewards else scaled

    def report(
        self, grid: Grid, rows: str, names: list[str], sizes: Any, losses: Floats, spread: Spread
    ) -> None:
        """Open the notes with what was read, and close them with the best of the mean `losses`."""
        means = self.low + (1 - losses if self.rewards else losses) * (self.high - self.low)
        grid.tallies = list(zip(names, map(int, sizes), means.tolist(), strict=True))
        listed = [shortened(name, 30) for name in names[:_NAMES_SHOWN]]
        listed += ["…"] if len(names) > _NAMES_SHOWN else []
        scaled = f"scaled from [{self.low:g}, {self.high:g}] to [0, 1]"
        best = int(losses.argmin())
        with np.errstate(all="ignore"):
            variances = np.multiply(spread.variances, np.square(self.high - self.low))
        if np.isfinite(variances).all():
            grid.sample = Sample(
                counts=list(map(int, sizes)),
                sizes=list(map(float, spread.sizes)),
                means=means.tolist(),
                variances=variances.tolist(),
                best=best,
                least=self.least,
                most=self.most,
                is_reward=self.rewards,
                is_paired=spread.widest is not None,
                widest=[each * (self.high - self.low) for each in spread.widest or ()],
                doubts=[each.text for each in grid.doubts],
            )
        ties = int((losses <= losses[best] + 1e-14).sum()) - 1
        grid.notes[:] = [
            f"read {rows} and {counted(len(names), 'arm')} ({', '.join(listed)}); "
            f"the values run from {self.least:g} to {self.most:g}, "
            f"{'unscaled' if (self.low, self.high) == (0, 1) else scaled}",
            *grid.notes,
            *(each.text for each in grid.doubts),
            f"{'higher' if self.rewards else 'lower'} is better, so the best arm is "
            f"`{shortened(names[best])}`, with mean {means[best]:.6g}"
            + (f", tied with {counted(ties, 'other')}" if ties else ""),
        ]


def to_losses(values: Floats, scale: Scale, rewards: bool) -> Scaling:
    """Changes `values` in place."""
    least, most = float(values.min()), float(values.max())
    scale = "none" if scale == "keep" else scale
    low, high = (least, most) if scale == "minmax" else allowed_range(scale)
    if low == high:
        raise TableError(f"every cell is {low:g}, so `scale: minmax` has no range to use")
    if scale != "none":
        values -= low
        values /= high - low
    if rewards:
        np.subtract(1, values, out=values)
    return Scaling(least, most, low, high, rewards)
