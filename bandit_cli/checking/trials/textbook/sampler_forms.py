"""The forms of Thompson sampling and of ε-greedy."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.checking.trials.textbook.fitting import Form, only_after_first_plays
from bandit_cli.checking.trials.textbook.histories import Histories

_GRID = 160  # points, on which the posteriors are compared
_TIE = 1e-6


def _chance_of_leading(h: Histories, below: Callable[[Floats, Floats], Any]) -> Floats:
    """`below` gives a posterior's distribution function on the grid, from pulls and rewards."""
    states, where = np.unique(h.pulls + 1j * h.total_rewards, return_inverse=True)
    joint, rows = np.unique(where.reshape(-1, h.arms), axis=0, return_inverse=True)
    cdf = below(states.real[:, None], states.imag[:, None])
    mass, middle = np.diff(cdf)[joint], ((cdf[:, 1:] + cdf[:, :-1]) / 2).clip(1e-100)[joint]
    chances = (mass / middle * middle.prod(axis=1, keepdims=True)).sum(axis=2)
    chances /= chances.sum(axis=1, keepdims=True)
    return chances[rows.ravel()].reshape(h.pulls.shape)  # type: ignore[no-any-return]


def _beta(h: Histories, wins: float, misses: float | None = None) -> Floats:
    from scipy.special import betainc

    grid = np.sin(np.linspace(0, np.pi / 2, _GRID)) ** 2
    laws = _chance_of_leading(h, lambda n, s: betainc(wins + s, (misses or wins) + n - s, grid))
    return only_after_first_plays(h, laws)


def _gaussian(h: Histories, width: float, count: float, centre: float | None) -> Floats:
    """The prior is worth `count` plays with a mean of `centre`, or else narrows the law only."""
    from scipy.special import ndtr

    end = np.arcsinh(20 * (abs(centre or 0) + 1 + 5 * width))
    grid = 0.5 + np.sinh(np.linspace(-end, end, _GRID)) / 20

    def below(n: Floats, s: Floats) -> Any:
        mean = s / n.clip(1) if centre is None else (s + count * centre) / (n + count)
        return ndtr((grid - mean) * np.sqrt(n + count) / width)

    return only_after_first_plays(h, _chance_of_leading(h, below))


def thompson_forms(h: Histories, is_gaussian: bool) -> Iterator[Form]:
    if is_gaussian:
        starts = (0.02, 0.5, 1, 20), (1e-4, 1, 100)
        for centre in dict.fromkeys([0, None, *h.stated(r".*(mu|mean).*|m0?")]):
            prior = "the mean" if centre is None else f"a prior mean of {centre:g}"
            words = f"Gaussian posteriors, {prior}, and a deviation of {{}}/√(n + {{}})"
            yield Form(words, partial(_gaussian, centre=centre), starts)
        return
    stated = product(
        h.stated(r".*alpha.*|(prior|init)?a0?"), h.stated(r".*beta.*|(prior|init)?b0?")
    )
    for wins, misses in (x for x in ((1, 1), *stated) if min(x) > 0):
        yield Form(f"a Beta({wins:g}, {misses:g}) prior", partial(_beta, wins=wins, misses=misses))
    yield Form("a Beta({0}, {0}) prior", _beta, [(0.5, 2, 10)])


def _greedy(h: Histories, *values: float, means: str, share: Callable[..., Floats]) -> Floats:
    estimates = h.estimates[means]
    leads = estimates >= estimates.max(axis=2, keepdims=True) - _TIE
    exploring = np.minimum(share(h.t, *values), 1)
    laws = only_after_first_plays(h, (1 - exploring) * leads + exploring / h.arms)
    return np.where(leads.sum(axis=2, keepdims=True) == 1, laws, np.nan)


def greedy_forms(h: Histories) -> Iterator[Form]:
    """A share that stays above ½ counts only if the class states it: a reversed coin has one."""
    stated = [each * h.arms / (h.arms - 1) for each in h.stated(r".*eps.*|e")]
    slowest = 1e-6 if h.stated(r".*(decay|anneal).*") else 1e-3
    schedules: dict[str, tuple[Callable[..., Floats], Any]] = {
        "{}": (lambda t, c: c * t**0, [(1e-4, 0.1, max([0.5, *stated]))]),
        "min(1, {}/(t + {})^{})": (
            lambda t, c, start, power: c / (t + start) ** power,
            [(1e-3, 1, 10, 1e4), (1e-2, 10, 1e3), (0.1, 0.5, 1, 2)],
        ),
        "max({}, {}·exp(−{}t))": (
            lambda t, least, c, decay: np.maximum(least, c * np.exp(-decay * t)),
            [(1e-4, 0.01, 0.1, 0.5), (0.01, 0.3, 1.01), (slowest, 3e-3, 0.03, 0.5)],
        ),
    }
    for (words, (share, starts)), means in product(schedules.items(), h.estimates):
        yield Form(f"{means} and ε ≈ {words}", partial(_greedy, means=means, share=share), starts)
