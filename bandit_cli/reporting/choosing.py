"""The options that pick algorithms and environments by name, and that rename them."""

from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from typing import TypeAlias

from bandit_cli.errors import InputError
from bandit_cli.profiles.printed_names import PRINTED_NAMES
from bandit_cli.reporting.study import Study
from bandit_cli.text import suggestion

Patterns: TypeAlias = str | Sequence[str] | None


def _listed(names: Patterns) -> list[str]:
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


def chosen_labels(study: Study, noun: str, names: Patterns) -> list[str]:
    families = _families(study, noun)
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


def check_names(
    studies: list[Study],
    labels: Iterable[str] | None,
    algorithms: Patterns,
    environments: Patterns = None,
) -> None:
    """Raise InputError for a name that matches nothing in any of the studies."""
    for name in labels or ():
        if name not in (every := _names(studies)):
            hint = suggestion(str(name), every)
            raise InputError(f"no algorithm or environment is called `{name}`; {hint}")
    for noun, names in (("algorithm", algorithms), ("environment", environments)):
        known = [_families(study, noun) for study in studies]
        for name in _listed(names):
            if not any(_matching(name, families) for families in known):
                others = dict.fromkeys(label for families in known for label in families)
                raise InputError(f"no {noun} matches `{name}`; {suggestion(name, others)}")


def printed_names(studies: list[Study]) -> dict[str, str]:
    """Return what papers call the built-ins, but for those that the config has named."""
    every = [each for study in studies for each in study.algorithms]
    taken = {each.family for each in every if each.family != each.type}
    types = (each.type for each in every if each.family == each.type)
    return {x: PRINTED_NAMES[x] for x in types if x in PRINTED_NAMES and x not in taken}


def with_algorithms(studies: list[Study], algorithms: Patterns) -> list[Study]:
    """Return the studies as if only these algorithms had run, in this order."""
    if not _listed(algorithms):
        return studies
    narrowed = (Study(x.results, chosen_labels(x, "algorithm", algorithms)) for x in studies)
    return [each for each in narrowed if each.cells]
