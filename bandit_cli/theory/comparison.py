"""A comparison of formulas, such as a theorem's condition. Like them, it is never executed."""

import operator
import re
from collections.abc import Callable, Iterable
from typing import Any, Generic, TypeVar

import numpy as np

from bandit_cli.text import shortened
from bandit_cli.theory.formula import Formula

F = TypeVar("F", bound=Formula)

RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
}
_SPELLINGS = {"≤": "<=", "≥": ">=", "=": "=="}
_RELATION = re.compile(f"({'|'.join([*RELATIONS, *_SPELLINGS])})")
_ROUNDING = 1e-12  # relative, so that 0.1 + 0.2 <= 0.3


class Comparison(Generic[F]):
    """Two formulas and a relation, or a chain such as `a <= b <= c`. Raises ValueError.

    A side may give a number for each arm. The comparison is then meant for every arm.
    """

    def __init__(self, text: str, parse: Callable[[str], F]) -> None:
        self.text = re.sub(r"\s", " ", text).strip()
        pieces = _RELATION.split(self.text)
        if len(pieces) < 3 or not all(each.strip() for each in pieces) or "!" in text:
            relations = ", ".join(RELATIONS)
            raise ValueError(f"`{shortened(self.text)}` must compare two formulas by {relations}")
        self.sides = [parse(each) for each in pieces[::2]]
        self.relations = [_SPELLINGS.get(each, each) for each in pieces[1::2]]

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(name for side in self.sides for name in side.names))

    def holds(self, lookup: Callable[[str], Any]) -> bool:
        """Return whether it is true. Sides that differ only by rounding count as equal."""
        values = [side.values(lookup) for side in self.sides]
        for left, relation, right in zip(values, self.relations, values[1:], strict=False):
            right = np.where(np.isclose(left, right, _ROUNDING, 0), left, right)
            if not np.all(RELATIONS[relation](left, right)):
                return False
        return True


def first_not_met(conditions: Iterable[Comparison[F]], lookup: Callable[[str], Any]) -> str | None:
    """Return the reason to give a user, if one of the conditions fails."""
    return next((f"`{x.text}` is not met" for x in conditions if not x.holds(lookup)), None)
