"""`{search: …}` or `{tune: …}` in place of a parameter: the candidates to choose among."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, reduce
from operator import getitem
from typing import Any, TypeAlias

from bandit_cli.config.document import KeyPath
from bandit_cli.config.entries import ALGORITHM, Catalogue, Section, number_type, plain_arguments
from bandit_cli.config.formulas import Formulas, Size, formula_paths, own_arms
from bandit_cli.config.messages import validated
from bandit_cli.config.ranges import Range
from bandit_cli.config.sweeps import Expansion, children, replaced
from bandit_cli.config.variants import Variant, dotted, make_variant
from bandit_cli.environments.corruption import OWN_KEYS
from bandit_cli.errors import FieldError
from bandit_cli.labels import label, shown

Point: TypeAlias = tuple[float, ...]  # a position in [0, 1] for each dimension

SEARCH, TUNE = "search", "tune"
_TUNED = "tuned"  # in a label, in place of the value
_EDGE = 0.01  # of a range
_DIGITS = 3
_PROBES = 256


@dataclass(frozen=True)
class Dimension:
    path: KeyPath  # within the entry
    choices: Sequence[Any] = ()
    span: Range | None = None
    is_whole: bool = False

    @property
    def key(self) -> str:
        return dotted(self.path)

    @property
    def positions(self) -> list[float]:
        """One for each choice."""
        return [(n + 0.5) / len(self.choices) for n in range(len(self.choices))]

    def value(self, position: float) -> Any:
        span = self.span
        if span is None:
            return self.choices[min(int(position * len(self.choices)), len(self.choices) - 1)]
        if span.count:
            value = span.nth(min(int(position * span.count), span.count - 1))
            return round(value) if self.is_whole else value
        if not self.is_whole:
            return span.at(position, _DIGITS)
        # Half a step more at each end gives the end values their full share.
        wider = span.model_copy(update={"first": span.first - 0.499, "to": span.to + 0.499})
        return round(wider.at(position, 15))


def search_paths(node: Any, word: str = SEARCH, path: KeyPath = ()) -> Iterator[KeyPath]:
    """`tune` beside other keys is a plug-in's own parameter."""
    if isinstance(node, dict) and word in node and (word == SEARCH or (path and len(node) == 1)):
        yield path
    else:
        for key, child in children(node):
            yield from search_paths(child, word, (*path, key))


