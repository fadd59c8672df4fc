"""Who is best, and whether the evidence says so."""

import json
import re
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bandit_cli
from bandit_cli.config.experiment import load_experiment
from bandit_cli.estimation import estimate
from bandit_cli.execution.describing import outline_record
from bandit_cli.records import Sample
from bandit_cli.reporting.answers import algorithm_answers, arm_answers, claim_answers
from bandit_cli.reporting.contents import build_tables
from bandit_cli.reporting.formats.latex import as_latex
from bandit_cli.reporting.formats.plain import as_text
from bandit_cli.reporting.study import Study
from bandit_cli.reporting.tables.arms import ArmRanking
from bandit_cli.reporting.tables.ranking import Ranking
from tests.reporting.made_up import algorithm, environment, grid, results_of
from tests.reporting.samples import NAMES
from tests.support import COIN, config, invoke, write_config

LUCK = np.random.default_rng(0).normal(100, 30, 16)  # which all algorithms share on a seed
NOISE = np.tile([1.0, -1.0], 8)


def results_with(regrets, worlds=None):
    algorithms = [algorithm("ucb1", name) for name in regrets]
    count = len(next(iter(regrets.values())))
    worlds = worlds or [environment("coins")]
    results = results_of(grid(worlds, algorithms, [100]), lambda _: count)
    results.runs["regret"] = np.tile(np.concatenate(list(regrets.values())), len(worlds))
    return results


def said(results):
    return [text for answer in algorithm_answers(Study(results)) for text in answer.sentences]


def test_a_lead_is_paired_and_allows_for_the_choice_of_the_best():
    pair = {"b": LUCK + 0.65 + NOISE, "a": LUCK}
    assert 0.05 / 6 < stats.ttest_rel(*pair.values()).pvalue < 0.05
    (alone,) = said(results_with(pair))
    assert "a has the least regret" in alone and "lead over b is beyond noise" in alone
    four = results_with(pair | {"c": LUCK + 9 + NOISE, "d": LUCK + 20 + NOISE})
    assert "over b is within noise, but over the other 2 it is beyond" in said(four)[0]
    first = four.compare().iloc[0]
    assert (first["first"], first["second"], first["verdict"]) == ("a", "b", "first is better")
    ends = stats.ttest_rel(*pair.values()).confidence_interval()
    np.testing.assert_allclose([first["difference_low"], first["difference_high"]], ends, atol=0.03)
    assert four.compare()["beyond_noise"].tolist() == [False] + [True] * 5
    (table,) = build_tables([Study(four)], only=("results",))
    assert [row["standing"] for row in table.rows] == ["best", "within noise", "behind", "behind"]
    marks = [re.search(r"[*†]|$", line)[0] for line in as_text([table.for_reading]).split("\n")]
    assert marks[4:8] == ["†", "*", "", ""]


@pytest.mark.parametrize(
    ("regrets", "words"),
    [
        ({"a": [1.0], "b": [9.0]}, "One seed cannot tell"),
        ({"a": [1.0, 1.0], "b": [2.0, 2.0]}, "within noise"),
        ({"a": [1.0] * 8, "b": [2.0] * 8}, "beyond noise"),
        ({"a": LUCK, "b": LUCK}, "a and b tie for"),
        ({"a": LUCK}, "the regret of a is"),
    ],
)
def test_odd_cases(regrets, words):
    assert words in said(results_with(regrets))[0]


@pytest.mark.parametrize("draw", ["normal", "lognormal"])
def test_equals_seldom_look_different(draw):
    rng, seeds, trials, alarms = np.random.default_rng(1), np.arange(32), 400, 0
    for _ in range(trials):
        runs = getattr(rng, draw)(size=(8, 32))
        cells = [SimpleNamespace(seeds=seeds, regrets=x, regret=estimate(x)) for x in runs]
        alarms += len(Ranking(cells).close) < 7
    assert alarms / trials < 0.05 + 2 * np.sqrt(0.05 * 0.95 / trials)


