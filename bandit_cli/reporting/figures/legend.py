"""The legend, in as many columns as fit."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

from bandit_cli.reporting.figures.lettering import points, width_of, words_of, wrapped, write

_MOST_SERIES, _MOST_COLUMNS = 60, 6
_BREAK_COST = 0.5  # in lines: breaking labels must save height to be worth it
_HANDLE, _PAD, _BETWEEN = 1.6, 0.4, 0.8  # in font sizes


@dataclass
class LegendEntries:
    """By label. All panels of a figure share them."""

    named: Callable[[str], str] = str  # the text of a series
    series: dict[str, Line2D] = field(default_factory=dict)
    keys: dict[str, Line2D] = field(default_factory=dict)  # what other lines and marks mean
    claims: list[tuple[str, str]] = field(default_factory=list)  # in the order of their dashes

    def add_to(self, owner: Any, width: float, place: str) -> Legend:
        """Add the legend to a figure or to axes, within a width in points."""
        entries = [(self.named(name), line) for name, line in self.series.items()][:_MOST_SERIES]
        if left := len(self.series) - len(entries):
            entries.append((f"and {left:,} more", Line2D([], [], linestyle="none")))
        entries += self.keys.items()
        size = points("legend.fontsize")
        labels, columns = _arranged([label for label, _ in entries], width - size / 2, size)
        legend: Legend = owner.legend(
            [line for _, line in entries],
            ["-"] * len(labels),
            loc=place,
            ncols=columns,
            handlelength=_HANDLE,
            handletextpad=_PAD,
            columnspacing=_BETWEEN,
            labelspacing=0.25,
            borderpad=0.1,
            borderaxespad=0.2,
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            write(text, label)  # given directly, a label that starts with _ would be dropped
        return legend


def _arranged(labels: list[str], width: float, size: float) -> tuple[list[str], int]:
    """Return the labels, broken if that saves height, and the number of columns."""
    beside = (_HANDLE + _PAD + _BETWEEN) * size
    width += _BETWEEN * size
    layouts = []
    word = max(width_of(each, size) for label in labels for each in words_of(label))
    rooms = [width - beside, *(room for room in (width / 2 - beside, 8 * size) if room >= word)]
    for rank, room in enumerate(rooms):
        texts = [wrapped(label, room, size) for label in labels]
        widths = np.array([width_of(text, size) + beside for text in texts])
        lines = np.array([text.count("\n") + 1 for text in texts])
        for count in range(1, min(_MOST_COLUMNS, len(texts)) + 1):
            columns = np.array_split(np.arange(len(texts)), count)
            if count == 1 or sum(widths[column].max() for column in columns) <= width:
                height = max(lines[column].sum() for column in columns)
                layouts.append((height + _BREAK_COST * rank, rank, count, texts))
    _, _, count, texts = min(layouts)
    return texts, count
