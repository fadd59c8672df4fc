"""Measuring text, and breaking it to fit. Lengths are in points."""

import re
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import Any

import matplotlib
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.mathtext import get_unicode_index
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from bandit_cli.errors import InputError
from bandit_cli.reporting.naming import Maths, checked_maths
from bandit_cli.text import one_line, shortened

_TYPESETTING = re.compile(r"\\(math[a-z]+|text[a-z]*|left|right)\b|\\(?=(log|ln|exp|min|max)\b)")
_BRACES = str.maketrans("{}", "()")
_BREAKS = ("(?<= )", "(?<=[-.=_/:,])", "")
_HINTING = 1.04  # text on a grid of pixels can be this much wider than its outline
_WIDEST = 10_000  # at 10 points; beyond it, as after a huge \hspace, the renderer overflows


def maths(text: str, option: str) -> Maths:
    """Raises InputError unless it can be drawn."""
    text = checked_maths(text, option)
    try:
        with missing_glyphs_allowed():
            width = width_of(Maths(text), 10)
    except (ValueError, RecursionError) as error:
        cause = re.sub(r"^Parse\w+: |\s*\(at char.*", "", str(error).strip().split("\n")[-1])
        raise InputError(f"{option}: cannot draw the mathematics in `{text}`: {cause}") from None
    if width > _WIDEST:
        raise InputError(f"{option}: `{shortened(text)}` is too wide to draw")
    return Maths(text)


def spelled_out(text: str) -> str:
    """Return it for a page that cannot set mathematics. Only simple formulas become symbols."""

    def symbols(formula: str) -> str:
        bare = _TYPESETTING.sub("", formula)
        named = re.sub(r"\\[A-Za-z]+", lambda command: _symbol(command[0]), bare)
        plain = re.sub(r"{(\w+)}", r"\1", named).translate(_BRACES)
        return f"${formula}$" if "\\" in plain else plain

    pieces = text.pieces() if isinstance(text, Maths) else [(text, False)]
    return "".join(symbols(piece) if is_formula else piece for piece, is_formula in pieces)


def _symbol(command: str) -> str:
    with suppress(ValueError):
        if unicodedata.category(symbol := chr(get_unicode_index(command))) in ("Ll", "Lu", "Sm"):
            return symbol
    return command


def brief(text: str, most: int) -> str:
    """Return the text shortened, unless the user asked to see it."""
    return text if isinstance(text, Maths) else shortened(one_line(text), most)


def write(artist: Text, text: str) -> None:
    artist.set_text(text)
    artist.set_parse_math(isinstance(text, Maths))


@contextmanager
def missing_glyphs_allowed() -> Iterator[None]:
    """Let letters that the font lacks show as boxes, with no warning."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def points(setting: Any = "font.size") -> float:
    return FontProperties(size=matplotlib.rcParams[setting]).get_size_in_points()


def width_of(text: str, size: float) -> float:
    font = FontProperties(size=size)
    file = findfont(font)
    lines = ((line, isinstance(text, Maths) and "$" in line) for line in text.split("\n"))
    return _HINTING * max(_outline_width(*line, font, file) for line in lines)


@lru_cache(4096)
def _outline_width(line: str, is_maths: bool, font: FontProperties, _file: str) -> float:
    """Return a line's width. The file keys the cache too, as a style decides what `serif` is."""
    return text_to_path.get_text_width_height_descent(line, font, is_maths)[0]


def words_of(text: str) -> list[str]:
    """Return the words, each with its space. A formula is one word, whatever spaces it has."""
    return [*text.words()] if isinstance(text, Maths) else re.split(_BREAKS[0], one_line(text))


def wrapped(text: str, width: float, size: float) -> str:
    """Return the text broken between words, or else after punctuation, or else anywhere."""
    kind, lines = Maths if isinstance(text, Maths) else str, [""]
    pieces = words_of(text) if kind is Maths else _pieces(brief(text, 200), width, size, _BREAKS)
    for piece in pieces:
        if lines[-1] and width_of(kind((lines[-1] + piece).rstrip()), size) > width:
            lines.append("")
        lines[-1] += piece
    return kind("\n".join(line.rstrip() for line in lines))


def _pieces(text: str, width: float, size: float, breaks: tuple[str, ...]) -> list[str]:
    if not breaks or width_of(text.rstrip(), size) <= width:
        return [text]
    parts = filter(None, re.split(breaks[0], text))
    return [piece for part in parts for piece in _pieces(part, width, size, breaks[1:])]
