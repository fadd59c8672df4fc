"""`{formula: …}` in place of any number of an entry: its value for a given K and T."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import reduce
from operator import getitem
from typing import Any, NamedTuple

from bandit_cli.config.document import KeyPath
from bandit_cli.config.entries import (
    Catalogue,
    Entry,
    Section,
    make_entry,
    number_type,
    plain_arguments,
)
from bandit_cli.config.messages import validated
from bandit_cli.config.sweeps import children, replaced
from bandit_cli.errors import FieldError
from bandit_cli.parameters import Flag, Parameters
from bandit_cli.theory.formula import Formula

_DIGITS = 14  # so that 3 * 0.1 * T, a hair above 300, is not rounded up to 301
_RANGES = ("search", "tune")


class Size(NamedTuple):
    horizon: int
    arms: int | None = None  # an environment has its own


class WrittenFormula(Parameters):
    """A number in terms of K and T."""

    formula: str | float
    whole: Flag | None = None  # by default, as the parameter's type says


def _is_formula(node: Any) -> bool:
    """A key with no value is what YAML makes of a comma in a formula."""
    if not (isinstance(node, dict) and "formula" in node):
        return False
    return all(key in WrittenFormula.model_fields or node[key] is None for key in node)


def formula_paths(node: Any, path: KeyPath = ()) -> Iterator[KeyPath]:
    if path and _is_formula(node):
        yield path
    else:
        for key, child in children(node):
            yield from formula_paths(child, (*path, key))


def size_text(arms: int, horizon: int) -> str:
    return f"K = {arms:,}, T = {horizon:,}"


def _ends_a_range(path: KeyPath) -> bool:
    return len(path) > 2 and path[-2] in _RANGES and path[-1] in ("from", "to", "step")


def _lengths(node: Any) -> Iterator[int]:
    if isinstance(node, list):
        yield len(node)
    for _, child in children(node):
        yield from _lengths(child)


def own_arms(given: dict[str, Any], arms_with: Callable[[int], int]) -> int:
    """An environment's K, which is known only once it is built, and is needed to build it."""
    stated = [given["arms"]] if type(given.get("arms")) is int else []
    faults = []
    for guess in dict.fromkeys(each for each in (*stated, *_lengths(given), 2, 10) if each > 1):
        try:
            arms = arms_with(guess)
            if arms == guess or arms_with(arms) == arms:
                return arms
            raise FieldError((), "its number of arms depends on K; write that in terms of T")
        except ValueError as error:
            faults.append(error)
    raise faults[0]


@dataclass(frozen=True)
class _Place:
    formula: Formula
    is_whole: bool
    is_guess: bool  # only a plain class's default says that it is whole

    def exact(self, arms: int, horizon: int) -> float:
        return self.formula.value({"K": float(arms), "T": float(horizon)}.__getitem__)


class Formulas:
    """Those of one entry. Raises FieldError."""

    def __init__(
        self, catalogue: Catalogue, section: Section[Any], given: Any, only_ends: bool = False
    ) -> None:
        self._catalogue, self._section, self.given = catalogue, section, given
        paths = (path for path in formula_paths(given) if _ends_a_range(path) or not only_ends)
        self._places = {path: self._place(path) for path in paths}

    def __bool__(self) -> bool:
        return bool(self._places)

    @property
    def guesses(self) -> bool:
        return any(each.is_guess for each in self._places.values())

    def uses(self, name: str) -> bool:
        return any(name in each.formula.names for each in self._places.values())

    def _place(self, path: KeyPath) -> _Place:
        node = reduce(getitem, path, self.given)
        if node.keys() - WrittenFormula.model_fields.keys():
            raise FieldError(path, "a comma ends a value in YAML, so put this formula in quotes")
        try:
            written = validated(WrittenFormula, node)
            formula = Formula(str(written.formula))
            formula.check_names([], ("K", "T"))
        except ValueError as error:
            raise FieldError(path, str(error)) from None
        if path == ("arms",) and "K" in formula.names:
            raise FieldError(path, "the number of arms is K, so its formula can use only T")
        # The end of a range is a value of the parameter that the range stands for.
        owner, name = path[:-2] if _ends_a_range(path) else path, self.given.get("type")
        declared = number_type(self._section, self._catalogue, name, owner)
        if written.whole is not None or declared:
            is_whole = declared is int if written.whole is None else written.whole
            return _Place(formula, is_whole, False)
        argument = plain_arguments(self._catalogue, name).get(".".join(map(str, owner)))
        is_count = argument is not None and type(argument.default) is int
        return _Place(formula, is_count, is_count)

    def values(self, arms: int, horizon: int) -> dict[KeyPath, int | float]:
        found: dict[KeyPath, int | float] = {}
        for path, place in self._places.items():
            if not math.isfinite(value := place.exact(arms, horizon)):
                raise FieldError(
                    path,
                    f"`{place.formula.text}` has no finite value at {size_text(arms, horizon)}",
                )
            if place.is_whole:
                value = math.ceil(float(f"{value:.{_DIGITS}g}"))
            found[path] = int(value) if value % 1 == 0 and abs(value) < 1e15 else value
        return found

    def filled(self, values: dict[KeyPath, int | float]) -> Any:
        """The entry, with numbers in place of its formulas."""
        return reduce(lambda entry, path: replaced(entry, path, values[path]), values, self.given)

    def entry(self, arms: int, horizon: int) -> Entry[Any]:
        values = self.values(arms, horizon)
        parameters = {k: v for k, v in self.filled(values).items() if k not in ("type", "name")}
        try:
            return make_entry(self._section, self.given["type"], parameters, self._catalogue)
        except FieldError as error:
            if not any(path[: len(error.path)] == error.path for path in values):
                raise
            raise FieldError(error.path, f"at {size_text(arms, horizon)}: {error}") from None

    def doubts(self, arms: int, horizon: int) -> list[str]:
        """`c=2` may well stand for a real number."""
        return [
            f"`{path[0]}` is rounded up, since its default is a whole number; if it need not be "
            "one, add `whole: false` beside its formula"
            for path, place in self._places.items()
            if place.is_guess and place.exact(arms, horizon) % 1
        ]
