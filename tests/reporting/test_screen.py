"""`bandit table --paper` and `bandit reproduce`."""

import json
from math import log, sqrt
from pathlib import Path

import pytest
from pytest import approx
from scipy import stats

import bandit_cli
from bandit_cli.reporting.formats import FORMATS
from bandit_cli.reporting.paper.screen.adversarial import adversarial_table
from bandit_cli.reporting.paper.screen.stochastic import stochastic_table
from bandit_cli.reporting.study import Study
from tests.reporting import made_up
from tests.reporting.test_tables import regrets
from tests.support import COIN, config, invoke

TABLE_3 = ["Lower bound", "UCB-V", "DMED", "Tsallis-INF (IW)", "Tsallis-INF (RV)", "Proposed"]
TABLE_4 = ["Lower bound", *TABLE_3[3:5], "Tsallis-INF (RV-const)", "LB-INF", "Proposed"]


def rows(folder, table):
    printed = invoke("table", folder, "--paper", "--only", table, "--format", "json").stdout
    return json.loads(printed)["tables"][0]["rows"]


def test_the_screen_has_the_papers_shape(ordinary):
    lines = invoke("table", ordinary.path, "--paper").stdout.splitlines()
    assert len(lines) <= 62 and max(map(len, lines)) <= 100
    assert lines[2].split()[-4:] == ["UCB-V", "Tsallis-INF", "LB-INF", "Proposed"]
    assert [line.count("✓") for line in lines[4:18:2]] == [4, 2, 3, 2, 2, 3, 1]
    names = [line[2:].split("  ")[0] for line in lines[18:]]
    assert [name for name in names if name in {*TABLE_3, *TABLE_4}] == TABLE_3 + TABLE_4


def test_table_3_sets_slopes_beside_the_formulas(ordinary):
    found = {(row["algorithm"], row["variance"]): row for row in rows(ordinary.path, 3)}
    for variance in (0.01, 0.2):
        row, z = found["UCB-V", variance], variance / 0.1
        means = regrets(ordinary, "ucb-v", f"iid (variances={variance})").mean()
        assert row["bound"] == approx(2 * (10 * z + 20))
        assert row["slope"] == approx(stats.linregress(list(map(log, means.index)), means).slope)
        assert found["Lower bound", variance]["bound"] == approx(4 * z + log(1 + z) + 2)
        assert found["DMED", variance]["slope"] is None


def test_table_4_sets_the_worst_regret_beside_the_bound(ordinary):
    found = {row["algorithm"]: row for row in rows(ordinary.path, 4)}
    last = ordinary.runs.query("horizon == 20000 and algorithm == 'tsallis-inf-rv'")
    worst = last.groupby("environment")["regret"].mean().max()
    bound = 2 * sqrt(3 * 20_000) + 14 * 3 * log(20_000) + 16
    row = found["Tsallis-INF (RV)"]
    assert (row["bound"], row["worst"], row["share"]) == approx((bound, worst, worst / bound))
    assert (row["verdict"], found["LB-INF"]["verdict"]) == ("holds", "not run")
    assert found["Lower bound"]["bound"] == approx(sqrt(3 * 20_000) / 20)


def planted(kind, regret):
    """64 runs at each horizon, within 1% of `regret(T)`."""
    cells = made_up.grid([made_up.environment("iid")], [made_up.algorithm(kind)])
    results = made_up.results_of(cells, seeds=lambda _: 64)
    runs = results.runs
    runs["regret"] = runs.horizon.map(regret) * (1 + (runs.seed - 31.5) / 3200)
    return [Study(results)]


@pytest.mark.parametrize(("slope", "below"), [(47, "yes"), (48, "?"), (49, "no")])
def test_a_slope_is_below_only_with_its_interval(slope, below):
    """The bound is 2·(10·0.4 + 20)."""
    assert stochastic_table(planted("ucb-v", lambda t: slope * log(t))).rows[1]["below"] == below


@pytest.mark.parametrize(
    ("share", "verdicts"),
    [
        (0.9, ["holds", "holds"]),
        (1, ["holds", "inconclusive"]),
        (1.1, ["holds", "doubtful"]),
        (10, ["holds", "violated"]),
        (0.001, ["inconclusive", "holds"]),
    ],
)
def test_the_verdicts_of_table_4(share, verdicts):
    studies = planted("tsallis-inf-iw", lambda t: share * (4 * sqrt(3 * t) + 1))
    assert [row["verdict"] for row in adversarial_table(studies, 1).rows[:2]] == verdicts


@pytest.mark.parametrize("file_format", FORMATS)
def test_every_format(ordinary, awkward, file_format):
    full, bare = (
        invoke("table", each.path, "--paper", "--format", file_format)
        for each in (ordinary, awkward)
    )
    assert (full.exit_code, bare.exit_code) == (0, 0)
    assert "Tsallis-INF (RV-const)" in full.stdout and "U+" not in full.stdout


def test_only_takes_the_three_tables(ordinary):
    assert invoke("table", ordinary.path, "--paper", "--only", 1).exit_code == 2


@pytest.fixture
def small_reproduction(monkeypatch):
    """One cheap config in the place of each set."""
    paths = {name: Path("configs", name, f"{name}.yaml") for name in ("paper", "quick")}
    for path in paths.values():
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(config(name=f"of {path.stem}", environments=[COIN])))
    monkeypatch.setattr("bandit_cli.config.files.bundled_configs", lambda: paths)
    monkeypatch.setattr("bandit_cli.reporting.figures.catalogue.pictures", lambda *_, **__: [])


@pytest.mark.parametrize(("flags", "name"), [(["--quick"], "quick"), ([], "paper")])
def test_reproduce_fails_without_evidence(small_reproduction, flags, name):
    result = invoke("reproduce", *flags, "-o", "out", "-j", 1, "--set", "first_seed=7")
    folder = Path("out", name)
    assert result.exit_code == 1 and "The gate fails" in result.stderr
    assert "inconclusive: lb-inf, Stochastic (Δ): not measured" in result.stderr
    assert ("never seen to hold" in result.stderr) == (name == "quick")
    assert result.stdout == invoke("table", folder, "--paper").stdout
    markdown = invoke("table", folder, "--paper", "--format", "markdown").stdout
    assert (folder / "tables.md").read_text("utf-8") == markdown
    assert (folder / "report.html").exists() and (folder / "summaries.txt").exists()
    assert bandit_cli.load(folder / f"of {name}").runs["seed"].min() == 7


def test_with_every_tick_the_gate_fails_only_on_a_violation(small_reproduction, monkeypatch):
    monkeypatch.setattr("bandit_cli.reporting.reproduction.unmet_ticks", lambda _: [])
    result = invoke("reproduce", "-j", 1)
    assert result.exit_code == 0 and "The gate passes" in result.stderr
    false = "claims=[{name: mine, algorithm: lb-inf-v, upper: 0.01}]"
    result = invoke("reproduce", "-j", 1, "--set", false, "--set", "seeds=32")
    assert result.exit_code == 1 and "violated" in result.stderr
