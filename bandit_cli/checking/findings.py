"""What a trial found, with all that a bug report needs."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bandit_cli.plugins.tracebacks import place_in

EVERY_CALL_RETURNS = "every call returns, and every run reaches round T"
_SHOWN_VALUES = 6


@dataclass(frozen=True)
class Finding:
    message: str  # what happened, perhaps with a traceback
    arms: int | None = None
    horizon: int | None = None
    history: list[tuple[int, float]] = field(default_factory=list)  # the arms, and their losses
    trial: str = ""
    round: int | None = None
    line: str | None = None
    input: str | None = None  # the losses, in words
    expected: str | None = None


class FindingError(Exception):
    def __init__(self, finding: Finding) -> None:
        super().__init__(finding)
        self.finding = finding


class FaultError(FindingError):
    """No author can have meant this."""


class DoubtError(FindingError):
    """This looks wrong, but might be meant."""


def failure(text: str, arms: int | None = None, horizon: int | None = None, **more: Any) -> Finding:
    """Return the finding for the text of an error or of a worker's death."""
    t = re.match(r"In round ([\d,]+)", text)
    more |= {"round": int(t[1].replace(",", "")) if t else None, "line": place_in(text)}
    return Finding(text, arms, horizon, expected=EVERY_CALL_RETURNS, **more)


def values_text(values: Any) -> str:
    values = np.ravel(values)
    rest = ", …" if len(values) > _SHOWN_VALUES else ""
    return f"[{', '.join(f'{each:.6g}' for each in values[:_SHOWN_VALUES])}{rest}]"
