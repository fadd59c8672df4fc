"""Whether higher or lower is better, from names alone. The user is always told of this guess."""

import re
from collections.abc import Sequence

from bandit_cli.datafiles.names import words_of

_LOSS = re.compile(
    "(loss|logloss|cost|error|err|latency|delay|regret|failure|fail|failed|fault|rmse|mse|mae|mape"
    "|perplexity|wer|time|runtime|duration|elapsed|second|sec|ms|wait|death|died|dead|mortality"
    "|churn|churned|bounce|bounced|defect|defective|break|crash|complaint|unsubscribe|unsubscribed"
    "|cancel|cancell?ed|refund|dropout|pain|relapse|recurrence|infection|infected|seizure|symptom"
    "|severity|worse|cpa|cpc|waste|damage|emission|accident|injury|injuries)(e?s)?"
)
# Time that someone gives, or survives, is a gain; so is the absence of a loss.
_TURNED = re.compile(
    "spent|on|watch|dwell|session|engagement|listening|reading|play|survival|sleep|weight"
    "|no|not|non|free|without|saved|relief|reduction"
)
_YES = re.compile("yes|y|true|1")
_SUCCESS = re.compile(
    "yes|y|better|best|good|improved|cured|success|click(ed)?|convert(ed)?|conversion|purchased?"
    "|bought|won|win|pass(ed)?|alive|survived"
)


def _is_loss(name: str) -> bool:
    words = words_of(name)
    return any(map(_LOSS.fullmatch, words)) and not any(map(_TURNED.fullmatch, words))


def likely_direction(names: Sequence[str], success: Sequence[str] = ()) -> str:
    """The words that count as a success say more than a name does, unless they only mean yes."""
    means_yes = all(any(map(_YES.fullmatch, words_of(each))) for each in success)
    return "loss" if any(map(_is_loss, names if means_yes else success)) else "reward"


def likely_success(words: list[str]) -> str:
    return next((x for x in words if any(map(_SUCCESS.fullmatch, words_of(x)))), words[-1])
