"""The examples in the docs, run as a reader would run them."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import bandit_cli
from bandit_cli import limits
from bandit_cli.algorithms import ALGORITHMS
from bandit_cli.config.experiment import load_experiment
from bandit_cli.environments import ENVIRONMENTS
from tests.support import ROOT, assert_mean, invoke, standard_error


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def blocks(name):
    return re.findall(r"```(\w+)\n(.*?)```", page(name), re.DOTALL)


def test_the_plugin_tutorial():
    for language, text in blocks("plugins.md"):
        if language == "sh":
            for line in text.splitlines():
                result = invoke(*shlex.split(line)[1:])
                assert result.exit_code == 0, result.stderr
        else:
            Path(text.split()[1]).write_text(text, "utf-8")
    assert Path("results/mine/figures/ratio_stochastic.png").exists()
    wanted = "algorithm == 'greedy (explore=0.2)' and horizon == 10000"
    plain, fast = (
        bandit_cli.load(f"results/{n}").runs.query(wanted).regret for n in ("mine", "fast")
    )
    assert_mean(fast, plain.mean(), standard_error(plain))
    assert plain.mean() > 0.9 * 10_000 * 0.2 * 0.4 / 3  # what exploring alone costs
    rotating = bandit_cli.load("results/worlds").runs.query("environment == 'worlds.py:Rotating'")
    np.testing.assert_array_equal(rotating["l_star"], 1000)


def test_the_python_page():
    scope = {}
    for _, text in blocks("python.md"):
        exec(text, scope)
    assert set(scope["results"].runs["algorithm"]) == {"lb-inf-v", "ucb-v"}


def test_the_example_config():
    Path("example.yaml").write_text(blocks("config.md")[0][1], "utf-8")
    assert len(load_experiment("example.yaml").environments) == 7


def test_the_docs_name_everything():
    assert not [name for name in ALGORITHMS if f"`{name}`" not in page("algorithms.md")]
    assert not [name for name in ENVIRONMENTS if f"`{name}`" not in page("environments.md")]
    sizes = [value for name, value in vars(limits).items() if name.isupper() and name != "SEED"]
    assert not [size for size in sizes if f"{size:,}" not in page("config.md")]


@pytest.mark.parametrize(
    "path", [ROOT / "README.md", *ROOT.glob("docs/*.md")], ids=lambda p: p.name
)
def test_links_lead_somewhere(path):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", path.read_text("utf-8"))
    assert not [target for target in targets if not (path.parent / target).exists()]
