import csv
import io
import json
import shutil

import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt
from pytest import approx
from scipy import stats

import bandit_cli
from tests.reporting.samples import NAMES
from tests.support import config, invoke, run_process

LOW = "iid (variances=0.01)"


def rows(folder, table, **wanted):
    printed = invoke("table", folder, "--format", "json", "--only", table).stdout
    return [
        row for row in json.loads(printed)["tables"][0]["rows"] if wanted.items() <= row.items()
    ]


def regrets(results, algorithm, environment=LOW):
    own = results.runs.query("algorithm == @algorithm and environment == @environment")
    return own.pivot(index="seed", columns="horizon", values="regret")


def test_table_1(ordinary):
    (row,) = rows(ordinary.path, "1", environment="minimax")
    best = 0.5 - np.sqrt(3 / 20_000) / 4
    assert (row["l_star"], row["q_inf"]) == approx((20_000 * best, 5000))
    assert row["v1"] == approx(19_999 * (1 + 2 * best * (1 - best)))


def test_table_3(ordinary):
    (row,) = rows(ordinary.path, "3", environment=LOW, algorithm="ucb-v")
    frame = regrets(ordinary, "ucb-v")
    ratios = frame[20_000] / np.log(20_000)
    interval = stats.ttest_1samp(ratios, 0).confidence_interval()
    assert (row["measured_low"], row["measured_high"]) == approx(tuple(interval))
    assert (row["bound"], row["ratio"]) == approx((42, ratios.mean() / 42))
    assert row["slope"] == approx(stats.linregress(np.log(frame.columns), frame.mean()).slope)
    assert len(rows(ordinary.path, "3", environment=LOW, algorithm="lower bound")) == 3


def test_table_4(ordinary):
    leading = {"algorithm": "lb-inf-v", "kind": "leading term"}
    (row,) = rows(ordinary.path, "4", environment="minimax", **leading)
    assert (row["active_term"], row["bound"]) == ("T", approx(np.sqrt(6e4 * np.log(2e4))))
    assert rows(ordinary.path, "4", environment=LOW, **leading)[0]["active_term"] == "Q∞"


def test_the_comparison_is_paired(ordinary):
    (row,) = rows(ordinary.path, "comparison", environment=LOW, first="lb-inf-v", second="ucb-v")
    test = stats.ttest_rel(*(regrets(ordinary, name)[20_000] for name in ("ucb-v", "lb-inf-v")))
    assert (row["difference_low"], row["difference_high"]) == approx(
        tuple(test.confidence_interval())
    )
    assert row["verdict"] == "first is better"
    twins = rows(ordinary.path, "comparison", first="lb-inf-v", second="twin")
    assert {row["verdict"] for row in twins} == {"within noise"}


def test_table_2_has_the_papers_ticks(ordinary):
    ticks = np.reshape([bool(row["paper"]) for row in rows(ordinary.path, "2")], (7, 4))
    assert ticks.sum(axis=0).tolist() == [2, 3, 5, 7]
    assert (
        rows(ordinary.path, "2", algorithm="lb-inf")[0]["source"] == "not measured in these results"
    )


def test_table_2_recovers_planted_exponents(tmp_path):
    """Regret is overwritten with T^0.3·x^0.4·(1 + C)^0.2 at the worst gap, and less elsewhere."""
    base = {"type": "stochastic", "arms": 2, "gaps": {"sweep": [0.001, 0.002, 0.004]}}
    attack = {"attack": "flip", "level": {"sweep": [10, 1000]}}
    environments = [
        base | {"name": "first", "best_mean": {"sweep": [0.005, 0.5]}},
        base | {"name": "attacked", "best_mean": 0.5, "corruption": attack},
    ]
    given = config(environments=environments, algorithms=["ucb-v"], horizons=[100, 1000])
    results = bandit_cli.run(given, jobs=1)
    runs = results.runs.fillna({"best_mean": 0.5, "corruption.level": 1})
    runs["regret"] = runs.horizon**0.3 * runs.best_mean**0.4 * runs["corruption.level"] ** 0.2
    runs["regret"] *= np.where(runs.gaps == 0.002, 1, runs.best_mean)
    runs.to_parquet(results.path / "runs.parquet")
    found = {row["regime"]: row["evidence"] for row in rows(results.path, "2", algorithm="ucb-v")}
    assert found["Stochastic (Δ)"] == approx(0.3)
    assert found["Adversarial, worst case"] == approx(0.3)
    assert found["Adversarial, first order"] == approx(0.4)
    assert found["Corrupted (Δ, C)"] == approx(0.2)


def test_table_2_variance_ratio(ordinary):
    (row,) = rows(ordinary.path, "2", algorithm="ucb-v", regime="Stochastic (Δ, σ²)")
    low, high = (regrets(ordinary, "ucb-v", name)[20_000] for name in (LOW, "iid (variances=0.2)"))
    assert row["evidence"] == approx(low.mean() / high.mean())
    assert row["evidence_low"] < row["evidence"] < row["evidence_high"]


def test_csv_holds_no_live_formula(awkward):
    printed = invoke("table", awkward.path, "--format", "csv").stdout
    labels = set(pd.read_csv(io.StringIO(printed))["algorithm"])
    assert {"'=1+1", NAMES[0]} <= labels
    assert not any(cell.startswith("=") for row in csv.reader(io.StringIO(printed)) for cell in row)


def test_names_stay_text_in_the_terminal(awkward):
    printed = invoke("table", awkward.path).stdout
    assert r"[red]a|b[/red] *c* \x1b[31m" in printed
    assert "\x1b" not in printed


def test_names_stay_text_in_markdown(awkward):
    printed = invoke("table", awkward.path, "--format", "markdown").stdout
    tokens = MarkdownIt("commonmark").enable("table").parse(printed)
    parts = [child for token in tokens for child in token.children or ()]
    assert {part.type for part in parts} == {"text"}
    assert set(NAMES[:3]) <= {part.content for part in parts}


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("document", ["tables.tex", "paper.tex"])
def test_latex_compiles(ordinary, awkward, tmp_path, document):
    for results in (ordinary, awkward):
        shutil.copytree(results.path, tmp_path / "both" / results.name)
    (tmp_path / "tables.tex").write_text(
        invoke("table", "both", "--format", "latex").stdout, "ascii"
    )
    paper = (
        r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{tables}\end{document}"
    )
    (tmp_path / "paper.tex").write_text(paper)
    result = run_process(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", document])
    assert result.returncode == 0, result.stdout[-2000:]
