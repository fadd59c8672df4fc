"""Which figures an experiment gets, what they are called, and rendering them."""

import gc
import io
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from bandit_cli.fingerprints import digest
from bandit_cli.reporting.figures.horizons import curve_figure, growth_figure, ratio_figure
from bandit_cli.reporting.figures.style import RC
from bandit_cli.reporting.figures.sweeps import find_sweeps, sweep_figure
from bandit_cli.reporting.study import Study

_UNDATED: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}


@dataclass(frozen=True)
class Picture:
    stem: str  # of its file name
    caption: str
    draw: Callable[[], Figure]

    def render(self, file_format: str, dpi: int = 150) -> bytes:
        with matplotlib.style.context(["default", RC]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # it shows as a box
            stream = io.BytesIO()
            self.draw().savefig(stream, format=file_format, dpi=dpi, metadata=_UNDATED[file_format])
        gc.collect(1)  # a figure is one big reference cycle
        return stream.getvalue()


def _described(study: Study, brief: bool) -> Iterator[tuple[str, str, Callable[[], Figure]]]:
    for each in study.environments(brief):
        figures = [("curve", "Regret against t", curve_figure)]
        if each.regime != "stochastic":
            figures.insert(0, ("growth", "R(T) against T", growth_figure))
        if each.regime == "stochastic" or (each.regime == "corrupted" and len(study.horizons) > 1):
            figures.insert(0, ("ratio", "R(T)/log T against T", ratio_figure))
        for kind, caption, draw in figures:
            yield f"{kind} {each.label}", f"{caption}: {each.label}", partial(draw, study, each)
    for sweep in find_sweeps(study):
        caption = f"Regret against {sweep.key}: {sweep.family}"
        yield f"sweep {sweep.family} {sweep.key}", caption, partial(sweep_figure, study, sweep)


def pictures(study: Study, brief: bool = True) -> list[Picture]:
    """File names keep only safe characters, and differ even where case is ignored."""
    found: dict[str, Picture] = {}
    for name, caption, draw in _described(study, brief):
        stem = re.sub(r"[^a-z0-9.-]+|\.\.+", "_", name.lower())[:120].strip("_.")
        while stem in found:
            stem = f"{stem[:120]}_{digest(name, stem)[:6]}"
        found[stem] = Picture(stem, caption, draw)
    return list(found.values())
