"""The part of a study that the user has asked to see."""

from collections.abc import Sequence
from fnmatch import fnmatchcase

from bandit_cli.errors import InputError
from bandit_cli.records import EnvironmentRecord
from bandit_cli.reporting.figures.options import Options
from bandit_cli.reporting.figures.style import CLEAR_MARKERS, styles
from bandit_cli.reporting.study import CellRuns, Study, without_large_sweeps
from bandit_cli.text import suggestion


def _listed(names: str | Sequence[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else list(map(str, names or ()))


def _families(study: Study, noun: str) -> dict[str, str]:
    """Return the name of each label's entry."""
    if noun == "algorithm":
        return {each.label: each.family for each in study.algorithms}
    return {each.scenario: each.family for each in study.environments()}


def _matching(name: str, families: dict[str, str]) -> list[str]:
    """Return the labels that a name or a glob selects.

    A name is taken literally first, since labels can hold `[` and `*`.
    """
    if name in families:
        return [name]
    variants = [label for label, family in families.items() if family == name]
    return variants or [label for label in families if fnmatchcase(label, name)]


def _chosen(names: str | Sequence[str] | None, families: dict[str, str]) -> list[str]:
    found = (label for name in _listed(names) for label in _matching(name, families))
    return list(dict.fromkeys(found) if _listed(names) else families)


def _names(studies: list[Study]) -> list[str]:
    """Return all the names that can be given a text."""
    known = (_families(study, noun) for study in studies for noun in ("algorithm", "environment"))
    return list(dict.fromkeys(name for each in known for pair in each.items() for name in pair))


def split_labels(studies: list[Study], pairs: Sequence[str]) -> dict[str, str]:
    """Return the texts by name. Both sides may hold `=`, so the longest name decides."""
    names, labels = _names(studies), {}
    for pair in pairs:
        if "=" not in pair:
            raise InputError(f"--label {pair}: write NAME=TEXT, as in ucb1=UCB")
        fitting = (name for name in names if pair.startswith(f"{name}="))
        name = max(fitting, key=len, default=pair.rpartition("=")[0])
        labels[name] = pair[len(name) + 1 :]
    return labels


def check_names(studies: list[Study], options: Options) -> None:
    """Raise InputError for a name that matches nothing in any of the studies."""
    for name in options.labels or ():
        if name not in (every := _names(studies)):
            hint = suggestion(str(name), every)
            raise InputError(f"no algorithm or environment is called `{name}`; {hint}")
    for noun, names in (("algorithm", options.algorithms), ("environment", options.environments)):
        known = [_families(study, noun) for study in studies]
        for name in _listed(names):
            if not any(_matching(name, families) for families in known):
                labels = dict.fromkeys(label for families in known for label in families)
                raise InputError(f"no {noun} matches `{name}`; {suggestion(name, labels)}")


class ChosenResults:
    def __init__(self, study: Study, options: Options, brief: bool) -> None:
        self.study = study
        algorithms = {each.label: each for each in study.algorithms}
        labels = _chosen(options.algorithms, _families(study, "algorithm"))
        self.algorithms = [algorithms[label] for label in labels]
        scenarios = {each.scenario: each for each in study.environments()}
        labels = _chosen(options.environments, _families(study, "environment"))
        self.environments = [scenarios[name] for name in labels if self.series(scenarios[name])]
        # Those that get figures of their own, and not only a place in a sweep.
        self.drawn_alone = without_large_sweeps(self.environments) if brief else self.environments
        # Leaving an algorithm out restyles no other, unless markers are scarce.
        is_small = len(study.algorithms) <= CLEAR_MARKERS
        found = styles(study.algorithms if is_small else self.algorithms)
        self.styles = {each.label: found[each.label] for each in self.algorithms}

    def series(self, environment: EnvironmentRecord) -> list[list[CellRuns]]:
        """Return each algorithm's cells, by ascending horizon."""
        found = (self.study.series(environment, each) for each in self.algorithms)
        return [series for series in found if series]

    def cells(self, environment: EnvironmentRecord) -> list[CellRuns]:
        return [cell for series in self.series(environment) for cell in series]
