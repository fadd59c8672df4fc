"""`--per`: the formula that regret is divided by."""

import math
import re
from typing import Any

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.errors import InputError
from bandit_cli.numerals import horizon_text
from bandit_cli.reporting.study import CellRuns
from bandit_cli.theory.formula import CONSTANTS, Formula

_SPELLINGS = {"sqrt": "√", r" ?\*\* ?": "^", r" ?\* ?": "·"}


class Divisor:
    """Raises InputError."""

    def __init__(self, text: str) -> None:
        try:
            self._formula = Formula(text)
            self._formula.check_names(["t"])
        except ValueError as error:
            raise InputError(f"per: {error}") from None

    def __str__(self) -> str:
        text = self._formula.text
        for pattern, sign in _SPELLINGS.items():
            text = re.sub(pattern, sign, text)
        outside = text
        while (shorter := re.sub(r"\([^()]*\)", "", outside)) != outside:
            outside = shorter
        return f"({text})" if re.search("[-+·/]", outside) else text

    def _value(self, cell: CellRuns, t: float) -> float:
        def lookup(name: str) -> Any:
            found = t if name == "t" else CONSTANTS.get(name) or cell.instance.quantity(name)
            if found is None:
                raise InputError(f"per: `{name}` is not known for {cell.environment.label}")
            return found

        return self._formula.value(lookup)

    def __call__(self, cell: CellRuns) -> float:
        """Return its value at the end of the runs."""
        if not 0 < (value := self._value(cell, float(cell.horizon))) < math.inf:
            where = f"for {cell.environment.label} at T = {horizon_text(cell.horizon)}"
            raise InputError(
                f"per: `{self._formula.text}` is {value:g} {where}; it must be positive"
            )
        return value

    def along(self, cell: CellRuns, rounds: Floats) -> Floats:
        """Return its value at each round, or NaN where it is not positive, as log(t) at first."""
        self(cell)
        values = np.array([self._value(cell, float(t)) for t in rounds])
        return np.where(values > 0, values, np.nan)
