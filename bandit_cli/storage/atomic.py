"""Writing a file so that readers see either all of it or none, and moving and deleting files."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from bandit_cli import windows

DRAFT_SUFFIX = ".draft"
_DRAFT = re.compile(rf"\.[0-9a-f]{{12,16}}{re.escape(DRAFT_SUFFIX)}")


def is_draft(path: Path) -> bool:
    """Whether it has the random name of a file that we had not finished writing."""
    return bool(_DRAFT.fullmatch(path.name))


def move(source: Path, target: Path) -> None:
    blamed = target if windows.IS_WINDOWS and target.exists() else source
    windows.when_free(blamed, lambda: source.replace(target))


def move_all(paths: Iterable[Path], source: Path, target: Path) -> None:
    """Move files under `source` to the same places under `target`, either all or none."""
    with ExitStack() as undo:
        for path in paths:
            moved = target / path.relative_to(source)
            if not moved.parent.exists():
                moved.parent.mkdir(parents=True)
                undo.callback(moved.parent.rmdir)
            move(path, moved)
            undo.callback(move, moved, path)
        undo.pop_all()


def remove(path: Path) -> None:
    windows.when_free(path, lambda: path.unlink(missing_ok=True))


def remove_draft(path: Path) -> None:
    """One that is still in use is left for the next run to clear away."""
    with suppress(PermissionError):
        remove(path)


def check_replaceable(paths: Iterable[Path]) -> None:
    """Raise PermissionError for a file that is held open, before any of the set is replaced."""
    if windows.IS_WINDOWS:
        for path in filter(Path.exists, paths):
            move(path, path)


@contextmanager
def replacing(path: Path, durable: bool = False) -> Iterator[Path]:
    """Yield a draft's path, which takes the place of `path` if all goes well."""
    draft = path.with_name(f".{os.urandom(6).hex()}{DRAFT_SUFFIX}")
    try:
        yield draft
        if durable:
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
        move(draft, path)
    except BaseException:
        remove_draft(draft)
        raise
