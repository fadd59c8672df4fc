"""`run --means`, `list results`, `clean`, and the shell's completion."""

import shutil
import signal
from pathlib import Path
from pkgutil import resolve_name

import pytest
from click.shell_completion import ShellComplete

import bandit_cli
from bandit_cli.algorithms import ALGORITHMS
from bandit_cli.cli import bandit
from tests.support import DATA, config, invoke

RUN = ["run", "--means", "0.4,0.6", "--algorithms", "ucb1,lb-inf-v", "--horizon", "2e2", "-j", 1]


def test_the_saved_config_stands_for_the_options():
    options = ["--rewards", "--seeds", 5, "--variances", "0.24", "--set", "checkpoints=7"]
    options += ["--set", "environments.0.distribution=two-point"]
    assert invoke(*RUN, *options, "--dry-run").exit_code == 0
    assert not Path("results").exists()
    assert invoke(*RUN, *options).exit_code == 0
    first = bandit_cli.load("results")
    (world,) = first.record.environments
    assert world.means == pytest.approx([0.6, 0.4]) and world.variances == pytest.approx([0.24] * 2)
    assert len(first.runs) == 10 and set(first.runs["horizon"]) == {200}
    again = bandit_cli.run(first.path / "config.yaml", "again", jobs=1)
    assert again.curves.equals(first.curves)


def test_an_edited_config_is_kept():
    saved = Path("results/means_0.4_0.6/config.yaml")
    for seeds in (2, 3):
        invoke(*RUN, "--seeds", seeds)
    assert "seeds: 3" in saved.read_text("utf-8")
    saved.write_text(edited := saved.read_text("utf-8") + "# mine\n", "utf-8")
    assert "config_2.yaml" in invoke(*RUN, "--seeds", 2).stderr
    assert saved.read_text("utf-8") == edited


@pytest.mark.parametrize(
    ("step", "seeds"), [("runner.choose_cells", 4), ("execution.publishing.make_room", 2)]
)
def test_after_ctrl_c_the_config_describes_the_results(monkeypatch, step, seeds):
    """Once the files are being put in place, that is finished first."""
    invoke(*RUN, "--seeds", 4)
    original = resolve_name(f"bandit_cli.{step}")

    def interrupted(*arguments):
        signal.raise_signal(signal.SIGINT)
        return original(*arguments)

    monkeypatch.setattr(f"bandit_cli.{step}", interrupted)
    assert invoke(*RUN, "--seeds", 2).exit_code == 130
    results = bandit_cli.load("results")
    assert results.runs["seed"].nunique() == seeds
    assert f"seeds: {seeds}" in (results.path / "config.yaml").read_text("utf-8")


def test_the_saved_config_finds_a_plug_in():
    Path("mine.py").write_text(
        "class First:\n    def __init__(self, arms, horizon, rng): pass\n"
        "    def select(self): return 0\n    def update(self, arm, loss): pass\n"
    )
    assert invoke(*RUN[:4], "mine.py:First", *RUN[5:], "--seeds", 2).exit_code == 0
    again = invoke("run", "results/means_0.4_0.6/config.yaml", "-j", 1)
    assert "0 runs to compute" in again.stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["run"], "give a CONFIG"),
        (RUN[:5], "or else --horizon,"),
        (["run", "sto_lowvar", "--seeds", 3], "--set seeds=8"),
        ([*RUN, "--variances", "low"], "--variances takes numbers"),
        ([*RUN, "--means", "nan,0.5"], "--means takes numbers"),
        ([*RUN, "--means", "0.5,1.5"], "means"),
        (["clean", "."], "nothing was removed"),
    ],
)
def test_bad_options(arguments, cause):
    result = invoke(*arguments)
    assert (result.exit_code, cause in result.stderr) == (2, True)
    assert not list(Path().iterdir())


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture
def used():
    """With a cache, and with earlier results."""
    for horizon in (100, 200):
        results = bandit_cli.run(config(algorithms=["ucb1"], horizons=horizon), jobs=1)
    return results.path


def test_list_results(used):
    shutil.copytree(DATA / "format_1", "results/old/first")
    shutil.copytree(used, "results/broken")
    Path("results/broken/runs.parquet").unlink()
    Path("results/begun/cache").mkdir(parents=True)
    Path("results/begun/.lock").touch()
    lines = [line.split() for line in invoke("list", "results").stdout.splitlines()[4:8]]
    states = {"begun": "unfinished", "broken": "damaged", "old/first": "finished"}
    assert {line[0]: line[-1] for line in lines} == states | {"trial": "finished"}
    size = sum(len(content) for path, content in files().items() if used in path.parents)
    assert lines[-1][3:5] == [f"{size / 1000:.3g}", "kB"]
    assert "no results" in invoke("list", "results", "nowhere").stdout


def offered(line):
    *words, typed = line.split(" ")
    found = ShellComplete(bandit, {}, "bandit", "_BANDIT_COMPLETE").get_completions(words, typed)
    return [each.value for each in found]


def test_completion():
    shutil.copytree(DATA / "format_1", "results/first")
    Path("remote").mkdir()
    Path("remote/sto_mine.yaml").touch()
    Path("sto_local.yaml").touch()
    assert offered("run sto_lo") == ["sto_lowvar", "sto_local.yaml"]
    assert offered("bounds rem") == ["remote/sto_mine.yaml"]
    assert set(offered("run --algorithms ")) == set(ALGORITHMS)
    assert offered("run --algorithms ucb1,unif") == ["ucb1,uniform"]
    assert offered("plot re") == ["results", "results/first"]
    assert offered("clean results/f") == ["results/first"]
