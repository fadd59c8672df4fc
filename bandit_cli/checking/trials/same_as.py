"""The trial `--same-as`: whether an algorithm plays as a reference does."""

import math

import numpy as np

from bandit_cli.arrays import Floats
from bandit_cli.checking.question import Question
from bandit_cli.checking.simulator import Simulator
from bandit_cli.checking.subject import Size, Subject
from bandit_cli.checking.trials.draws import check_draws
from bandit_cli.checking.trials.driving import (
    FALSE_ALARM,
    SHORT_RUN,
    Fault,
    FaultError,
    Run,
    offers_probabilities,
    random_losses,
    values_text,
)

_HISTORIES = [30] * 60 + [SHORT_RUN] * 6  # their rounds; a slip in a clock shows only early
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


def agrees_with_reference(simulator: Simulator) -> str | None:
    """Compare the two as exactly as their methods allow."""
    subject, reference = simulator.question.subject, simulator.question.same_as
    assert reference
    name, sizes = reference.label, _sizes(simulator.question, reference)
    if not sizes:
        return f"the comparison, since {name} is not defined at its sizes"
    if not offers_probabilities(reference, sizes[0]):
        _compare_habits(subject, reference, sizes)
        return f"an exact comparison with {name}, which offers no probabilities (its habits agree)"
    pairs = [
        _common_history(subject, reference, sizes[seed % len(sizes)], seed, rounds)
        for seed, rounds in enumerate(_HISTORIES)
    ]
    if _draws_only_to_break_ties([p for _, following in pairs for p in following.laws]):
        _raise_first([_other_choice(*pair, name) for pair in pairs], _NEAR_TIES)
    elif pairs[0][0].laws:
        _raise_first([_other_law(*pair, name) for pair in pairs], 0)
    else:
        for size in sizes:
            own = [pair for pair in pairs if pair[0].size == size]
            check_draws([a for a, _ in own], [b.laws for _, b in own], f"{name}'s probabilities")
        return f"an exact comparison with {name}, which needs probabilities() (its draws agree)"
    return None


def _sizes(question: Question, reference: Subject) -> list[Size]:
    usual = question.size_for_trials
    sizes = dict.fromkeys([usual._replace(arms=question.options.smallest.arms), usual])
    return [
        size for size in sizes if reference.exists_at(size) and question.subject.exists_at(size)
    ]


def _common_history(
    subject: Subject, reference: Subject, size: Size, seed: int, rounds: int
) -> tuple[Run, Run]:
    """Return a run of the subject, and one of the reference that was told the same plays."""
    table = random_losses(seed, min(rounds, size.horizon), size.arms)
    run, following = Run(subject, size, seed).play(table), Run(reference, size, seed)
    for arm, loss in run.history:
        following.select()
        if following.laws[-1][arm] == 0 and following.laws[-1].max() < 1:
            break  # its update might divide by that
        following.update(arm, loss)
    return run, following


def _draws_only_to_break_ties(laws: list[Floats]) -> bool:
    is_always_even = all(np.ptp(p[p > 0]) < 1e-12 for p in laws)
    return is_always_even and any(p.max() == 1 for p in laws)


def _raise_first(found: list[Fault | None], allowed: int) -> None:
    if len(faults := list(filter(None, found))) > allowed:
        raise FaultError(min(faults, key=lambda each: len(each.history)))


def _other_law(run: Run, following: Run, name: str) -> Fault | None:
    """Return the first difference in probabilities.

    Dividing by p makes rounding errors grow along a history, so a late difference must leap.
    """
    drift = 0.0
    for t, (p, q) in enumerate(zip(run.laws, following.laws, strict=False)):
        difference = float(np.abs(p - q).max())
        leap = _LEAP * drift if t >= _EARLY_ROUNDS else 0
        if difference > max(_TOLERANCE, leap):
            ours, theirs = values_text(p), values_text(q)
            message = f"In round {t + 1} its probabilities are {ours}, and {name}'s {theirs}."
            return Fault(message, *run.size, run.history[:t])
        drift = max(drift, difference)
    return None


def _other_choice(run: Run, following: Run, name: str) -> Fault | None:
    """Return the first arm that the reference would not play. Untried arms have no order."""
    tried = set[int]()
    for t, (arm, q) in enumerate(zip(run.plays, following.laws, strict=False)):
        if q[arm] == 0 and tried & {arm, int(q.argmax())}:
            message = f"In round {t + 1} it plays arm {arm}, and {name} plays arm {q.argmax()}."
            return Fault(message, *run.size, run.history[:t])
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


def _compare_habits(subject: Subject, reference: Subject, sizes: list[Size]) -> None:
    """Let each play by itself on the same losses, and compare how often they show each habit.

    If they are one algorithm, each difference is as likely to have either sign, and Hoeffding's
    inequality bounds the sum.
    """
    size, counts = sizes[-1], dict[str, list[list[Floats]]]()
    for seed in range(_PAIRS):
        shape = min(_PAIR_ROUNDS, size.horizon), size.arms
        tables = {
            "0/1": random_losses(seed, *shape, is_binary=True),
            "fractional": random_losses(seed, *shape),
            "constant": np.tile(random_losses(seed, 1, size.arms), (shape[0], 1)),
            "zero": np.zeros(shape),
        }
        kind, table = list(tables.items())[seed % len(tables)]
        runs = Run(subject, size, 2 * seed), Run(reference, size, 2 * seed + 1)
        counts.setdefault(kind, []).append([_habits(run.play(table)) for run in runs])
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
            raise FaultError(Fault(message, *size))
