"""Any text as pure ASCII that pdfLaTeX prints as it was written, and how wide that is."""

import re
import string
import unicodedata

from bandit_cli.reporting.naming import Maths

_MATHS = {
    letter: "\\" + unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
_MATHS |= {"Δ": r"\Delta", "Σ": r"\Sigma", "∞": r"\infty", "±": r"\pm", "×": r"\times"}
_MATHS |= {"≈": r"\approx", "≥": r"\geq", "≤": r"\leq", "·": r"\cdot", "−": "-"}
_MATHS |= {"√": r"\surd", "½": r"\frac12", "²": "^2", "₀": "_0", "₁": "_1", "₂": "_2"}
_MATHS |= {"<": "<", ">": ">", "|": "|", "\\": r"\backslash", "{": r"\{", "}": r"\}", "~": r"\sim"}
_MATHS |= {"$": r"\$", "→": r"\to", "†": r"\dagger"}
_REPLACEMENTS = {character: f"${command}$" for character, command in _MATHS.items()}
_REPLACEMENTS |= {character: f"\\{character}" for character in "&%#_"} | {"*": "{*}"}
_REPLACEMENTS |= {"^": r"\^{}", "`": r"\`{}", '"': "''", "[": "{[}", "]": "{]}", "✓": r"$\surd$"}
_REPLACEMENTS |= {
    "…": r"\dots{}",
    "–": r"\textendash{}",
    "—": r"\textemdash{}",
    "’": "'",
    "ß": r"\ss{}",
    "ø": r"\o{}",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


# Roughly those of Computer Modern, with a digit's as 1. Other characters count as capitals.
_WIDTHS = dict.fromkeys(string.ascii_lowercase + "*/{}_", 1.05)
_WIDTHS |= dict.fromkeys(string.digits, 1) | dict.fromkeys(".,:;'![]ijlf", 0.57)
_WIDTHS |= dict.fromkeys(" ()-rstI", 0.75) | dict.fromkeys("mMW%&@", 1.9) | {"w": 1.45}
_CAPITAL = 1.55


def _character(character: str) -> str:
    if character in _REPLACEMENTS:
        return _REPLACEMENTS[character]
    if character.isascii():
        return character
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"  # pdfLaTeX's standard fonts lack it


def _formula(text: str) -> str:
    def symbol(character: str) -> str:
        if character.isascii():
            return character
        return (
            f"{_MATHS[character]} " if character in _MATHS else rf"\mbox{{{_character(character)}}}"
        )

    return "$" + re.sub(r"(?<!\\)[%#&]", r"\\\g<0>", "".join(map(symbol, text))) + "$"


def escaped(text: str) -> str:
    pieces = text.pieces() if isinstance(text, Maths) else [(each, False) for each in text]
    whole = "".join(_formula(x) if is_formula else _character(x) for x, is_formula in pieces)
    return whole.replace("--", "-{}-").replace(r"Q$\infty$", r"Q$_\infty$")


def width_of(text: str) -> float:
    """Return it in digits. A command in a formula counts as one symbol."""
    shown = re.sub(r"\\[A-Za-z]+", "Σ", text).replace("$", "") if isinstance(text, Maths) else text
    lacking = sum(_character(each).startswith("{[}U+") for each in shown)
    return sum(_WIDTHS.get(each, _CAPITAL) for each in shown) + lacking * len("[U+0000]")
