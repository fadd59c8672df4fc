"""The trial `--same-as` with an entry or a class: whether it plays exactly as that does."""

import math

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.checking.findings import FaultError, Finding, values_text
from bandit_cli.checking.question import Question
from bandit_cli.checking.subject import Size, Subject
from bandit_cli.checking.trials.draws import check_draws
from bandit_cli.checking.trials.driving import (
    FALSE_ALARM,
    SHORT_RUN,
    Run,
    offers_probabilities,
    played,
)
from bandit_cli.checking.trials.inputs import Inputs
from bandit_cli.checking.trials.textbook.peeking import likeliest, play_and_peek
from bandit_cli.simulation.policy import LEAST_PROBABILITY

# Their rounds. A slip in a clock shows only early, and a slow drift only late.
_HISTORIES = [30] * 60 + [SHORT_RUN] * 6 + [3000] * 2
_TOLERANCE = 1e-4  # of a probability, which leaves room for another solver
# After the first rounds, a difference must be this many times the largest one so far.
_LEAP, _EARLY_ROUNDS = 100, 6
_NEAR_TIES = 2  # histories in which a solver's last digits may pick another arm
_PAIRS, _PAIR_ROUNDS = 1200, 30  # of the runs whose habits are compared
_HABITS = (
    "the arm with the least mean so far",
    "the arm that it has played most",
    "the arm that it has played least",
    "the same arm after a loss below ½",
    "the same arm after a loss above ½",
    "arm 0",
)


def agrees_with_reference(question: Question) -> str | None:
    """Compare the two as exactly as their methods allow."""
    reference = question.same_as
    assert isinstance(reference, Subject)
    name, sizes = reference.label, _sizes(question, reference)
    if not sizes:
        return f"the comparison, since {name} is not defined at its sizes"
    if not offers_probabilities(reference, sizes[0]):
        _compare_habits(question, reference, sizes[-1])
        return f"an exact comparison with {name}, which offers no probabilities (its habits agree)"
    runs = _own_runs(question, sizes)
    pairs = [(run, _following(reference, run)) for run in runs]
    if _draws_only_to_break_ties([p for _, following in pairs for p in following.laws]):
        _raise_first([_other_choice(*pair, name) for pair in pairs], _NEAR_TIES)
    elif runs[0].laws:
        is_steady = reference.variant.entry.model.takes_probability
        _raise_first([_other_law(*pair, name, is_steady) for pair in pairs], 0)
    else:
        for size in sizes:
            own = [pair for pair in pairs if pair[0].size == size]
            check_draws([a for a, _ in own], [b.laws for _, b in own], f"{name}'s probabilities")
        return f"an exact comparison with {name}, which needs probabilities() (its draws agree)"
    return None


def _sizes(question: Question, reference: Subject) -> list[Size]:
    usual = question.size_for(max(_HISTORIES))
    sizes = dict.fromkeys([usual._replace(arms=question.options.smallest.arms), usual])
    return [
        size for size in sizes if reference.exists_at(size) and question.subject.exists_at(size)
    ]


def _own_runs(question: Question, sizes: list[Size]) -> list[Run]:
    """Return the subject's runs. Those of a foreign class get the probabilities that were seen."""
    runs, seen = [], []
    for seed, rounds in enumerate(_HISTORIES):
        size = sizes[seed % len(sizes)]
        table = Inputs(question).random(seed, min(rounds, size.horizon), size.arms)
        runs.append(run := Run(question.subject, size, seed, table.words))
        seen.append(play_and_peek(run, table) if question.subject.reading else {})
        run.play(table.losses[len(run.history) :])
    usual = slice(len(sizes) - 1, None, len(sizes))
    place, sums_to_one = next(iter(likeliest(runs[usual], seen[usual])), ("", False))
    if sums_to_one and all(place in x and np.isfinite(x[place]).all() for x in seen):
        for run, own in zip(runs, seen, strict=True):
            run.laws = list(own[place])
    return runs


def _following(reference: Subject, run: Run) -> Run:
    """Return a run of the reference that was told the same plays."""
    following = Run(reference, run.size, run.seed, run.words)
    is_told_chances = bool(run.laws) and reference.variant.entry.model.takes_probability
    for t, (arm, loss) in enumerate(run.history):
        following.select()
        if following.laws[-1][arm] == 0 and following.laws[-1].max() < 1:
            break  # its update might divide by that
        # Dividing by the same probability keeps rounding errors from growing.
        chance = [min(max(run.laws[t][arm], LEAST_PROBABILITY), 1)] if is_told_chances else []
        following.update(arm, loss, *chance)
    return following