def test_two_kinds_of_regret_are_never_counted_or_tabled_together():
    worlds = [environment(f"usual {n}") for n in range(5)]
    worlds.append(environment("moving", comparator="dynamic"))
    results = results_with({"a": LUCK, "b": LUCK + 9 + NOISE}, worlds)
    usual, dynamic = said(results)
    assert usual.startswith("Of 5 environments, the least regret goes to a in 5.")
    assert "least dynamic regret" in dynamic
    tables = build_tables([Study(results)], only=("results",))
    assert [("dynamic" in each.title, len(each.rows)) for each in tables] == [(0, 10), (1, 2)]
    assert results.compare()["comparator"].tolist() == ["usual regret"] * 5 + ["dynamic regret"]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_results_fit_a_page_of_a_paper():
    worlds = [environment(f"iid (variances={10**-n:g}, gaps=0.1)") for n in range(6)]
    regrets = {name: 10**n * LUCK - 200 for n, name in enumerate(NAMES[1:4])}
    (table,) = build_tables([Study(results_with(regrets, worlds))], only=("results",))
    Path("table.tex").write_text(text := as_latex([table.for_reading]))
    assert text.count(r"\textbf") == 6 and text.count(r"\caption") == 1
    paper = r"\documentclass{article}\usepackage{booktabs}\begin{document}x\input{table}"
    Path("paper.tex").write_text(paper + r"\end{document}")
    subprocess.run(["pdflatex", "-interaction=batchmode", "paper"], check=True, capture_output=True)
    assert not re.search("Overfull|too large", Path("paper.log").read_text("latin-1"))


def record_of(**entry):
    experiment = load_experiment(config(environments=[entry], algorithms=["ucb1"], horizons=3))
    return outline_record(experiment.environments[0])


def counts(trials, successes):
    data = pd.DataFrame({"page": ["old", "new"], "n": trials, "k": successes})
    return {"type": "counts", "data": data, "arm": "page", "trials": "n", "successes": "k"}


def test_clicks_get_agresti_and_caffos_interval():
    lead = ArmRanking(record_of(**counts([4000, 4100], [200, 262]))).lead_over(0)
    old, new = 201 / 4002, 263 / 4102
    reach = 1.96 * np.sqrt(old * (1 - old) / 4002 + new * (1 - new) / 4102)
    assert lead.value == pytest.approx(262 / 4100 - 0.05)
    assert (lead.low, lead.high) == pytest.approx((new - old - reach, new - old + reach), abs=1e-5)
    assert ArmRanking(record_of(**counts([2, 2], [0, 2]))).close == [0]


def test_a_table_is_paired_and_a_log_is_not():
    shared = np.random.default_rng(2).uniform(10, 90, 2000)
    data = pd.DataFrame({"slow": shared + 0.5 + np.tile([1, -1], 1000), "fast": shared})
    paired = ArmRanking(record_of(type="table", data=data, scale="minmax"))
    assert (paired.order, paired.close) == ([1, 0], [])
    assert paired.sample.variances == pytest.approx([1, 0])
    log = {"type": "log", "arm": "variable", "value": "value", "values": "loss", "scale": [0, 100]}
    apart = ArmRanking(record_of(**log, data=data.melt()))
    ends = stats.ttest_ind(data["slow"], data["fast"], equal_var=False).confidence_interval()
    assert (apart.lead_over(0).low, apart.lead_over(0).high) == pytest.approx(ends, abs=0.01)


def test_weights_make_a_log_less_sure():
    data = pd.DataFrame({"arm": ["a"] * 100 + ["b"] * 100, "x": [1.0] * 99 + [0.0] * 100 + [1.0]})
    entry = {"type": "log", "arm": "arm", "value": "x", "values": "reward", "propensity": "p"}
    assert not ArmRanking(record_of(**entry, data=data.assign(p=0.5))).close
    rare = data.assign(p=[0.5] * 99 + [0.01] + [0.5] * 99 + [0.01])
    assert ArmRanking(record_of(**entry, data=rare)).close


