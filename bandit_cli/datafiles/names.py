"""What the name of a column suggests about its cells."""

import re
import unicodedata

# These can also be arms (T is a stock), so their values must look like an index too.
INDEX_NAMES = {
    *("", "#", "date", "datetime", "timestamp", "time", "t", "index", "idx", "id", "i", "n", "no"),
    *("round", "step", "trial", "iteration", "row", "period", "day", "week", "month", "year"),
}
# Patterns for `is_named`.
ARM = (
    "arm|action|variant|variation|item|banner|ad|treatment|option|choice|product|movie|article"
    "|caption|headline|creative|offer|alternative|version|group|bucket|condition|campaign"
)
OUTCOME = (
    "reward|loss|click|clicked|rating|converted|conversion|payoff|outcome|value|success|score|cost"
    "|revenue|latency|result|response"
)
TRIALS = (
    "trial|visitor|impression|view|pull|user|session|visit|exposure|sample|participant|patient"
    "|sent|shown|n|count|total"
)
SUCCESSES = "success|conversion|converted|click|win|purchase|signup|order|open|response|reward|sale"
LEVELS = (  # from worst to best
    "terrible|bad|poor|unfunny|not funny|failure|dislike|downvote|fair|ok|neutral|somewhat funny"
    r"|good|funny|success|like|upvote|very good|great|excellent|\d+ ?star"
)
FREQUENCY = "freq|frequency|count|n"
UNITS_OF_STUDY = (
    "user|customer|client|visitor|session|subject|subj|participant|respondent|patient|person|member"
    "|account|student|player|rater"
)
_FILLER = re.compile("id|name|index|chosen|selected|is|has|num|number|of|unique")
_UNITS = {
    *("%", "percent", "ns", "µs", "us", "ms", "s", "sec", "min", "h", "$", "€", "£", "usd", "eur"),
    *("gbp", "cents", "mm", "cm", "km", "mg", "kg", "kb", "mb", "gb", "kw", "kwh", "°c", "°f"),
}
_BRACKETED = re.compile(r"\s*[(\[](?:in )?([^()\[\]]*)[)\]]$")


def is_unit(cell: str) -> bool:
    return cell.lower() in _UNITS or bool(_BRACKETED.fullmatch(cell))


def unit_of(name: str) -> str | None:
    found = _BRACKETED.search(name)
    unit = found[1].lower() if found else "%" if name.endswith("%") else None
    return unit if unit in _UNITS else None


def bare(name: str) -> str:
    """In lower case, and without a unit."""
    return _BRACKETED.sub("", name).strip().lower() or name.lower()


def words_of(name: str) -> list[str]:
    """Whether they are written as `item_id`, `Item ID` or `itemId`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _BRACKETED.sub("", name))
    return re.findall(r"[^\W_]+", spaced.lower())


def is_named(name: str, pattern: str) -> bool:
    """Whether its subject fits, as `click` is that of `total_clicks` and of `hasClick`."""
    words = [word for word in words_of(name) if not _FILLER.fullmatch(word)]
    return bool(re.fullmatch(f"(n |total )?({pattern})(e?s)?", " ".join(words)))


def tidy(name: str) -> str:
    """Without the differences that cannot be seen: odd spaces, and how accents are encoded."""
    return " ".join(unicodedata.normalize("NFC", re.sub("[\u200b\u2060\ufeff]", "", name)).split())
