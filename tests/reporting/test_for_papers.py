"""Tables and figures as they go into a paper, and the first screen."""

import json
import re
import shutil
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from bandit_cli import InputError
from bandit_cli.estimation import Estimate
from bandit_cli.profiles import PROFILES
from bandit_cli.profiles.printed_names import PRINTED_NAMES
from bandit_cli.reporting.answers import algorithm_answers
from bandit_cli.reporting.contents import build_tables
from bandit_cli.reporting.figures.style import styles
from bandit_cli.reporting.formats.latex import as_latex
from bandit_cli.reporting.study import Study
from bandit_cli.reporting.tables.model import ReportTable
from tests.reporting.made_up import SIXTEEN, algorithm, environment, grid, minimax, results_of
from tests.support import invoke, run_process

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


def column(values, **options):
    table = ReportTable("x", "", {"x": "x"}, [{"x": each} for each in values], **options)
    return [cell for (cell,) in table.groups()[0][1]]


def test_a_column_has_one_precision():
    regrets = [Estimate(56.71, 55, 58), Estimate(1407, 1380, 1440), Estimate(1653.42, 1650, 1657)]
    assert [x.split()[0] for x in column(regrets)] == ["56.7", "1,407.0", "1,653.4"]
    assert column(regrets, digits=0)[0] == "57 [55, 58]"
    assert column([0.5, 12.25, 3.0]) == ["0.50", "12.25", "3.00"]
    assert column([0.01234, 5000.0]) == ["0.012", "5,000.000"]
    assert column([2, 30], digits=2) == ["2", "30"]
    assert column([Estimate(5.2, 5.1, 5.3)], digits=0) == ["5 [5, 6]"]


def table(results, *options):
    result = invoke("table", results.path, *options)
    assert result.exit_code == 0, result.output
    return result.stdout


def test_chosen_algorithms_are_ranked_among_themselves(ordinary):
    options = ["--only", "results", "--format", "json", "--algorithms", "ucb-v"]
    rows = json.loads(table(ordinary, *options, "--algorithms", "ts*"))["tables"][0]["rows"]
    assert {row["algorithm"] for row in rows} == {"ucb-v", "tsallis-inf-rv"}
    assert [row["standing"] for row in rows[::2]] == ["best"] * 5
    assert "did you mean `ucb-v`" in invoke("table", ordinary.path, "--algorithms", "ucbv").stderr


@needs_latex
def test_a_bare_table_with_labels(ordinary):
    labels = ["--label", r"twin=Ours ($\eta_t = 5%$) & \$1", "--label", "iid=$σ^2$"]
    text = table(ordinary, "--bare", "--printed-names", "--digits", 2, *labels)
    assert text.startswith(r"\begin{tabular}") and text.endswith("\\end{tabular}\n")
    assert r"$\eta_t = 5\%$" in text and r"$\sigma ^2$" in text and "Tsallis-INF (RV)" in text
    assert {len(each) for each in re.findall(r"\d\.(\d+)[,{]", text)} == {2}
    assert_fits(rf"\begin{{table*}}{text}\end{{table*}}")
    assert r"Ours ($\eta_t = 5%$) &amp; \$1" in table(ordinary, "--format", "markdown", *labels)
    assert "braces" in invoke("table", ordinary.path, "--label", "twin=$}$").stderr


@pytest.mark.heavy
def test_a_report_takes_the_same_names(ordinary):
    folder = shutil.copytree(ordinary.path, "own", ignore=shutil.ignore_patterns("cache", "fig*"))
    label = r"twin=<b>$\eta_{t}$, $\frac{1}{5}$"
    result = invoke("report", folder, "--algorithms", "twin", "--label", label)
    page = Path(result.stdout.strip()).read_text("utf-8")
    assert r">&lt;b&gt;η_t, $\frac{1}{5}$</td>" in page and ">ucb-v</td>" not in page


def assert_fits(code):
    Path("table.tex").write_text(code, "ascii")
    opening = r"\documentclass[twocolumn]{article}\usepackage{booktabs}\begin{document}"
    Path("paper.tex").write_text(opening + r"x\input{table}\end{document}")
    assert run_process(["pdflatex", "-interaction=batchmode", "paper"]).returncode == 0
    assert not re.search("Overfull|too large", Path("paper.log").read_text("latin-1"))


@needs_latex
def test_every_table_fits_a_page_of_two_columns(ordinary):
    worlds = [environment(f"iid (variances={10**-n:g}, gaps=0.1)") for n in range(5)]
    many = Study(results_of(grid([*worlds, minimax()], SIXTEEN, [100, 1000])))
    tables = [*build_tables([Study(ordinary), many]), *build_tables([many], only=("results",))]
    assert_fits(as_latex([each.for_reading for each in tables]))


