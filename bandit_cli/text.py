"""Reading text as people save it, and writing it so that it stays text."""

import codecs
import difflib
import json
import os
import re
import shlex
import subprocess
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TextIO

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
WINDOWS = "cp1252"
_OR_WINDOWS = "bandit-windows-1252"
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_PLAIN = re.compile(r"(?!(?:true|false|null)$)(?:[^\W\d]|\.*/)[\w./-]*", re.IGNORECASE)


def encoding_of(head: bytes) -> str:
    """From a byte-order mark, else from the zero bytes of UTF-16, else by trying UTF-8."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return WINDOWS
    return "utf-8"


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    byte = error.object[error.start : error.start + 1]
    return byte.decode(WINDOWS, "ignore") or byte.decode("latin-1"), error.start + 1


codecs.register_error(_OR_WINDOWS, _as_windows)


def open_text(path: Path, encoding: str) -> TextIO:
    """Each byte that is not UTF-8 is read as Windows-1252, so two names never become one."""
    if encoding in (WINDOWS, "utf-8", "utf-8-sig"):
        return path.open(encoding="utf-8-sig", errors=_OR_WINDOWS)
    return path.open(encoding=encoding, errors="replace")


def folded(name: str) -> str:
    """Equal for names that differ only in case, or in how their accents are encoded."""
    return unicodedata.normalize("NFC", name).casefold()


def printable(text: str) -> str:
    """With control characters spelled out, so that they cannot steer a terminal."""
    return _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], text)


def one_line(text: str) -> str:
    return printable(" ".join(text.split()))


def as_yaml(value: Any) -> str:
    """On one line. Text is quoted unless it can only be read as the same text."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{as_yaml(k)}: {as_yaml(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(as_yaml, value))}]"
    if isinstance(value, str) and _PLAIN.fullmatch(value):
        return value
    return json.dumps(value, ensure_ascii=not str(value).isprintable())


def command_line(words: list[str]) -> str:
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def shortened(text: str, most: int = 60) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def some_of(items: Sequence[object], most: int = 5) -> str:
    """A list in words, in which those beyond `most` are only counted."""
    words = [str(each) for each in items]
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1:,} others"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown word."""
    names = list(choices)
    nearest = difflib.get_close_matches(word.lower()[:100], [name.lower() for name in names], 1)
    if nearest:
        return f"did you mean `{next(name for name in names if name.lower() == nearest[0])}`?"
    return f"the choices are: {shortened(', '.join(names), 300)}" if names else "it takes none"
