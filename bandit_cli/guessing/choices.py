"""What the user has said about a data file, and how they are asked for more."""

from dataclasses import dataclass
from typing import Any

from bandit_cli.errors import InputError


@dataclass(frozen=True)
class Choices:
    """In the words of the command's options. Raises InputError if they contradict each other."""

    arm: str | None = None
    value: str | None = None
    trials: str | None = None
    table: bool = False
    frequency: str | None = None
    sheet: str | None = None
    variable: str | None = None
    arm_per_sheet: bool = False
    where: tuple[str, ...] = ()
    pool: tuple[str, ...] = ()
    success: tuple[str, ...] = ()
    better: str | None = None

    def __post_init__(self) -> None:
        if self.table and (self.arm or self.value or self.trials):
            cause = "with --table each column is an arm"
            raise InputError(f"{cause}, so give no --arm, --value or --trials")
        if self.arm_per_sheet and (self.arm or self.sheet or self.table):
            cause = "with --arm-per-sheet each sheet is an arm"
            raise InputError(f"{cause}, so give no --arm, --sheet or --table")
        if (self.success or self.frequency) and (self.table or self.trials):
            raise InputError("--success and --frequency are for a log, and not --table or --trials")
        for pair in (each for each in self.where if "=" not in each):
            raise InputError(f"--where {pair}: write COLUMN=VALUE, as in experiment=checkout")

    @property
    def conditions(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for column, _, value in (each.partition("=") for each in self.where):
            found.setdefault(column, []).append(value)
        return found


class DoubtError(Exception):
    """`ways` are the options that would settle it, each with what it means."""

    def __init__(self, lines: list[str], ways: dict[str, dict[str, Any]]) -> None:
        super().__init__("\n".join(lines))
        self.ways = ways
