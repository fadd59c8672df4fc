"""Bounds as papers print them, against the same arithmetic in Python."""

from math import exp, log, sqrt

import pytest
from pytest import approx

from bandit_cli.claims.claim import Claim
from bandit_cli.profiles import PROFILES
from tests.theory.instances import K, T, instance


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2K log T/η", 2 * K * log(T) / 0.1),
        ("√K T", sqrt(K) * T),
        ("Σ Δ + K", 0.45 + K),
        ("K Σ 2", K * 4),
        ("exp(−K²) − ½", exp(-9) - 0.5),
        ("min{K, L*}Δmax³", K * 0.35**3),
        ("1/Λ²", 1 / (K + 7) ** 2),
    ],
)
def test_reading(text, expected):
    where = {"Λ": "K + B", "B": lambda *_: 7}
    assert Claim(text, (), where=where).value(instance(), {"eta": 0.1}) == approx(expected)


def test_a_symbol_that_is_not_defined_is_an_error():
    with pytest.raises(ValueError, match="Λ"):
        Claim("KΛ", ()).value(instance(), {})


def test_the_notes_give_the_definition_that_is_evaluated():
    assert PROFILES["tsallis-inf-rv"].symbols == "S = (log T + 3)H + 1/Δmin"
