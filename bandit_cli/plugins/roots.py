"""The folders from which a plug-in's file may import."""

from pathlib import Path

# Any of these marks the root of a repository, also one that came as an archive.
_MARKS = (".git", ".hg", "pyproject.toml", "setup.py", "setup.cfg", ".gitignore")


def package_root(file: Path) -> Path:
    """Return the folder that holds the file's outermost package, or else the file."""
    root = file.parent
    while (root / "__init__.py").is_file() and root != root.parent:
        root = root.parent
    return root


def outer_roots(file: Path, imported: set[str]) -> list[Path]:
    """Return those besides its own folder, the nearest first.

    They reach up to the root of its repository or package, the current folder, or a folder whose
    name starts one of the `imported` names, as `src` does in `src.agents.base`.
    """
    marked = (x for x in file.parents if any((x / mark).exists() for mark in _MARKS))
    repository = next((each for each in marked if each != Path.home()), None)
    named = next((each.parent for each in file.parents if each.name in imported), None)
    ends = {package_root(file), named, repository or Path.cwd().resolve()}
    last = max(n for n, each in enumerate(file.parents) if each in ends)
    return [*file.parents[1 : last + 1], *(each / "src" for each in file.parents[: last + 1])]