@pytest.mark.parametrize("sizes", [[10, 10, 10, 10], [30, 3000], [1000] * 6])
@pytest.mark.parametrize("chance", [0.02, 0.5])
def test_equal_arms_seldom_look_different(sizes, chance):
    rng, trials, alarms = np.random.default_rng(3), 400, 0
    for means in rng.binomial(sizes, chance, (trials, len(sizes))) / sizes:
        facts = {"means": means, "variances": means * (1 - means), "best": means.argmax()}
        facts |= {"counts": sizes, "sizes": sizes, "least": 0, "most": 1}
        sample = Sample(**facts, is_reward=True, is_paired=False)
        arms = ArmRanking(SimpleNamespace(sample=sample, arm_names=sizes))
        alarms += len(arms.close) < len(sizes) - 1
    assert alarms / trials < 0.05 + 2 * np.sqrt(0.05 * 0.95 / trials)


def test_seeds_make_the_best_arm_no_surer():
    given = config(environments=[counts([40, 40], [10, 14])], algorithms=["ucb1"], seeds=256)
    results = bandit_cli.run(given, jobs=1)
    (answer,) = arm_answers(Study(results))
    assert "new has the highest mean, 0.35, over 40 observations" in answer.sentences[0]
    assert "do not settle" in answer.sentences[0]
    manifest = json.loads((results.path / "manifest.json").read_text())
    del manifest["environments"][0]["sample"]
    (results.path / "manifest.json").write_text(json.dumps(manifest | {"format_version": 2}))
    (answer,) = arm_answers(Study(bandit_cli.load("results")))
    assert "`new`" in answer.sentences[0] and "lack the data's counts" in answer.sentences[0]


@pytest.mark.parametrize(
    ("bound", "words"),
    [
        ({"upper": "1"}, "is violated in 1 of 1 check"),
        ({"upper": "T"}, "holds in 1 of 1 check, though uniform play would pass 1"),
        ({"lower": "T / 5"}, "is violated"),
    ],
)
def test_a_run_ends_with_the_verdict_on_a_claim(bound, words):
    claims = [{"name": "mine", "algorithm": "ucb1"} | bound]
    Path("c.yaml").write_text(json.dumps(config(algorithms=["ucb1"], seeds=32, claims=claims)))
    last = invoke("run", "c.yaml", "-j", 1).stdout.strip().splitlines()[-1]
    assert last.startswith(f"The claim `mine` {words}")


def test_a_verdict_keeps_its_reservations():
    row = {"experiment": "x", "claim": "c", "formula": "R(T) ≤ 9", "side": "upper", "horizon": 10}
    row |= {"algorithm": "a", "environment": "e", "measured": estimate(-LUCK), "bound": 9}
    row |= {"ratio": -11, "vacuous": False, "caveat": "it is negative", "verdict": "holds"}
    (answer,) = claim_answers([row, row | {"verdict": "not applicable", "remark": "no gaps"}])
    assert answer.sentences[0].endswith("1 more cell: no gaps. Caveat on 1 check: it is negative.")


def test_a_claim_that_does_not_apply_to_the_first_environment():
    claim = {"name": "mine", "algorithm": "exp3", "upper": "T", "regime": "adversarial"}
    environments = [COIN, {"type": "contrarian", "arms": 2}]
    path = write_config(Path(), environments=environments, algorithms=["exp3"], claims=[claim])
    last = invoke("run", path, "-j", 1).stdout.strip().splitlines()[-1]
    assert "holds in 1 of 1 check" in last and "`regime: [adversarial, stochastic]`" in last


def test_the_report_opens_with_the_claim_and_the_best_arm():
    claims = [{"name": "mine", "algorithm": "ucb1", "upper": "T / 1000"}]
    given = {"environments": [counts([400, 400], [100, 200])], "algorithms": ["ucb1", "lb-inf-v"]}
    results = bandit_cli.run(config(**given, claims=claims, seeds=16), jobs=1)
    assert invoke("report", results.path).exit_code == 0
    page = (results.path / "report.html").read_text("utf-8")
    assert re.findall("<h2>(.*?)</h2>", page)[:3] == [
        "Is it true that R(T) ≤ T / 1000?",
        "Which arm of counts is best?",
        "Which algorithm has the least regret?",
    ]
    assert "is violated" in page and "Its lead over old is beyond noise" in page
