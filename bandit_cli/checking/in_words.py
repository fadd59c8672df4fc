"""An instance of a check's families, described in a few words."""

from collections.abc import Iterable
from itertools import groupby

import numpy as np

from bandit_cli.checking.families import Entry

_MOST_LISTED = 4  # of different numbers; beyond that, their range is given


def in_words(entry: Entry) -> str:
    """Return the description. Keys that its words leave out are listed after them."""
    rest = dict(entry)  # each helper takes out the keys that it has described
    kind, arms = rest.pop("type"), rest.pop("arms", 0)
    ending = ", counting dynamic regret" if rest.pop("comparator", None) else ""
    if kind == "stochastic":
        words = _iid(rest, arms) + _attack(rest)
    elif kind == "switching":
        words = _segments(rest)
    elif kind == "contrarian":
        words = "the `contrarian` adversary, which punishes the arms that it trusts"
    else:
        words = f"the `{kind}` adversary"
    keys = [
        f"{key} {value if isinstance(value, str) else _listed(np.ravel(value))}"
        for key, value in rest.items()
    ]
    return words + (f" ({', '.join(keys)})" if keys else "") + ending


def _iid(rest: Entry, arms: int) -> str:
    gaps, best = rest.pop("gaps", None), rest.pop("best_mean", None)
    if not (means := rest.pop("means", None)):
        gaps = gaps if isinstance(gaps, list) else [0] + [gaps] * (arms - 1)
        best = (1 - max(gaps)) / 2 if best is None else best
        means = [best + gap for gap in gaps]
    law = rest.pop("distribution", "beta" if "variances" in rest else "Bernoulli")
    if rest.pop("noise", None):
        law = "Gaussian (σ = 1)"
    return f"i.i.d. {law} losses with means {_listed(means)}"


def _attack(rest: Entry) -> str:
    if not (attack := rest.pop("corruption", None)):
        return ""
    rest |= {key: value for key, value in attack.items() if key not in ("attack", "level")}
    return f", under a `{attack['attack']}` attack with budget {attack['level']:g}"


def _segments(rest: Entry) -> str:
    first, second, *more = rest.pop("segments")
    if "fraction" in second:
        when = f"after {second['fraction']:g} of the rounds"
    else:
        when = "then" if more else "from halfway"
    words = f"means of {_listed(first['means'])}, and {when} {_listed(second['means'])}"
    return f"{words}, and so on for {len(more) + 2} equal stretches" if more else words


def _listed(values: Iterable[float]) -> str:
    runs = [(value, len(list(same))) for value, same in groupby(values)]
    if len(runs) > _MOST_LISTED:
        return f"{min(runs)[0]:.12g} to {max(runs)[0]:.12g}"
    *others, last = (f"{value:.12g}" + (f" (×{n})" if n > 1 else "") for value, n in runs)
    return f"{', '.join(others)} and {last}" if others else last
