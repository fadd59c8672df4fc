"""Reading a bound as papers print it, so that the text in a table is what is evaluated."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias, cast

import numpy as np

from bandit_cli.theory.divergences import bernoulli_kl, moment_divergence
from bandit_cli.theory.formula import Formula
from bandit_cli.theory.instance import Instance

Settings: TypeAlias = Mapping[str, Any]  # an algorithm's parameters
Computed: TypeAlias = Callable[[Instance, Settings], Any]
Symbols: TypeAlias = Mapping[str, str | Computed]  # text is in this notation too

# In the language of `Formula`.
_NAMES = {name: name for name in "KTCcd"} | {"ε": "epsilon", "η": "eta", "δ": "delta"}
_NAMES |= {"Δ": "gaps", "Δmin": "min(gaps)", "Δmax": "max(gaps)", "σ²": "variances"}
_NAMES |= {"L*": "L_star", "Q∞": "Q_inf", "V₁": "V1", "π": str(math.pi), "½": "0.5"}
_FUNCTIONS = {"√": "sqrt", "log": "log", "exp": "exp", "min": "min", "max": "max"}
_SIGNS, _POWERS = {"+": "+", "−": "-", ",": ","}, {"²": "**2", "³": "**3"}
_SHARED: Symbols = {
    "z": "σ²/Δ",
    "H": "Σ 1/Δ",
    "β₀": "1 + ε",
    "M": lambda x, _: x.least_term()[0],
    "kl(μ, μ*)": lambda x, _: np.array([bernoulli_kl(mean, x.best_mean) for mean in x.means]),
    "D₂(μ, σ², μ*)": lambda x, _: np.array(
        [moment_divergence(*arm, x.best_mean) for arm in zip(x.means, x.variances, strict=True)]
    ),
}


def read(text: str, where: Symbols) -> tuple[Formula, dict[str, Computed]]:
    """Return the formula, and the functions behind those of its names that are computed.

    Products need no sign. A function takes the one factor after it, and Σ the rest of its term.
    """
    symbols, computed = {**_SHARED, **where}, dict[str, Computed]()
    words = sorted([*symbols, *_NAMES, *_FUNCTIONS], key=len, reverse=True)
    token = re.compile("|".join([*map(re.escape, words), r"[\d.]+", r"[^\s≈]"]))
    ahead = token.findall(f"({text})")

    def bracket() -> str:
        inside = ""
        while ahead[0] not in ")}":
            inside += _SIGNS[ahead.pop(0)] if ahead[0] in _SIGNS else term()
        ahead.pop(0)
        return inside

    def term() -> str:
        product = factor()
        while ahead[0] not in (*_SIGNS, ")", "}"):
            product += (ahead.pop(0) if ahead[0] == "/" else "*") + factor()
        return product

    def factor() -> str:
        word = ahead.pop(0)
        if word == "Σ":
            return f"sum(gaps**0 * {term()})"  # it runs over the arms, whatever the term names
        if word in _FUNCTIONS:
            return _FUNCTIONS[word] + factor()
        if isinstance(meaning := symbols.get(word), str):
            ahead[:0] = token.findall(f"({meaning})")
            return factor()
        if meaning:
            computed[inside := f"computed_{len(computed)}"] = meaning
        else:
            inside = bracket() if word in "({" else _NAMES.get(word) or str(float(word))
        return f"({inside})" + (_POWERS[ahead.pop(0)] if ahead and ahead[0] in _POWERS else "")

    return Formula(factor()), computed


def evaluate(text: str, symbols: Mapping[str, Any]) -> Any:
    """Return the value of a formula whose symbols are all given, as numbers or as arrays."""
    where = {name: lambda *_, value=value: value for name, value in symbols.items()}
    formula, computed = read(text, where)
    return formula.values(lambda name: computed[name](cast(Instance, None), {}))
