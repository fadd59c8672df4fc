"""The formula of a bound, as data. It is parsed and evaluated here, and never executed."""

import ast
import operator
import re
import warnings
from collections.abc import Callable, Container
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from scipy.special import rel_entr

from bandit_cli import limits
from bandit_cli.text import shortened, suggestion

VECTORS = ("gaps", "variances", "means")
OF_CHANGES = ("S", "V_mean")  # an algorithm's parameter of the same name comes first
QUANTITIES = ("K", "T", "C", "L_star", "Q_inf", "V1", "best_mean", *OF_CHANGES, *VECTORS)

_FOREIGN = re.compile(r"[^A-Za-z0-9_ .+\-*/(),]")
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_FIXED: dict[str, tuple[int, Callable[..., Any]]] = {
    "log": (1, np.log),
    "ln": (1, np.log),
    "sqrt": (1, np.sqrt),
    "exp": (1, np.exp),
    "abs": (1, np.abs),
    "kl": (2, lambda p, q: rel_entr(p, q) + rel_entr(1 - p, 1 - q)),
}
# Of one argument, these run over the arms. Of several, `min` and `max` act arm by arm.
_OVER_ARMS: dict[str, Callable[..., Any]] = {
    "sum": np.add.reduce,
    "min": lambda values: np.minimum.reduce(values, initial=np.inf),
    "max": lambda values: np.maximum.reduce(values, initial=-np.inf),
}
_ARM_BY_ARM: dict[str, Callable[..., Any]] = {
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
}


def is_quantity(name: str, parameters: Container[str]) -> bool:
    """Return whether the name stands for a quantity, given the algorithm's parameters."""
    return name in QUANTITIES and not (name in OF_CHANGES and name in parameters)


@dataclass(frozen=True)
class _Term:
    evaluate: Callable[[Callable[[str], Any]], Any]
    is_vector: bool = False
    constant: float | None = None


class Formula:
    """Raises ValueError, with the position, for anything outside the language."""

    def __init__(self, text: str) -> None:
        self.text = re.sub(r"\s", " ", text).strip()
        self.names: dict[str, int] = {}  # where each quantity or parameter first stands
        self._root = self._term(self._syntax(), 1)
        if self._root.is_vector:
            raise ValueError("the formula gives a number for each arm; put it inside sum(…)")

    def value(self, lookup: Callable[[str], Any]) -> float:
        return float(self.values(lookup))

    def values(self, lookup: Callable[[str], Any]) -> Any:
        """Evaluate it with the names' values from `lookup`. An overflow gives infinity or NaN."""
        with np.errstate(all="ignore"):
            return self._root.evaluate(lookup)

    def check_names(self, parameters: list[str], quantities: tuple[str, ...] = QUANTITIES) -> None:
        known = [*quantities, *parameters]
        for name, position in self.names.items():
            if name not in known:
                raise self._fault(position, f"unknown name `{name}`; {suggestion(name, known)}")

    def _fault(self, position: int, cause: str) -> ValueError:
        return ValueError(f"at character {position + 1} of `{shortened(self.text)}`: {cause}")

    def _syntax(self) -> ast.expr:
        if len(self.text) > limits.FORMULA:
            raise self._fault(limits.FORMULA, f"the limit is {limits.FORMULA:,} characters")
        if foreign := _FOREIGN.search(self.text):
            fix = "; write a power with **" if foreign[0] == "^" else ""
            raise self._fault(foreign.start(), f"a formula cannot hold `{foreign[0]}`{fix}")
        depth = 0
        for position, character in enumerate(self.text):
            depth += {"(": 1, ")": -1}.get(character, 0)
            if depth > limits.CONFIG_DEPTH:
                raise self._fault(position, f"nesting is limited to {limits.CONFIG_DEPTH} levels")
        try:
            with warnings.catch_warnings(action="ignore"):  # about Python that is refused anyway
                return ast.parse(self.text, mode="eval").body
        except SyntaxError as error:
            position = (error.offset or len(self.text) or 1) - 1
            cause = "this is not a formula; check its brackets, and write * for every product"
            raise self._fault(position, cause) from None
        except (RecursionError, MemoryError):
            raise self._fault(0, "the nesting is too deep") from None

    def _term(self, node: ast.expr, depth: int) -> _Term:
        at = node.col_offset
        if depth > limits.FORMULA_DEPTH:
            raise self._fault(at, f"nesting is limited to {limits.FORMULA_DEPTH} operations")
        match node:
            case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
                return self._constant(at, float(str(number)))
            case ast.Name(id=name):
                self.names.setdefault(name, at)
                return _Term(lambda lookup: lookup(name), name in VECTORS)
            case ast.UnaryOp(op=sign, operand=operand) if type(sign) in _OPERATORS:
                return self._apply(at, _OPERATORS[type(sign)], [self._term(operand, depth + 1)])
            case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATORS:
                terms = [self._term(left, depth + 1), self._term(right, depth + 1)]
                if isinstance(sign, ast.Pow) and abs(terms[1].constant or 0) > limits.POWER:
                    raise self._fault(right.col_offset, f"a power is limited to {limits.POWER}")
                return self._apply(at, _OPERATORS[type(sign)], terms)
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                return self._call(at, name, [self._term(each, depth + 1) for each in arguments])
            case ast.Attribute(value=owner) | ast.Call(func=ast.Attribute(value=owner)):
                cause = "a formula has no attributes; write log(T), not np.log(T)"
                raise self._fault(owner.end_col_offset or at, cause)
        raise self._fault(at, "a formula holds only numbers, names, + - * / ** and functions")

    def _call(self, at: int, name: str, terms: list[_Term]) -> _Term:
        if name in _FIXED:
            count, function = _FIXED[name]
            if len(terms) != count:
                raise self._fault(at, f"`{name}` takes {count}, not {len(terms)} arguments")
            return self._apply(at, function, terms)
        if name not in _OVER_ARMS:
            fix = suggestion(name, [*_FIXED, *_OVER_ARMS])
            raise self._fault(at, f"unknown function `{name}`; {fix}")
        if len(terms) > 1 and name in _ARM_BY_ARM:
            return self._apply(at, _ARM_BY_ARM[name], terms)
        if len(terms) != 1 or not terms[0].is_vector:
            cause = f"`{name}` runs over the arms, so it needs one term with {' or '.join(VECTORS)}"
            raise self._fault(at, cause)
        return _Term(self._apply(at, _OVER_ARMS[name], terms).evaluate)

    def _apply(self, at: int, function: Callable[..., Any], terms: list[_Term]) -> _Term:
        if all(term.constant is not None for term in terms):
            with np.errstate(all="ignore"):
                return self._constant(at, float(function(*(term.constant for term in terms))))
        is_vector, parts = any(term.is_vector for term in terms), [term.evaluate for term in terms]
        return _Term(lambda lookup: function(*[part(lookup) for part in parts]), is_vector)

    def _constant(self, at: int, number: float) -> _Term:
        if not np.isfinite(number):
            raise self._fault(at, "this is not a finite number")
        return _Term(lambda lookup: number, constant=number)