class Space:
    """One swept variant of an entry that is searched or tuned. Raises ValueError if malformed."""

    def __init__(
        self,
        catalogue: Catalogue,
        section: Section[Any],
        path: KeyPath,
        expansion: Expansion,
        size: Size | None = None,
    ) -> None:
        self._catalogue, self._section, self._expansion = catalogue, section, expansion
        self.path, self.picks, self.given = path, expansion.picks, expansion.value
        self.word, self.noun = (TUNE, "tuning") if section is ALGORITHM else (SEARCH, "search")
        self._size, self._sized = size, {size: self}
        self.ends = Formulas(catalogue, section, self.given, only_ends=True)
        self._ranged = self._with_known_ends(size) if size and self.ends else self.given
        self.dimensions = [self._dimension(each) for each in search_paths(self.given, self.word)]
        if self.word == SEARCH and any(each.key == "comparator" for each in self.dimensions):
            raise FieldError("comparator", "two kinds of regret cannot be ranked; sweep it instead")
        self._probes = sobol_points(len(self.dimensions), _PROBES)
        self._candidates: dict[str, Variant[Any]] = {}  # many searches meet the same ones
        valid = next(self.probes(), None)
        self.example: Variant[Any] = valid or self.candidate(self._probes[0])
        self.label = self.example.search or ""
        if self.word == TUNE and f"={_TUNED}" not in self.label:
            tuned = {each.key: _TUNED for each in self.dimensions}
            self.label = label(self.example.family, self.example.swept | tuned)
        for index, dimension in enumerate(self.dimensions):
            for position in dimension.positions:
                self._check_choice(index, position)

    def at(self, horizon: int, arms: int | None = None) -> "Space":
        """With the values that its formulas have at this size."""
        size = Size(horizon, arms)
        if not any(formula_paths(self.given)):
            return self
        if size not in self._sized:
            self._sized[size] = self._resized(size)
        return self._sized[size]

    def _resized(self, size: Size) -> "Space":
        return Space(self._catalogue, self._section, self.path, self._expansion, size)

    def _with_known_ends(self, size: Size) -> Any:
        horizon, arms = size
        if arms is None and self.ends.uses("K"):
            if ("arms",) in search_paths(self.given):
                raise FieldError("arms", "a range cannot depend on K while K is searched")
            arms = own_arms(
                self.given, lambda k: self._resized(Size(horizon, k)).example.world.arms
            )
        return self.ends.filled(self.ends.values(arms or 2, horizon))

    def edges(self, winner: Variant[Any]) -> list[str]:
        values = winner.searched
        return [
            f"{d.key}={shown(values[d.key])} is at the edge of its range"
            for d in self.dimensions
            if d.span and d.span.count != 1 and d.key in values
            if not d.value(_EDGE) < values[d.key] < d.value(1 - _EDGE)
        ]

    def candidate(self, point: Point) -> Variant[Any]:
        """Raises ValueError if the entry is invalid here."""
        values = [each.value(at) for each, at in zip(self.dimensions, point, strict=True)]
        if (name := repr(values)) not in self._candidates:
            self._candidates[name] = self._variant(values)
        return self._candidates[name]

    def _variant(self, values: list[Any]) -> Variant[Any]:
        entry, searched = self.given, {}
        for dimension, value in zip(self.dimensions, values, strict=True):
            entry, searched[dimension.key] = replaced(entry, dimension.path, value), value
        # A key that belongs to one attack or timing is left out where another was chosen.
        for key, (choice, owner) in OWN_KEYS.items():
            if searched.get(f"corruption.{choice}", owner) == owner:
                continue
            rest = {name: value for name, value in entry["corruption"].items() if name != key}
            entry = replaced(entry, ("corruption",), rest)
            searched.pop(f"corruption.{key}", None)
        expansion = replace(self._expansion, value=entry)
        found = make_variant(self._catalogue, self._section, self.path, expansion, self._size)
        full_label = label(found.family, found.swept | searched)
        return replace(found, label=full_label, search=found.label, searched=searched)

    def probes(self) -> Iterator[Variant[Any]]:
        for point in self._probes:
            with suppress(ValueError):
                yield self.candidate(point)

    def _check_choice(self, index: int, position: float) -> None:
        """A choice that is wrong whatever the other values are is a mistake, not a candidate."""
        faults = []
        for point in self._probes[:16]:
            try:
                self.candidate((*point[:index], position, *point[index + 1 :]))
                return
            except ValueError as error:
                faults.append(error)
        path = self.dimensions[index].path
        if all(getattr(each, "path", ())[: len(path)] == path for each in faults):
            raise FieldError(path, str(faults[0]))

    def _dimension(self, path: KeyPath) -> Dimension:
        node, word = reduce(getitem, path, self._ranged), self.word
        given, noun = node[word], self.noun
        if path in ((), ("type",), ("name",)) or not isinstance(self.given, dict):
            raise FieldError(path, f"a {noun} stands for a parameter; list whole entries instead")
        if len(node) == 1 and isinstance(given, list) and given:
            if any(search_paths(given, word)):
                raise FieldError(path, f"a {noun}'s choices cannot hold another {noun}")
            return Dimension(path, choices=given)
        if len(node) > 1 or not isinstance(given, dict):
            forms = f"`{{{word}: {{from: 0.01, to: 0.5}}}}` or `{{{word}: [first, second, …]}}`"
            raise FieldError(path, f"write a {noun} as {forms}")
        try:
            span = validated(Range, given)
            return Dimension(path, span=span, is_whole=span.is_whole(self._is_count(path, given)))
        except FieldError as error:
            raise FieldError((*path, word, *error.path), str(error)) from None

    def _is_count(self, path: KeyPath, written: dict[str, Any]) -> bool:
        """By the parameter's declared type, then its default, then how the range is written."""
        name, keys = self.given.get("type"), written.keys() & {"from", "to", "step"}
        if declared := number_type(self._section, self._catalogue, name, path):
            return declared is int
        argument = plain_arguments(self._catalogue, name).get(dotted(path))
        if argument and type(argument.default) in (int, float):
            return type(argument.default) is int and all(written[key] % 1 == 0 for key in keys)
        # A formula that happens to give a whole number says nothing about the parameter.
        as_written = reduce(getitem, path, self.given)[self.word]
        return all(type(as_written[key]) is int for key in keys)


@cache
def sobol_points(dimensions: int, count: int) -> list[Point]:
    """Always the same points, and a longer list starts with a shorter one."""
    from scipy.stats import qmc

    points = qmc.Sobol(dimensions, seed=0).random_base2((count - 1).bit_length())
    return [tuple(point) for point in points[:count].tolist()]
