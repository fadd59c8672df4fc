"""Colours that can be told apart: by any reader, and if they are few, also in grey."""

import math
from collections.abc import Hashable, Iterable
from functools import cache
from typing import TypeVar

import numpy as np
from matplotlib.colors import to_rgb

from bandit_cli.arrays import Floats

K = TypeVar("K", bound=Hashable)

# From Paul Tol's colour-blind-safe schemes, and black.
_SPARE = (
    *("#CC3311", "#33BBEE", "#EE3377", "#225555", "#997700", "#0077BB", "#EE7733", "#009988"),
    *("#AA3377", "#222255", "#228833", "#994455", "#CCBB44", "#004488", "#EE99AA", "#555555"),
    *("#000000", "#44BB99", "#AA4499", "#88CCEE", "#663333", "#999933", "#332288", "#DDAA33"),
)
# Linear RGB to OKLab (Ottosson, 2020), in which equal distances look about equal.
_TO_CONES = np.array([[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.63]])
_TO_LAB = np.array([[0.2105, 0.7936, -0.0041], [1.978, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]])
# Deuteranopia, the commonest colour blindness (Viénot, Brettel and Mollon, 1999).
_WITHOUT_GREEN = np.array([[0.293, 0.707, 0], [0.293, 0.707, 0], [-0.022, 0.022, 1]])
_LUMINANCE = np.array([0.2126, 0.7152, 0.0722])
_MOST_GREYS = 6  # among more lines, markers must do
# The least distance between two of n colours is these over √n, and between their greys over n.
_ROOM, _ROOM_WITHOUT_GREEN, _ROOM_IN_GREY = 0.36, 0.2, 0.36


@cache
def _looks(colour: str) -> tuple[Floats, Floats, Floats]:
    shown = np.array(to_rgb(colour))
    light = np.where(shown < 0.04045, shown / 12.92, ((shown + 0.055) / 1.055) ** 2.4)
    usual, blind = (_TO_LAB @ np.cbrt(_TO_CONES @ x) for x in (light, _WITHOUT_GREEN @ light))
    return usual, blind, np.cbrt([_LUMINANCE @ light])


def _clearance(colour: str, others: Iterable[str], count: int) -> float:
    """Return its least distance from the others, as a share of what so many colours need."""
    needs = [_ROOM / math.sqrt(count), _ROOM_WITHOUT_GREEN / math.sqrt(count)]
    needs += [_ROOM_IN_GREY / count] if count <= _MOST_GREYS else []
    shares = (
        math.dist(own, other) / need
        for each in others
        for own, other, need in zip(_looks(colour), _looks(each), needs, strict=False)
    )
    return min(shares, default=math.inf)


def set_apart(wishes: dict[K, str]) -> dict[K, str]:
    """Grant each wish that is clear of the earlier ones. The others get a spare colour that is."""
    found, count = dict[K, str](), len(wishes)
    for key, colour in wishes.items():
        if colour and _clearance(colour, found.values(), count) >= 1:
            found[key] = colour
    for key, colour in wishes.items():
        if key not in found:
            choices, taken = [*filter(None, [colour]), *_SPARE], list(found.values())
            found[key] = max(
                choices, key=lambda x: (min(_clearance(x, set(taken), count), 1), -taken.count(x))
            )
    return found
