"""Thompson sampling and ε-greedy, whose forms can be compared only with a class's draws."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.checking.findings import Finding
from bandit_cli.checking.question import Question
from bandit_cli.checking.subject import Size
from bandit_cli.checking.trials.draws import surprise
from bandit_cli.checking.trials.driving import played
from bandit_cli.checking.trials.fractions import tells_fractions_apart
from bandit_cli.checking.trials.inputs import Inputs
from bandit_cli.checking.trials.textbook.fitting import (
    Comparison,
    Form,
    fitted,
    only_after_first_plays,
)
from bandit_cli.checking.trials.textbook.histories import Histories
from bandit_cli.plugins.foreign.signatures import mentioned_by

# How many runs, of how many rounds. A prior shows early, and a wrong mean only later.
_THOMPSON_BATCHES, _GREEDY_BATCHES = ((800, 12), (24, 150)), ((40, 250), (4, 2500))
_CLOSE_MEANS = (0.3, 0.7)  # so that the lead changes often
_LEAST_ROUNDS = 500  # that a form must speak of
_LEAST_CHANCE = 1e-9
_GRID = 160  # points, on which the posteriors are compared
_GAUSSIAN_WORDS = {"normal", "randn", "gauss", "norm", "standard_normal", "normalvariate"}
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


def _thompson_forms(h: Histories, is_gaussian: bool) -> Iterator[Form]:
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


def _greedy_forms(h: Histories) -> Iterator[Form]:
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


def _habits(h: Histories) -> dict[str, Any]:
    """Return marks of the arms that a wrong class tends to play too much or too little."""
    means, last = h.estimates["the mean"], np.roll(h.played, 1, axis=1) * (h.t > 1) > 0
    best, most = (x == x.max(axis=2, keepdims=True) for x in (means, h.pulls))
    marks = {
        "the arm with the best mean": best,
        "the arm that it had played most": most,
        "the arm that it had played most, when another had a better mean,": most & ~best,
        "the arm that it had played least": h.pulls == h.pulls.min(axis=2, keepdims=True),
        "the same arm again, when another had a better mean,": last & ~best,
        "the same arm again after a bad value": last & (np.roll(h.losses, 1, axis=1) > 0.5),
    }
    early = {f"{name} in its first 30 rounds": x & (h.t <= 30) for name, x in marks.items()}
    return marks | early


def _joined(arrays: Iterable[Any]) -> Any:
    return np.concatenate([each.reshape(-1, *each.shape[2:]) for each in arrays])


def _compare(forms: Iterable[Form], batches: list[Histories]) -> Comparison:
    """Fit each form by its likelihood, and then bet against it."""
    plays, misses = _joined(h.plays for h in batches), []
    marks = [_habits(h) for h in batches]

    def laws_of(form: Form, values: Sequence[float]) -> Floats:
        return _joined(form.law(h, *values) for h in batches)  # type: ignore[no-any-return]

    def errors(form: Form, values: Sequence[float]) -> Any:
        """Their squares sum to the negative logarithm of the likelihood."""
        chances = laws_of(form, values)[np.arange(len(plays)), plays]
        return np.sqrt(-np.log(chances[np.isfinite(chances)].clip(_LEAST_CHANCE, 1)))

    for form in forms:
        laws = laws_of(form, values := fitted(form, partial(errors, form)))
        if (counts := np.isfinite(laws[:, 0])).sum() < _LEAST_ROUNDS:
            return Comparison(untried="it seldom tries every arm")
        more = {name: _joined(each[name] for each in marks)[counts] for name in marks[0]}
        if not (found := surprise(laws[counts], plays[counts], "the nearest form's chances", more)):
            return Comparison(matched=form.text(values))
        misses.append((np.square(errors(form, values)).mean(), found, form.text(values)))
    _, found, nearest = min(misses)
    run, expected = batches[0].runs[0], f"draws like those of a form such as that, with {nearest}"
    words = f"{len(batches[0].runs)} runs and more, such as {run.words}"
    return Comparison(
        difference=Finding(found, *run.size, run.history[:12], input=words, expected=expected)
    )


def _batches(
    question: Question, size: Size, shapes: Iterable[tuple[int, int]], **kind: Any
) -> list[Histories]:
    inputs, batches, first = Inputs(question), [], 0
    for count, rounds in shapes:
        seeds, first = range(first, first + count), first + count
        tables = {seed: inputs.random(seed, rounds, size.arms, **kind) for seed in seeds}
        batches.append(
            Histories([played(question.subject, size, *each) for each in tables.items()])
        )
    return batches


def compare_thompson(question: Question) -> Comparison:
    """On values of 0 and 1, where a Bernoulli trial and a fractional count are the same."""
    size = question.size_for(_THOMPSON_BATCHES[-1][1])._replace(arms=question.options.smallest.arms)
    batches = _batches(question, size, _THOMPSON_BATCHES, is_binary=True)
    names = mentioned_by(type(batches[0].runs[0].written))
    is_gaussian = bool(names & _GAUSSIAN_WORDS) or "gauss" in question.subject.label.lower()
    found = _compare(
        _thompson_forms(batches[0], is_gaussian and not names & {"beta", "betavariate"}), batches
    )
    if found.matched and not question.is_binary and not tells_fractions_apart(question):
        what = "It plays alike whether two arms always give 0.55 and 0.95, or the reverse."
        expected = "a fraction counts in part, or by a coin; else give `--losses binary`"
        return Comparison(difference=Finding(what, *size, expected=expected))
    return found


def compare_greedy(question: Question) -> Comparison:
    size = question.size_for(_GREEDY_BATCHES[-1][1])
    batches = _batches(question, size, _GREEDY_BATCHES, span=_CLOSE_MEANS)
    return _compare(_greedy_forms(batches[0]), batches)
