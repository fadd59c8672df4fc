"""A first config for a data file. It is tried on the data, and each guess is marked."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from bandit_cli.config.entries import ENVIRONMENT, Catalogue, make_entry
from bandit_cli.datafiles.grid import EACH_SHEET, Doubt, Header, TableError, UnsettledError
from bandit_cli.datafiles.opening import Origin, open_grid
from bandit_cli.environments.data_entry import DataEntry, DataError
from bandit_cli.environments.replay import Replay
from bandit_cli.errors import InputError
from bandit_cli.guessing.choices import Choices, DoubtError
from bandit_cli.guessing.direction import likely_direction
from bandit_cli.guessing.entry import guess_entry
from bandit_cli.parameters import direction_words
from bandit_cli.text import as_yaml, counted, folded, one_line, shortened, some_of

_SHORTEST_REPLAY = 100
_HORIZON = 10_000
_ROUNDS_AN_ARM = 100
_ARMS_SHOWN = 50
_OPTIONS = {"successes": "value", "values": "better"}  # that settle a key of another name
_COMMENTS = {
    "table": "a row for each round, and a column for each arm",
    "log": "a row for each event; time and context are ignored",
    "counts": "a row for each arm",
    "path": "relative to this file",
    "values": "GUESS: `reward` if higher is better, `loss` if lower is better",
    "scale": "GUESS: [low, high], or `minmax` for the range of the data",
    "sheet": "of the workbook",
    "variable": "of the file",
    "where": "keeps only these rows",
    "success": "these words count as 1, and all others as 0",
    "header": "GUESS: the first row holds names, though they are numbers",
    "columns": "GUESS: the columns that are arms",
    "order": "GUESS: draws rows at random; they are few for `sequence`",
    "arm": "GUESS: the column that names the arm",
    "value": "GUESS: the column of outcomes",
    "propensity": "GUESS: logging probabilities; a row weighs 1/propensity within its arm",
    "frequency": "the column that says how many events a row stands for",
    "trials": "GUESS: the column of trials",
    "successes": "GUESS: the column of successes among them",
    "levels": "GUESS: what a vote in each column is worth",
    "missing": "GUESS: leaves out the rows with a blank or NA value",
    "min_count": "drops the arms with fewer observations",
    "top": "GUESS: keeps the most observed arms, since there are too many",
}


def _built(entry: dict[str, Any]) -> DataEntry:
    keys = {key: value for key, value in entry.items() if key != "type"}
    model = make_entry(ENVIRONMENT, entry["type"], keys, Catalogue(Path())).model
    model.world()
    return cast(DataEntry, model)


def _guessed(path: Path, choices: Choices, header: Header = "auto") -> dict[str, Any]:
    sheet, conditions = EACH_SHEET if choices.arm_per_sheet else choices.sheet, choices.conditions
    wanted = tuple(filter(None, (choices.arm, choices.value, choices.trials)))
    where = tuple((column, tuple(values)) for column, values in conditions.items())
    origin = Origin(path.resolve(), header, sheet, choices.variable, where=where)
    try:
        with open_grid(replace(origin, stacks_sheets=choices.arm_per_sheet), wanted) as grid:
            entry = guess_entry(grid, choices)
    except UnsettledError as error:
        if error.key == "header":
            return _guessed(path, choices, True) | {"header": True}
        ways = {f"from one {error.key}": {error.key: error.guess}}
        if error.key == "sheet":
            ways["with each sheet as an arm"] = {"arm_per_sheet": True}
        raise DoubtError([str(error).removesuffix(f"; set `{error.key}`")], ways) from None
    if choices.arm_per_sheet:
        del entry["arm"]
    keys: dict[str, Any] = {"path": str(path.absolute()), "sheet": sheet}
    given = {column: each if each[1:] else each[0] for column, each in conditions.items()}
    keys |= {"variable": choices.variable, "where": given or None}
    return {"type": None} | {key: each for key, each in keys.items() if each is not None} | entry


def _direction(entry: dict[str, Any], choices: Choices, of_table: Sequence[str] = ()) -> str:
    if choices.better:
        return "reward" if choices.better == "higher" else "loss"
    names = [entry[key] for key in ("value", "successes") if key in entry]
    chosen = [value for values in choices.conditions.values() for value in values]
    return likely_direction([*names, *chosen, *of_table], choices.success)


def _ask_about(doubt: Doubt, entry: dict[str, Any], choices: Choices) -> None:
    """Raise DoubtError, unless the options have settled it."""
    ways: dict[str, dict[str, Any]] = {}
    if doubt.kind == "pooled" and folded(doubt.column) not in map(folded, choices.pool):
        ways["for one of them"] = {"where": (*choices.where, f"{doubt.column}={doubt.example}")}
        ways["with all of them together"] = {"pool": (*choices.pool, doubt.column)}
    elif doubt.kind != "pooled" and not (choices.table or choices.value):
        if doubt.kind == "frequencies":
            ways["with those as frequencies"] = {"frequency": doubt.column}
        if entry["type"] == "table":
            ways["as it is"] = {"table": True}
        elif value := entry.get("value", entry.get("successes")):
            ways["as it is"] = {"value": value}
    if ways:
        raise DoubtError([doubt.text], ways)


def _fitted(entry: dict[str, Any]) -> DataEntry:
    """Changes the entry, to take the way out that each refusal offers."""
    while True:
        try:
            return _built(entry)
        except DataError as error:
            reason = error.reason
            if not isinstance(reason, UnsettledError) or entry.get(reason.key) == reason.guess:
                raise reason from None
            entry[reason.key] = reason.guess


def _verdict(entry: dict[str, Any], leaders: str, is_guess: bool) -> str:
    taken, other, key = direction_words(entry["values"] == "reward")
    if not is_guess:
        return f"{leaders} the best mean, as {taken} is better."
    return (
        f"{leaders} the best mean if {taken} is better, which is a GUESS from the names. If "
        f"{other} is better, give --better {other}, or set `values: {key}` in the config."
    )


def _summary(entry: dict[str, Any], model: DataEntry, notes: list[str], choices: Choices) -> str:
    """Each arm with its count and mean, so that a wrong reading is seen at once."""
    tallies = sorted(model.tallies(), key=lambda arm: arm[2], reverse=entry["values"] == "reward")
    rows = [(shortened(one_line(name), 40), f"{n:,}", f"{mean:.6g}") for name, n, mean in tallies]
    rows = [("arm", "count", "mean"), *rows[:_ARMS_SHOWN]]
    name, count = (max(len(row[j]) for row in rows) for j in (0, 1))
    keys = [key for key in ("type", "arm", "value", "trials", "successes") if key in entry]
    # The notes end with the doubts and the verdict, which come below.
    lines = [f"note: {one_line(note)}" for note in notes[: -1 - len(model.doubts())]]
    lines.append("Read with " + ", ".join(f"{key}: {as_yaml(entry[key])}" for key in keys))
    lines += [f"  {row[0]:{name}}  {row[1]:>{count}}  {row[2]}" for row in rows]
    if len(tallies) > _ARMS_SHOWN:
        lines.append(f"  and {counted(len(tallies) - _ARMS_SHOWN, 'arm')} that did no better")
    best = [shortened(one_line(name), 40) for name, _, mean in tallies if mean == tallies[0][2]]
    leaders = f"{some_of(best)} {'share' if best[1:] else 'has'}"
    cautions = [f"Caution: {one_line(each.text)}." for each in model.doubts()]
    return "\n".join([*lines, _verdict(entry, leaders, not choices.better), *cautions])


def advice(choices: Choices) -> str:
    return f"Check each line marked GUESS{'' if choices.better else ', above all `values`'}."


def starter_config(data: Path, folder: Path, choices: Choices) -> tuple[str, str]:
    """The text of a config to save in `folder`, and what it reads. Raises DoubtError."""
    if not data.exists():
        raise InputError(f"there is no file {data}")
    try:
        entry = _guessed(data, choices)
        entry["values"] = _direction(entry, choices)
        model = _fitted(entry)
    except TableError as error:
        raise InputError(f"{data}: {error}") from None
    for doubt in model.doubts():
        _ask_about(doubt, entry, choices)
    world = model.world()
    if entry["type"] == "table":
        entry["values"] = _direction(entry, choices, [data.name, *model.arm_names()])
    horizon = max(_HORIZON, _ROUNDS_AN_ARM * world.arms)
    if isinstance(world, Replay):
        if world.rows >= max(_SHORTEST_REPLAY, world.arms):
            horizon = world.rows
        else:
            entry["order"] = "resample"
    model = _built(entry)
    notes = [note.removeprefix(f"{entry['path']}: ") for note in model.notes()]
    path = data.parent.resolve() / data.name
    with suppress(ValueError):  # on Windows, no relative path leads to another drive
        path = Path(os.path.relpath(path, folder.resolve()))
    entry["path"] = path.as_posix()
    lines = [
        f"# {advice(choices)} With these settings:",
        *(f"#   {one_line(note)}" for note in notes),
        f"horizons: {horizon}",
        "seeds: 32",
        "environments:",
    ]
    for key, value in entry.items():
        start = "  - " if key == "type" else "    "
        setting = f"{start}{key}: {as_yaml(value)}"
        comment = _COMMENTS[value if key == "type" else key]
        if getattr(choices, _OPTIONS.get(key, key), None):
            comment = comment.removeprefix("GUESS: ")
        lines.append(f"{setting:32}  # {comment}")
    lines.append("algorithms: [lb-inf-v, tsallis-inf-rv, ucb-v, thompson]  # see `bandit list`")
    return "\n".join(lines) + "\n", _summary(entry, model, notes, choices)
