"""Which files of a folder are the parts of its table, and in what order."""

import json
import re
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

from bandit_cli.datafiles.grid import TableError

# These keep replaced parts in the folder, beside the live ones.
_LAKES = {"_delta_log": "Delta Lake", "metadata/*.metadata.json": "Iceberg", ".hoodie": "Hudi"}


class Listing(NamedTuple):
    parts: dict[Path, dict[str, Any]]  # each with the columns that are the same in all its rows
    others: list[Path]  # files that are not read, but for markers such as _SUCCESS
    has_log: bool = False  # then its parts may differ in their columns


def _keys_in(name: str) -> dict[str, Any]:
    pairs = (folder.partition("=") for folder in name.split("/")[:-1])
    blank = "__HIVE_DEFAULT_PARTITION__"
    return {key: unquote(value).replace(blank, "") for key, equals, value in pairs if equals}


def _live_parts(folder: Path) -> dict[Path, dict[str, Any]] | None:
    """Those of a Delta Lake table, if its log is whole and only adds and removes plain files."""
    commits, live = sorted(folder.glob("_delta_log/" + "[0-9]" * 20 + ".json")), dict[str, Any]()
    if not commits or int(commits[-1].stem) != len(commits) - 1:
        return None
    for text in (commit.read_text("utf-8") for commit in commits):
        if re.search(r'"deletionVector":\s*\{|columnMapping\.mode":\s*"(name|id)', text):
            return None
        actions = [json.loads(line) for line in text.split("\n") if line.strip()]
        live |= {unquote(x["remove"]["path"]): None for x in actions if "remove" in x}
        live |= {unquote(x["add"]["path"]): x["add"] for x in actions if "add" in x}
    parts = {folder / name: x.get("partitionValues") or {} for name, x in live.items() if x}
    return parts if all(folder.resolve() in part.resolve().parents for part in parts) else None


def listing_of(folder: Path) -> Listing:
    """Parts are in the order of their commits, or else of their names, with 2 before 10."""

    def natural(path: Path) -> list[Any]:
        return [int(x) if n % 2 else x for n, x in enumerate(re.split(r"([0-9]+)", names[path]))]

    if not folder.is_dir():
        return Listing({folder: {}}, [])
    if (live := _live_parts(folder)) is not None:
        return Listing(live, [], has_log=True)
    names = {path: path.relative_to(folder).as_posix() for path in folder.rglob("*")}
    files = {p for p in names if p.is_file() and not re.search("(^|/)[_.][^=/]*(/|$)", names[p])}
    parts = {path for path in files if path.suffix.lower() in (".parquet", ".parq", ".pq")}
    for parent in {parent for part in parts for parent in part.parents}:
        for lake in (lake for marker, lake in _LAKES.items() if any(parent.glob(marker))):
            raise TableError(f"this {lake} table may hold stale parts; export its rows as parquet")
    in_order = {part: _keys_in(names[part]) for part in sorted(parts, key=natural)}
    return Listing(in_order, sorted(files - parts))