def test_every_built_in_has_a_printed_name_of_its_own():
    assert PRINTED_NAMES.keys() == PROFILES.keys()
    assert len(set(PRINTED_NAMES.values())) == len(PROFILES)


def test_a_terminal_opens_with_the_results(ordinary, monkeypatch):
    piped = table(ordinary, "--algorithms", "ucb-v")
    monkeypatch.setattr("bandit_cli.cli.reporting.terminal_width", lambda: 100)
    screen = table(ordinary, "--algorithms", "ucb-v")
    assert screen.index("ordinary: regret at T") < screen.index("Table 1")
    assert "Paired comparison" in piped and "Paired comparison" not in screen
    assert table(ordinary, "--algorithms", "ucb-v", "--all") == piped
    untested = table(ordinary, "--algorithms", "twin")
    assert "not tested" not in untested and "`bandit reproduce`" in untested


@pytest.mark.parametrize(
    ("kinds", "words"),
    [
        (["dmed", "ucb1", "lb-inf-v", "exp3"], "for dmed. Of those that have one, lb-inf-v has"),
        (["dmed", "ucb1"], "for dmed, nor for the others"),
        (["exp3", "dmed"], None),
    ],
)
def test_a_leader_without_a_guarantee_is_pointed_out(kinds, words):
    results = results_of(grid([environment("coins")], list(map(algorithm, kinds)), [100]))
    results.runs["regret"] = results.runs["algorithm"].map(kinds.index) + 1.0
    ((sentence,),) = [each.sentences for each in algorithm_answers(Study(results))]
    assert words in sentence if words else "guarantee" not in sentence


@pytest.fixture(scope="module")
def two():
    return results_of(grid([minimax()], SIXTEEN[:2]))


def measured(figure):
    return next(x for x in figure.axes[0].lines if x.get_label() == "lb-inf-v").get_xydata().T


@pytest.mark.parametrize("linear", [False, True])
def test_the_y_axis_fits_what_is_in_view(two, linear):
    figure = two.plot("curve", xlim=(1, 30), linear=linear, algorithms="lb-inf-v", band="none")
    rounds, regrets = measured(figure)
    low, high = figure.axes[0].get_ylim()
    shown = regrets[rounds <= 30]
    assert low <= shown.min() and shown.max() <= high < 1.6 * shown.max() < regrets.max()


@pytest.mark.parametrize(("kind", "name"), [("growth", "T"), ("ratio", "T"), ("curve", "t")])
def test_regret_is_divided_by_a_formula(two, kind, name):
    x, whole = measured(two.plot(kind.replace("ratio", "growth")))
    figure = two.plot(kind, per=f"sqrt(K * {name})")
    np.testing.assert_allclose(measured(figure)[1], whole / np.sqrt(3 * x))
    assert figure.axes[0].get_ylabel().endswith(f" / √(K·{name})")
    if kind == "growth":
        (lower,) = [each for each in figure.axes[0].lines if each.get_label() == "_lower bound"]
        np.testing.assert_allclose(lower.get_ydata(), 1 / 20)


@pytest.mark.parametrize(
    ("kind", "per", "cause"),
    [
        ("growth", "sum(gaps)", "`gaps` is not known"),
        ("growth", "T - 1000", "must be positive"),
        ("curve", "k", "unknown name `k`"),
        ("tail", "T", "not for tail"),
    ],
)
def test_a_bad_divisor_is_refused(two, kind, per, cause):
    with pytest.raises(InputError, match=cause):
        two.plot(kind, per=per)


def lightness(colour):
    """This is CIE's L*, which a print in grey keeps."""
    light = [x / 12.92 if x < 0.04045 else ((x + 0.055) / 1.055) ** 2.4 for x in to_rgb(colour)]
    return max(116 * np.cbrt(np.dot(light, [0.2126, 0.7152, 0.0722])) - 16, 0)


@pytest.mark.parametrize(("count", "least"), [(2, 15), (4, 8)])
def test_a_few_algorithms_differ_in_grey(count, least):
    rng = np.random.default_rng(0)
    for _ in range(200):
        chosen = map(str, rng.choice(list(PROFILES), count, replace=False))
        greys = [lightness(x.colour) for x in styles(list(map(algorithm, chosen))).values()]
        assert all(abs(a - b) >= least for a, b in combinations(greys, 2))
