"""`Results` and `load`: an experiment's results in Python."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import astuple, replace
from typing import TYPE_CHECKING

import pandas as pd

from bandit_cli.reporting import choosing
from bandit_cli.reporting.study import Study
from bandit_cli.reporting.tables import comparison
from bandit_cli.storage import results as stored

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Results(stored.StoredResults):
    """The results of one experiment, as `run` and `load` return them."""

    def __init__(self, files: stored.StoredResults) -> None:
        vars(self).update(vars(files))

    def __repr__(self) -> str:
        return f"<Results {self.name!r}: {len(self.runs):,} runs in {self.path}>"

    def _repr_html_(self) -> str:
        from bandit_cli.reporting.report import render_summary

        return render_summary(Study(self))

    def summary(self) -> pd.DataFrame:
        """A DataFrame of mean regrets, with a row for each environment, algorithm and horizon.

        `seeds` counts the runs behind `regret`. `regret_low` and `regret_high` are the ends of the
        95% interval that the tables show.
        """
        rows = [
            (c.environment.label, c.algorithm.label, c.horizon, len(c.rows), *astuple(c.regret))
            for c in Study(self).cells
        ]
        columns = [*stored.CELL, "seeds", "regret", "regret_low", "regret_high"]
        return pd.DataFrame(rows, columns=columns)

    def compare(self) -> pd.DataFrame:
        """A DataFrame with a row for each pair of algorithms in each environment, at its longest T.

        `first` has the lower mean regret. `difference` is the second's regret less the first's, on
        the `seeds` that they share, and `difference_low` and `difference_high` are the ends of its
        95% interval. `verdict` judges that pair alone, as `bandit table --only comparison` does.
        `beyond_noise` allows for all pairs of the environment, so use it for a pair that you chose
        by its results. `comparator` says whether the regret is the usual or the dynamic one.
        """
        return pd.DataFrame(comparison.comparisons(Study(self)), columns=comparison.COLUMNS)

    def plot(
        self,
        kind: str = "curve",
        *,
        algorithms: str | Sequence[str] | None = None,
        environments: str | Sequence[str] | None = None,
        linear: bool = False,
        band: str = "ci",
        size: str | float | Sequence[float] | None = None,
        font_size: float | None = None,
        style: str | os.PathLike[str] | None = None,
        panels: bool = False,
        bounds: bool = True,
        xlim: Sequence[float | None] | None = None,
        ylim: Sequence[float | None] | None = None,
        title: str | None = None,
        xlabel: str | None = None,
        ylabel: str | None = None,
        labels: Mapping[str, str] | None = None,
        printed_names: bool = False,
        per: str | None = None,
        ax: "Axes | Sequence[Axes] | None" = None,
    ) -> "Figure":
        """Draw one kind of figure, with the choices of `bandit plot`, and write no file.

        Args:
            kind: `ratio`, `growth`, `curve`, `tail`, `trace`, `sweep`, `search`, `constant` or
                `league`.
            algorithms: These alone, in this order. A name may be a glob.
            environments: Likewise. Several environments always get a panel each.
            linear: Use linear axes.
            band: `ci`, `quantiles`, `std` or `none`.
            size: The width and height in inches, or a width alone.
            font_size: The size of all text, in points.
            style: A matplotlib style file, or the name of a built-in style.
            panels: Lay the figure out as `bandit plot --panels` does.
            bounds: Whether to draw the bounds beside the measurements.
            xlim: The low and the high end of the x axis. Either may be None.
            ylim: Likewise, of the y axis.
            title: In place of the usual one. Here and below, `$…$` is drawn as mathematics.
            xlabel: The name of the x axis.
            ylabel: The name of the y axis.
            labels: What to call algorithms and environments, by their names.
            printed_names: Name the built-ins as papers print them.
            per: A formula that regret is divided by, such as `sqrt(K * T)`.
            ax: Your own Axes to draw on, one for each panel.

        Raises:
            InputError: A choice is not valid, or the results have nothing to draw for it.
        """
        from bandit_cli.reporting.figures.catalogue import plot
        from bandit_cli.reporting.figures.options import Options

        study, looks = Study(self), (linear, band, size, font_size, style, panels, bounds)
        texts = title, xlabel, ylabel, labels
        options = Options(algorithms, environments, *looks, xlim, ylim, *texts, per)
        if printed_names:
            options = replace(options, labels=choosing.printed_names([study]) | dict(labels or {}))
        return plot(study, kind, options, ax)


def load(path: str | os.PathLike[str]) -> Results:
    """Read the folder of one experiment, such as `results/sto_lowvar`. No plug-in is run.

    Any warning that its run gave about the numbers is given again.

    Raises:
        InputError: The results are missing or damaged, or the folder holds several experiments.
    """
    results = Results(stored.load(path))
    for warning in results.record.warnings:
        warnings.warn(f"{results.name}: {warning}", stacklevel=2)
    return results
