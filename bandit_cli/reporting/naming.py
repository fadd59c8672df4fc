"""What the user has asked algorithms and environments to be called, perhaps in mathematics."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from bandit_cli import limits
from bandit_cli.errors import InputError
from bandit_cli.text import one_line, shortened

FORMULA_OR_LETTER = re.compile(r"\\\$|\$(?:\\.|[^$\\])*\$|.")


class Maths(str):
    """Text from an option, in which dollar signs enclose mathematics. All other text is plain."""

    def pieces(self) -> list[tuple[str, bool]]:
        """Return each formula and each other letter, and whether it is a formula."""
        found = (each.removeprefix("\\") or each for each in FORMULA_OR_LETTER.findall(self))
        return [(each[1:-1], True) if each[1:] else (each, False) for each in found]

    def words(self) -> list["Maths"]:
        """Return the words, each with its space. A formula is one word, whatever spaces it has."""
        words = [""]
        for part in FORMULA_OR_LETTER.findall(self):
            words[-1] += part
            if part == " ":
                words.append("")
        return list(map(Maths, words))


def checked_maths(text: str, option: str) -> Maths:
    text = one_line(text)
    if len(text) > limits.NAME:
        raise InputError(
            f"{option}: `{shortened(text)}` is over the limit of {limits.NAME} characters"
        )
    if len(re.findall(r"(?<!\\)\$", text)) % 2:
        raise InputError(f"{option}: `{text}` has a lone dollar sign; write \\$ to show one")
    for formula in (piece for piece, is_formula in Maths(text).pieces() if is_formula):
        braces = re.sub(r"\\.|[^{}]", "", formula)
        while "{}" in braces:
            braces = braces.replace("{}", "")
        if braces:
            raise InputError(f"{option}: the braces in `{text}` do not pair up")
    return Maths(text)


def joined(*parts: str) -> str:
    """Return the parts as one text, in which plain ones stay plain beside mathematics."""
    if not any(isinstance(part, Maths) for part in parts):
        return "".join(parts)
    return Maths("".join(p if isinstance(p, Maths) else p.replace("$", r"\$") for p in parts))


@dataclass(frozen=True)
class Names:
    texts: Mapping[str, str] = field(default_factory=dict)  # by label, or by the name of an entry

    def __call__(self, label: str) -> str:
        """Return a label's text. A variant with none takes its entry's, plus its swept values."""
        entry, bracket, values = label.partition(" (")
        if label in self.texts:
            return self.texts[label]
        if entry in self.texts:
            return joined(self.texts[entry], bracket + values)
        for mark in (": ", ", T = "):  # as in the title of a panel or of a column
            first, found, rest = label.partition(mark)
            if found and self.texts:
                return joined(self(first), mark, self(rest))
        return label


AS_IN_THE_CONFIG = Names()
