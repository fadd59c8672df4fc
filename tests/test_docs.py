"""The examples in the docs, run as a reader would run them."""

import json
import re
import shlex
import tomllib
from pathlib import Path

import pytest
import yaml
from scipy import stats

import bandit_cli
from bandit_cli import limits
from bandit_cli.algorithms import ALGORITHMS
from bandit_cli.config.experiment import load_experiment
from bandit_cli.environments import ENVIRONMENTS
from tests.support import ROOT, SPARING, assert_mean, invoke


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def blocks(name):
    return re.findall(r"```(\w+)\n(.*?)```", page(name), re.DOTALL)


def follow(language, text):
    """Run a block's commands or script, or save it under the name in its first line."""
    if language == "sh":
        for line in text.splitlines():
            _, *arguments = shlex.split(line, comments=True)
            result = invoke(*arguments, *SPARING.get(arguments[0], ()))
            assert result.exit_code == (1 if "exits with status 1" in line else 0), result.stderr
    elif named := re.match(r"# ([\w.]+)", text):
        with Path(named[1]).open("a", encoding="utf-8") as file:
            file.write(text)
    elif language == "python":
        exec(text, {})


def follow_page(name):
    for block in blocks(name):
        follow(*block)


@pytest.mark.heavy
def test_the_path_for_data():
    follow_page("your-data.md")
    assert Path("results/pages/report.html").exists()
    assert "values: reward" in Path("pages.yaml").read_text("utf-8")


def test_the_first_experiment():
    follow_page("tutorial.md")
    figures = {path.name for path in Path("results/first/figures").iterdir()}
    assert figures == {"ratio_quiet.png", "curve_quiet.png", "ratio_quiet.pdf"}
    assert Path("curve.png").exists()

    first = bandit_cli.load("results/first").runs.query("horizon == 1e5")
    shown = re.findall(r"(\S+) +1e5 +(\S+) \[(\S+), (\S+)\]", page("tutorial.md"))
    assert len(shown) == 2
    for name, mean, low, high in shown:
        regrets = first.loc[first["algorithm"] == name, "regret"]
        assert_mean(regrets, float(mean), (float(high) - float(low)) / 4)


@pytest.mark.heavy
def test_the_path_for_an_algorithm():
    follow_page("your-algorithm.md")
    regrets = dict(list(bandit_cli.load("results/commit").runs.groupby("algorithm")["regret"]))
    assert regrets["commit (m=100)"].mean() < regrets["ucb1"].mean()
    # It commits wrongly if the better arm lost more in 10 tries, and in half of the ties.
    losses = range(11)
    beaten = stats.binom.sf(losses, 10, 0.3) + stats.binom.pmf(losses, 10, 0.3) / 2
    wrong = stats.binom.pmf(losses, 10, 0.5) @ beaten
    assert_mean(regrets["commit (m=10)"], 0.2 * (10 + 9980 * wrong))

    rows = json.loads(invoke("verify", "results/commit", "--format", "json").stdout)["claims"]
    found = {(r["claim"].split(":")[0], r["algorithm"]): (r["verdict"], r["vacuous"]) for r in rows}
    assert found["hasty", "commit (m=10)"] == ("violated", False)
    assert found["careful", "commit (m=10)"] == ("holds", True)
    assert found["careful", "commit (m=100)"] == ("holds", False)


def test_the_python_page():
    scope = {}
    for _, text in blocks("python.md"):
        exec(text, scope)
    assert set(scope["results"].runs["algorithm"]) == {"lb-inf-v", "ucb-v"}
    assert scope["policy"].probabilities()[0] > 0.8  # it learnt from late feedback


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("name", "printed"), [("search.md", "search_worst"), ("claims.md", "holds")]
)
def test_a_page_with_a_config_and_its_commands(name, printed):
    (_, config), (_, commands) = blocks(name)[:2]
    Path(config.split()[1]).write_text(config, "utf-8")
    results = [invoke(*line.split()[1:]) for line in commands.splitlines()]
    assert [result.exit_code for result in results] == [0, 0]
    assert printed in results[-1].stdout


def test_the_league_has_every_algorithm():
    assert [each.label for each in load_experiment("league").algorithms] == list(ALGORITHMS)


def test_the_example_config():
    Path("example.yaml").write_text(blocks("config.md")[0][1], "utf-8")
    assert len(load_experiment("example.yaml").environments) == 7


def test_the_docs_name_everything():
    assert not [name for name in ALGORITHMS if f"`{name}`" not in page("algorithms.md")]
    assert not [name for name in ENVIRONMENTS if f"`{name}`" not in page("environments.md")]
    sizes = [value for name, value in vars(limits).items() if name.isupper() and name != "SEED"]
    assert not [size for size in sizes if f"{size:,}" not in page("config.md")]


def test_the_reference_and_the_navigation_leave_nothing_out():
    assert sorted(re.findall(r"::: bandit_cli\.(\w+)", page("api.md"))) == sorted(
        bandit_cli.__all__
    )
    navigation = str(tomllib.loads((ROOT / "zensical.toml").read_text("utf-8"))["project"]["nav"])
    assert not [path for path in ROOT.glob("docs/*.md") if f"'docs/{path.name}'" not in navigation]


def test_the_citation_has_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    assert citation["version"] == bandit_cli.__version__


@pytest.mark.parametrize(
    "path", [ROOT / "README.md", *ROOT.glob("docs/*.md")], ids=lambda p: p.name
)
def test_links_lead_somewhere(path):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", path.read_text("utf-8"))
    assert not [target for target in targets if not (path.parent / target).exists()]
