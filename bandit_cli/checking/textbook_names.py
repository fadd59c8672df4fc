"""The names that stand for an algorithm in any of its textbook forms."""

import re

from bandit_cli.plugins.foreign.names import words_of

# Each algorithm's title, and what a name must be once the words that say nothing are left out.
_NAMES = {
    "UCB1": r"ucb1?|upperconfidence(bounds?)?1?",
    "KL-UCB": r"klucb|ucbkl",
    "Exp3": r"exp3",
    "Thompson sampling": r"(beta|gaussian)?(th?omp?son|ts)(beta|gaussian)?",
    "ε-greedy": r"(decay(ing)?|annealing)?(e|eps|epsilon)greedy(decay(ing)?|annealing)?",
    "Tsallis-INF": r"tsallis(inf)?",
    "Tsallis-INF (IW)": r"tsallisinfiw",
    "Tsallis-INF (RV)": r"tsallisinfrv",
    "softmax": r"(annealing)?(softmax|boltzmann?)",
    "explore-then-commit": r"etc|explore?(then|and)?(commit|exploit)|explorefirst",
    "the gradient bandit": r"gradient",
}
_SAYING_NOTHING = frozenset(
    [
        "action",
        "agent",
        "algo",
        "algorithm",
        "arm",
        "armed",
        "bandit",
        "bandits",
        "base",
        "based",
        "basic",
        "bern",
        "bernoulli",
        "binary",
        "classic",
        "exploration",
        "explorer",
        "k",
        "learner",
        "mab",
        "method",
        "model",
        "multi",
        "my",
        "optimizer",
        "plain",
        "player",
        "policy",
        "recommender",
        "sample",
        "sampler",
        "sampling",
        "selection",
        "selector",
        "simple",
        "socket",
        "solver",
        "standard",
        "strategy",
        "struct",
        "vanilla",
    ]
)


def algorithm_named(name: str) -> str | None:
    """Return the title of the algorithm that a class's or a built-in's name says, if any.

    A name with any other word, as in `UCBV` or `SlidingWindowUCB`, may be another algorithm's.
    """
    rest = "".join(each for each in words_of(name) if each not in _SAYING_NOTHING)
    rest = re.sub("sampling|bandit|agent|policy", "", rest)  # where the case does not part them
    return next((title for title in _NAMES if re.fullmatch(_NAMES[title], rest)), None)