def _draws_only_to_break_ties(laws: list[Floats]) -> bool:
    is_always_even = all(np.ptp(p[p > 0]) < 1e-12 for p in laws)
    return is_always_even and any(p.max() == 1 for p in laws)


def _raise_first(found: list[Finding | None], allowed: int) -> None:
    if len(faults := list(filter(None, found))) > allowed:
        raise FaultError(min(faults, key=lambda each: len(each.history)))


def _other_law(run: Run, following: Run, name: str, is_steady: bool) -> Finding | None:
    """Return the first difference in probabilities.

    Unless the comparison `is_steady`, rounding errors grow, so a late difference must leap.
    """
    drift = 0.0
    for t, (p, q) in enumerate(zip(run.laws, following.laws, strict=False)):
        difference = float(np.abs(p - q).max())
        leap = _LEAP * drift if t >= _EARLY_ROUNDS and not is_steady else 0
        if difference > max(_TOLERANCE, leap):
            what = f"its probabilities are {values_text(p)}."
            return run.finding(what, f"{values_text(q)}, as in {name}", t + 1)
        drift = max(drift, difference)
    return None


def _other_choice(run: Run, following: Run, name: str) -> Finding | None:
    """Return the first arm that the reference would not play. Untried arms have no order."""
    tried = set[int]()
    for t, (arm, q) in enumerate(zip(run.plays, following.laws, strict=False)):
        if q[arm] == 0 and tried & {arm, int(q.argmax())}:
            return run.finding(f"it plays arm {arm}.", f"arm {q.argmax()}, as in {name}", t + 1)
        tried.add(arm)
    return None


def _habits(run: Run) -> Floats:
    """Return how often the run showed each of _HABITS."""
    arms, losses = np.array(run.plays), np.array([loss for _, loss in run.history])
    played = np.eye(run.size.arms)[arms]
    pulls, totals = (np.cumsum(each, axis=0)[:-1] for each in (played, played * losses[:, None]))
    means, is_same = np.where(pulls, totals / pulls.clip(1), np.inf), arms[1:] == arms[:-1]
    picks = [(x == x.min(axis=1, keepdims=True)) * played[1:] for x in (means, -pulls, pulls)]
    picks += [is_same & (losses[:-1] < 0.5), is_same & (losses[:-1] > 0.5), arms == 0]
    return np.array([each.sum() for each in picks])


def _compare_habits(question: Question, reference: Subject, size: Size) -> None:
    """Let each play by itself on the same losses, and compare how often they show each habit.

    If they are one algorithm, each difference is as likely to have either sign, and Hoeffding's
    inequality bounds the sum.
    """
    inputs, counts = Inputs(question), dict[str, list[list[Floats]]]()
    for seed in range(_PAIRS):
        tables = {
            "0/1": inputs.random(seed, _PAIR_ROUNDS, size.arms, is_binary=True),
            "fractional": inputs.random(seed, _PAIR_ROUNDS, size.arms),
            "constant": inputs.constant(_PAIR_ROUNDS, inputs.random(seed, 1, size.arms).losses[0]),
            "zero": inputs.constant(_PAIR_ROUNDS, [0] * size.arms),
        }
        kind, table = list(tables.items())[seed % len(tables)]
        kind = "0/1" if question.is_binary and kind == "fractional" else kind
        pair = enumerate((question.subject, reference), 2 * seed)
        counts.setdefault(kind, []).append([_habits(played(x, size, n, table)) for n, x in pair])
    limit = math.sqrt(2 * math.log(2 * len(counts) * len(_HABITS) / FALSE_ALARM))
    for kind, part in counts.items():
        ours, theirs = np.swapaxes(part, 0, 1)
        z = np.abs((ours - theirs).sum(axis=0)) / np.sqrt(((ours - theirs) ** 2).sum(axis=0) + 1e-9)
        if z[worst := int(z.argmax())] > limit:
            message = (
                f"In {len(part)} short runs on the same {kind} losses, it played {_HABITS[worst]} "
                f"{ours[:, worst].sum():,.0f} times, and {reference.label} "
                f"{theirs[:, worst].sum():,.0f} times. Chance does not explain that."
            )
            raise FaultError(Finding(message, *size, expected=f"the habits of {reference.label}"))
