"""Windows' rules for open files and names, imitated on whichever system runs the tests."""

import errno
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

import bandit_cli
from bandit_cli import windows
from bandit_cli.cli.output import write_drawing
from bandit_cli.config.experiment import load_experiment
from bandit_cli.storage.atomic import replacing
from tests.support import config, invoke, posix_only

NOT_FOR_WINDOWS = ["ab: c", "why?", 'a "b"', "x<y", "NUL", "con.1", "Com3", "end.", "end "]


@pytest.fixture
def held(monkeypatch):
    """For each name, how many more times it refuses to be moved or replaced."""
    refusals, replace = {}, Path.replace

    def replace_unless_open(source, target):
        for name in {source.name, target.name}:
            if refusals.get(name):
                refusals[name] -= 1
                raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", replace_unless_open)
    monkeypatch.setattr(windows, "IS_WINDOWS", True)
    return refusals


def test_a_file_that_is_open_for_a_moment_is_waited_for(held):
    Path("kept").write_text("old")
    held["kept"] = 2
    with replacing(Path("kept")) as draft:
        draft.write_text("new")
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("kept", "new")]


@pytest.mark.parametrize(
    ("name", "seeds"), [("runs.parquet", 5), ("manifest.json", 5), ("report.html", 3)]
)
def test_a_file_that_stays_open_leaves_the_results_whole(held, monkeypatch, name, seeds):
    """More seeds replace the results, and fewer move them to earlier/."""
    monkeypatch.setattr(windows, "_PATIENCE_SECONDS", 0)
    before = bandit_cli.run(config(), jobs=1).curves
    write_drawing(Path("results/trial"), "report.html", b"")
    held[name] = 1
    with pytest.raises(bandit_cli.RunError, match=f"{name} is open in another program"):
        bandit_cli.run(config(seeds=seeds), jobs=1)
    assert_frame_equal(bandit_cli.load("results/trial").curves, before)
    assert not [*Path().glob("**/*.draft"), *Path().glob("**/earlier/*")]
    assert len(bandit_cli.run(config(seeds=seeds), jobs=1).runs) == seeds


@pytest.mark.parametrize("name", NOT_FOR_WINDOWS)
def test_windows_refuses_a_name_before_any_work(held, name):
    with pytest.raises(bandit_cli.InputError, match="Windows"):
        bandit_cli.run(config(name=name))
    assert not list(Path().iterdir())


@pytest.mark.parametrize("name", ["null", "console", "com10", "a.nul", "v1.2 (é)"])
def test_windows_takes_a_name_that_only_looks_reserved(held, name):
    assert load_experiment(config(name=name)).name == name


def test_a_plugin_cannot_take_a_devices_name(held):
    assert invoke("init", "--plugin", "aux").exit_code == 2
    assert not list(Path().iterdir())


@posix_only
def test_other_systems_take_those_names():
    assert [load_experiment(config(name=name)).name for name in NOT_FOR_WINDOWS] == NOT_FOR_WINDOWS
    assert bandit_cli.run(config(name="ab: c"), jobs=1).path == Path("results/ab: c")
