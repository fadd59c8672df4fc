"""The trial of whether a class is the algorithm that `--same-as`, or else its own name, says.

The class plays by itself (histories.py), and each textbook form is fitted to what it did. How exact
that is depends on what can be seen: an index rule shows in its choices (index_rules.py), a rule
with weights in its probabilities (weights.py), and the others only in their draws (samplers.py).
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from bandit_cli.checking.findings import DoubtError, FaultError
from bandit_cli.checking.question import Question
from bandit_cli.checking.trials.textbook import weight_forms
from bandit_cli.checking.trials.textbook.committing import compare_committing
from bandit_cli.checking.trials.textbook.fitting import Comparison
from bandit_cli.checking.trials.textbook.index_rules import compare_kl_ucb, compare_ucb
from bandit_cli.checking.trials.textbook.samplers import compare_greedy, compare_thompson
from bandit_cli.checking.trials.textbook.weights import compare_weights

_COMPARISONS: dict[str, Callable[[Question], Comparison]] = {
    "UCB1": compare_ucb,
    "KL-UCB": compare_kl_ucb,
    "Exp3": partial(compare_weights, weight_forms.exp3_forms),
    "Thompson sampling": compare_thompson,
    "ε-greedy": compare_greedy,
    "Tsallis-INF": partial(compare_weights, weight_forms.tsallis_forms),
    "Tsallis-INF (IW)": partial(compare_weights, weight_forms.weighted_tsallis_forms),
    "Tsallis-INF (RV)": partial(compare_weights, weight_forms.reduced_tsallis_forms),
    "explore-then-commit": compare_committing,
    "softmax": partial(compare_weights, weight_forms.softmax_forms),
    "the gradient bandit": partial(compare_weights, weight_forms.gradient_forms),
}


class Match(NamedTuple):
    form: str


def is_a_textbook_form(title: str, is_claimed: bool, question: Question) -> Match | str:
    """A difference is a fault if the user claims that there is none, and otherwise a doubt."""
    found = _COMPARISONS[title](question)
    if difference := found.difference:
        message = f"It matches no textbook form of {title}. {difference.message}"
        raise (FaultError if is_claimed else DoubtError)(replace(difference, message=message))
    if found.matched:
        return Match(f"{title}, with {found.matched}")
    return f"the comparison with {title}, since {found.untried}"
