"""`record`: which of its names each algorithm has, and how large the trace can be."""

from collections.abc import Iterator

from bandit_cli import limits
from bandit_cli.algorithms import Algorithm
from bandit_cli.config.variants import Variant
from bandit_cli.errors import FieldError
from bandit_cli.simulation import forms
from bandit_cli.text import one_line, shortened, suggestion


def resolve_record(
    wanted: list[str], algorithms: list[Variant[Algorithm]], arms: int, horizon: int
) -> dict[str, tuple[str, ...]]:
    """By label, the names that each algorithm has. Raises FieldError for one that all lack."""
    if not wanted:
        return {}
    known = {a.label: forms.recordable(a.entry.model, wanted, arms, horizon) for a in algorithms}
    everything = sorted(set().union(*known.values()))
    for position, name in enumerate(wanted):
        if name not in everything:
            cause = f"no algorithm here has `{name}`; {suggestion(name, everything)}"
            raise FieldError(("record", position), cause)
    return {label: tuple(n for n in dict.fromkeys(wanted) if n in known[label]) for label in known}


def skipped_notes(
    wanted: list[str], algorithms: list[Variant[Algorithm]], traced: dict[str, tuple[str, ...]]
) -> Iterator[str]:
    for name in wanted:
        lacking = (each.family for each in algorithms if name not in traced[each.label])
        if families := ", ".join(dict.fromkeys(lacking)):
            yield one_line(
                f"`{name}` is not recorded where there is none: {shortened(families, 200)}"
            )


def check_trace_size(rows: int) -> None:
    if rows > limits.TRACE_ROWS:
        cause = f"the trace would have up to {rows:,} rows; the limit is {limits.TRACE_ROWS:,}"
        raise FieldError("record", f"{cause}. Use fewer seeds, checkpoints or quantities")
