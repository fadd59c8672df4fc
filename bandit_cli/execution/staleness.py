"""Telling the user what made cached work unusable."""

import json
from contextlib import suppress
from pathlib import Path

from bandit_cli.execution.plan import Plan, simulator_parts
from bandit_cli.plugins.ingredients import OTHER_VALUES, Parts
from bandit_cli.storage.atomic import replacing
from bandit_cli.storage.cache import INGREDIENTS

_MOST_NAMES = 5


def _ingredients(plan: Plan) -> dict[str, Parts]:
    """Of the cells that start from nothing: the simulator, each type's code, and each data file."""
    resumed = {task.cell.key for task in plan.tasks if task.saved}
    fresh = [cell for cell in plan.cells if not (plan.finished[cell.key] or cell.key in resumed)]
    found = {entry.type: entry.parts for cell in fresh for entry in cell.entries}
    for cell in fresh:
        for path, content in cell.environment.entry.model.data_files().items():
            found[path] = {f"the data in {path}": content}
    return found and found | {"": simulator_parts()}


class IngredientLog:
    """The ingredients with which the runs in a cache were last computed."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / INGREDIENTS
        self._known: dict[str, Parts] = {}
        with suppress(OSError, ValueError, AttributeError, TypeError):  # it only explains
            self._known = {key: dict(v) for key, v in json.loads(self._path.read_bytes()).items()}
        self._is_unexplained = not self._known and any(folder.glob("*/*.npz"))  # an older format

    def explanation(self, plan: Plan) -> str | None:
        """Also records the plan's own ingredients."""
        before, found = self._known, _ingredients(plan)
        self._known = before | found
        if self._known != before:
            with replacing(self._path) as draft:
                draft.write_text(json.dumps(self._known), "utf-8")
        if found and self._is_unexplained:
            return "The runs in the cache are from another release, and are computed again"
        pairs = (before.get(key, parts).items() ^ parts.items() for key, parts in found.items())
        changed = {name for each in pairs for name, _ in each}
        names = sorted(changed - {OTHER_VALUES} or changed, key=lambda name: ("/" in name, name))
        if len(names) > _MOST_NAMES:
            names[_MOST_NAMES:] = [f"and {len(names) - _MOST_NAMES} more"]
        return f"Cached runs are out of date. Changed: {', '.join(names)}" if names else None
