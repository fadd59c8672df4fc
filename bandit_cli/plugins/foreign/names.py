"""What the name of a method or of a parameter means in public bandit code."""

import re
from typing import Literal, TypeAlias

Role: TypeAlias = Literal[
    "arms", "problem", "horizon", "seed", "generator", "label",
    "round", "arm", "rewards", "losses", "value", "chance", "context", "tuning",
]  # fmt: skip
VALUE_ROLES = ("rewards", "losses", "value")

_COUNT = r"(n|k|nb|nr|no|num|number|nombre|count|total|max|amount)(of)?"
_ARM = r"(arm|action|bandit|option|machine|choice|lever|item|variant|article|ad|expert|bras)"
_ROUND = r"(time|timestep|step|round|trial|iter|iteration|episode|turn|epoch)"
# A name counts without its case and underscores. The first pattern that fits decides.
_SETTINGS: dict[Role, str] = {
    "arms": rf"{_COUNT}{_ARM}(s|sarms?)?|{_ARM}s?(n|num|number|count|cnt|size|dim|space(size)?)"
    rf"|(avail|available|possible|all|pool|list|listof|total|the)?{_ARM}s|{_ARM}s?(ids?list|ids|list|set|names|pool)"
    r"|karmed",
    "problem": r"(multiarmed)?(bandit|mab)(env|problem|instance)?|env|environment|problem|testbed",
    "horizon": rf"(time|known|max)?horizon(t|length|time)?|{_COUNT}{_ROUND}s|{_ROUND}s|budget"
    r"|(total|max)(time|pulls|plays)|tmax|maxt|maxiter",
    "seed": r".*seed",
    "generator": r"p?rng|rs|rand|(np)?random(state|gen|generator)?|gen|generator",
    "label": r"name|label",
    "tuning": r"(eps|epsilon|alpha|beta|gamma|eta|delta|sigma|tau|rho|lambda|lam|lamb|lambd|mu"
    r"|temp|temperature|lr|learningrate|stepsize|c|m|decay|discount|window|prior|priors|verbose"
    r"|counts|values|weights|explor.*|confidence.*|init.*)\d?",
}
_IN_A_ROUND: dict[Role, str] = {
    "losses": r"l|.*(loss|cost|penalty).*",
    "rewards": r"r|rt|rew|rwd|win|won|.*(reward|payoff|payout|gain|click|success|conver[st]"
    r"|utility|profit).*",
    "value": r"value|val|outcome|feedback|result|response",
    "round": rf"t|(t|cur|curr|current)?{_ROUND}(n|num|number|idx|index|count|t)?"
    r"|(cur|curr|current)t",
    "arm": rf"a|at|i|j|idx|ind|index|chosen|selected|pulled|.*{_ARM}(id|idx|index|no|t|i)?"
    rf"|{_ARM}(chosen|selected|pulled|played|picked|taken)",
    "chance": r"p|pr|prob|probs|proba|probability|probabilities|distr|distribution",
    "context": r".*(context|state|feature|user).*|ctx|done|info|terminal",
}
# In a round, these count the rounds so far, and not all that there will be.
_SO_FAR = rf"(n|num|total)?{_ROUND}s|total(count|pull|play)s?"
# These mean K only if no other parameter does, and then in this order.
SHORT_FOR_ARMS = ("k", "n", "arm", "size", "num", "nb", "d", "dim", "m")

_NOUNS = {"arm", "action", "bandit", "lever", "machine", "option", "item", "index", "decision"}
_FILLERS = {"a", "an", "the", "to", "next", "one", "get", "give", "make", "take", "which", "do"}
_CHOOSING = {"select", "choose", "choice", "pick", "decide", "act", "selection", "pull", "play"}
_PERHAPS_CHOOSING = {"sample", "draw", "predict", "recommend", "suggest", "policy", "step", "ask"}
_LEARNING = {"update", "learn", "observe", "feedback", "tell", "reward", "loss", "receive"}
_PERHAPS_LEARNING = {"record", "fit", "train", "step", "register", "add", "store", "report", "set"}
_STARTING = r"(init|initiali[sz]e|setup|start|begin|prepare|reset|restart|clear|set)"
_STARTED = rf"(game|agent|policy|params|parameters|state|algorithm|run|({_COUNT})?{_ARM}s?)"


def words_of(name: str) -> list[str]:
    """Return the words of a name in snake case or camel case, in lower case."""
    return [each.lower() for each in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", name)]


def squeezed(name: str) -> str:
    return name.replace("_", "").lower()


def _first_fit(patterns: dict[Role, str], name: str) -> Role | None:
    return next((role for role in patterns if re.fullmatch(patterns[role], squeezed(name))), None)


def role_of_setting(name: str) -> Role | None:
    """Return what a parameter of the constructor, or of a method that sets up, stands for."""
    return "horizon" if name == "T" else _first_fit(_SETTINGS, name)


def role_in_a_round(name: str) -> Role | None:
    """Return what a parameter of the method that chooses, or that learns, stands for."""
    setting = role_of_setting(name)
    if re.fullmatch(_SO_FAR, squeezed(name)):
        return "round"
    if setting in ("arms", "horizon", "generator"):
        return setting
    return _first_fit(_IN_A_ROUND, name) or setting


def rank_as_select(name: str) -> int | None:
    """Return how well the name suits a method that chooses: 0 is best, and None is not at all."""
    words = set(words_of(name))
    rest = words - _NOUNS - _FILLERS
    if rest <= _CHOOSING and words - _FILLERS:
        return 0 if rest or "get" in words or "next" in words else 1
    if name == "__call__" or rest <= _CHOOSING | _PERHAPS_CHOOSING:
        return 1
    if rest & _CHOOSING:
        return 2
    return 3 if words & (_NOUNS | _PERHAPS_CHOOSING) or name == "run" else None


def may_play_a_round(name: str) -> bool:
    """Return whether a method of this name might do more than choose."""
    return not {"select", "choose", "choice", "pick", "decide"} & set(words_of(name))


def rank_as_update(name: str) -> int | None:
    """Return the same for a method that learns."""
    rest = set(words_of(name)) - _NOUNS - _FILLERS
    if rest and rest <= _LEARNING:
        return 0
    if rest & _LEARNING:
        return 1
    return 2 if rest & _PERHAPS_LEARNING else None


def sets_up(name: str) -> bool:
    return squeezed(name) != "set" and bool(re.fullmatch(f"{_STARTING}{_STARTED}?", squeezed(name)))
