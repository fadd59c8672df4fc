"""Nothing is deleted or moved unless we recorded writing it."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import bandit_cli
from bandit_cli.storage.folder import claimed
from tests.support import config, invoke, posix_only, write_config

FOLDER = Path("results/trial")


def run(horizon, *options):
    path = write_config(Path(), algorithms=["ucb1"], horizons=horizon)
    result = invoke("run", path, "-j", 1, *options)
    assert result.exit_code == 0, result.stderr
    return result


def save(*paths):
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("mine")
    return paths


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture
def earlier():
    """The folder of the earlier results, in an experiment that has a cache too."""
    for horizon in (100, 200):
        run(horizon)
    return next((FOLDER / "earlier").iterdir())


def test_only_our_own_figures_go_with_the_old_results():
    run(100)
    ratio, curve = map(Path, invoke("plot", FOLDER).stdout.splitlines())
    own = save(FOLDER / "figures/curve_for_my_paper.pdf", ratio, FOLDER / "report.html")
    said = run(200).stderr
    assert all(str(path) in said for path in own)
    assert [path.name for path in FOLDER.glob("earlier/*/figures/*")] == [curve.name]
    assert invoke("clean").exit_code == 0
    assert not (FOLDER / "earlier").exists()
    assert [path.read_text() for path in own] == ["mine"] * 3


def test_clean_removes_all_of_ours_and_names_the_rest(earlier):
    cell = next(path for path in (FOLDER / "cache").iterdir() if path.is_dir())
    ours = {path for path in files() if {"cache", "earlier"} & set(path.parts)}
    spared = save(
        *(FOLDER / "cache" / name for name in ("notes.txt", ".notes.draft")),
        *(cell / f"0123456789abcdef.{suffix}" for suffix in ("npz", "finished")),
        *(earlier / name for name in ("figures/curve_x.png", "report.html", "trace.parquet")),
        FOLDER / "earlier/2020-01-01_000000/runs.parquet",
        FOLDER / "earlier/kept/manifest.json",
    )
    before = files()
    size = f"{sum(len(before[path]) for path in ours) / 1000:.3g} kB"
    assert f"This would free {size}" in invoke("clean", "--dry-run").stdout
    assert files() == before
    result = invoke("clean")
    assert f"Freed {size}" in result.stdout
    assert f"left {len(spared)} files" in result.stderr and str(min(spared)) in result.stderr
    assert files() == {path: content for path, content in before.items() if path not in ours}
    assert invoke("clean", FOLDER).stdout == "Nothing to remove.\n"


def test_another_programs_folder_is_neither_cleaned_nor_used():
    names = ["manifest.json", ".lock", "cache/ingredients.json", "cache/.0123456789ab.draft"]
    save(*(FOLDER / name for name in [*names, f"cache/{'0' * 32}/{'0' * 16}.finished"]))
    path, before = write_config(Path()), files()
    assert invoke("clean").stdout == "Nothing to remove.\n"
    assert files() == before
    shutil.rmtree(FOLDER / "cache")
    result = invoke("run", path)
    assert (result.exit_code, "manifest.json is not ours" in result.stderr) == (2, True)


def test_a_run_spares_files_with_names_like_its_own(earlier):
    cells = [path for path in (FOLDER / "cache").iterdir() if path.is_dir()]
    own = save(
        *(FOLDER / name for name in ("trace.parquet", "search.parquet", ".chapter.draft")),
        *(cell / "notes.txt" for cell in cells),
    )
    run(200, "--force")
    run(300)
    assert {path.read_text() for path in own} == {"mine"}


def test_an_edited_result_file_is_kept(earlier):
    edited = pd.read_parquet(FOLDER / "runs.parquet").assign(note="mine")
    edited.to_parquet(FOLDER / "runs.parquet")
    run(200)
    invoke("clean")
    (kept,) = FOLDER.glob("earlier/*/*")
    assert pd.read_parquet(kept).equals(edited)


@posix_only
def test_clean_follows_no_link(earlier):
    for name in ("cache", "earlier"):
        (FOLDER / name).symlink_to((FOLDER / name).rename(name).absolute())
    before = files()
    assert invoke("clean").exit_code == 0
    assert files() == before


@posix_only
def test_links_to_experiments_neither_stop_a_command_nor_count_twice(earlier):
    elsewhere = shutil.copytree(FOLDER, "elsewhere")
    links = {"latest": "trial", "loop": ".", "broken": "nowhere"}
    for name, target in links.items():
        Path("results", name).symlink_to(target)
    assert bandit_cli.load("results").path == FOLDER
    Path("results/other").symlink_to(Path(elsewhere).absolute())
    result = invoke("clean")
    assert (result.exit_code, "left results/other" in result.stderr) == (0, True)
    assert not earlier.exists() and Path(elsewhere, "earlier").exists()


def test_clean_refuses_while_a_run_holds_any_folder():
    bandit_cli.run(config(algorithms=["ucb1"]), jobs=1)
    with claimed(Path("results/z"), print):
        before, result = files(), invoke("clean")
        assert (result.exit_code, "a run is using" in result.stderr) == (2, True)
        assert files() == before
        assert invoke("list", "results").stdout.split("\n")[5].split()[-1] == "running"
