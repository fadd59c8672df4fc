"""`bandit init --data` reads a file right, or asks."""

import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from bandit_cli import InputError
from bandit_cli.config.experiment import load_experiment
from bandit_cli.execution.describing import environment_record
from tests.support import config, invoke

SHAPES = [
    ("round,arm,reward\n1,2,0\n2,1,1\n3,2,1\n4,1,1\n", {"2": 0.5, "1": 0}),
    ("userId,movieId,rating\n9,31,5\n4,31,3\n7,12,1\n", {"31": 0.25, "12": 1}),
    ("colour,latency\nred,0.5\nblue,0.2\nred,0.3\n", {"red": 0.4, "blue": 0.2}),
    ("variant,visitors,conversions\nred,4000,200\nblue,50,10\n", {"red": 0.95, "blue": 0.8}),
    ("variant,poor,fair,good\nA cat,2,1,1\nA dog,0,2,2\n", {"A cat": 5 / 8, "A dog": 1 / 4}),
]
TABLE = ("day,a cost,b cost\n1,0,10\n2,5,5\n3,10,6\n", {"a cost": 0.5, "b cost": 0.7})
RNG = np.random.default_rng(0)
KINDS = {  # of columns, with 24 rows
    "ab": list("AB") * 12,
    "xyz": list("xyz") * 8,
    "coded": [1, 2, 3, 4] * 6,
    "flag": [0, 1, 1, 1, 0, 0, 0, 1] * 3,
    "truth": [True, False, False] * 8,
    "id": RNG.permutation(900)[:24] + 2,
    "long id": RNG.permutation(900)[:24] * 997 + 10**5,
    "shuffled": RNG.permutation(24) + 1,
    "date": pd.date_range("2024", periods=24),
    "few": RNG.integers(0, 40, 24),
    "many": RNG.integers(500, 900, 24),
    "real": RNG.normal(30, 5, 24).round(2),
    "real too": RNG.normal(31, 5, 24).round(2),
    "words": ["better", "worse", "worse"] * 8,
}


def save(**kinds):
    pd.DataFrame({name: KINDS[kind] for name, kind in kinds.items()}).to_csv("d.csv", index=False)


def written(path="d.yaml"):
    return load_experiment(path).environments[0].entry.model


def assert_means(path, means):
    read = environment_record(load_experiment(path).environments[0], [])
    assert (read.regime, read.arm_names) == ("stochastic", list(means))
    np.testing.assert_allclose(read.means, list(means.values()), atol=1e-13)


@pytest.mark.parametrize(("content", "means"), SHAPES, ids=range(5))
def test_a_table_that_is_not_one_is_sent_to_init(content, means):
    Path("d.csv").write_text(content)
    with pytest.raises(InputError, match=r"this looks like.*`bandit init --data FILE`"):
        load_experiment(config(environments=[{"type": "table", "path": "d.csv"}]))
    assert invoke("init", "--data", "d.csv").exit_code == 0
    assert_means("d.yaml", means)


@pytest.mark.parametrize(("content", "means"), [*SHAPES[1:4], TABLE], ids=range(4))
def test_init_writes_a_config_that_loads(content, means):
    Path("my: #data.csv").write_text(content)
    assert invoke("init", "--data", "my: #data.csv", "new/c.yaml").exit_code == 0
    assert_means("new/c.yaml", means)
    text = Path("new/c.yaml").read_text("utf-8")
    assert "GUESS" in next(line for line in text.splitlines() if "  values:" in line)
    assert invoke("init", "--data", "my: #data.csv", "new/c.yaml").exit_code == 2


@pytest.mark.parametrize(
    ("kinds", "arm", "value"),
    [
        (
            {"user_id": "id", "at": "date", "group": "ab", "page": "ab", "converted": "flag"},
            "group",
            "converted",
        ),
        ({"visitor": "id", "variant": "ab", "clicks": "few"}, "variant", "clicks"),
        ({"users": "shuffled", "variant": "ab", "orders": "flag"}, "variant", "orders"),
        (
            {"ref": "long id", "test_group": "ab", "age": "few", "click": "truth"},
            "test_group",
            "click",
        ),
        ({"block": "coded", "feed": "xyz", "weight": "real"}, "feed", "weight"),
        ({"weight": "real", "block": "ab", "feed": "xyz"}, "feed", "weight"),
        ({"user_id": "id", "joke_id": "coded", "rating": "real"}, "joke_id", "rating"),
        ({"trt": "flag", "sex": "ab", "change": "real"}, "trt", "change"),
    ],
)
def test_a_clear_log(kinds, arm, value):
    save(**kinds)
    assert invoke("init", "--data", "d.csv").exit_code == 0
    groups = pd.read_csv("d.csv").groupby(arm, sort=False)[value]
    expected = [(str(name), len(each), pytest.approx(each.mean())) for name, each in groups]
    assert written().tallies() == expected


@pytest.mark.parametrize(
    "kinds",
    [
        {"date": "date", "old": "real", "new": "real too"},
        {"control": "flag", "treatment": "truth"},
    ],
)
def test_a_clear_table(kinds):
    save(**kinds)
    assert invoke("init", "--data", "d.csv").exit_code == 0
    assert written().arm_names() == list(kinds)[-2:]


@pytest.mark.parametrize(
    ("kinds", "listed"),
    [
        (
            {"userid": "id", "version": "ab", "day_1": "flag", "day_7": "truth"},
            "day_7 (2 values), day_1 (2 values)\n",
        ),
        (
            {"product": "xyz", "version": "ab", "converted": "flag"},
            "version (2 values), product (3 values)\n",
        ),
        ({"wool": "ab", "my tension": "xyz", "breaks": "few"}, "my tension (3 values)"),
        ({"group": "ab", "sessions": "many", "converted": "flag"}, "sessions"),
        (
            {"variant": "ab", "views": "many", "clicks": "few", "orders": "coded"},
            "orders (4 values)",
        ),
        ({"trt": "ab", "height": "real", "outcome": "words"}, "outcome (2 values) holds words"),
        ({"variant": "ab", "visitors": "long id", "orders": "coded"}, "--value orders\n"),
        ({"ServerID": "coded", "logged_in": "flag", "bought": "truth"}, "ServerID (4 values)"),
        ({"exposed": "flag", "bought": "truth"}, "--table"),
        ({"trt": "ab", "age": "few"}, "age"),
        ({"trt": "ab", "ref": "long id"}, "ref (24 values)"),
        ({"trt": "ab", "improved": "xyz", "Freq": "few"}, "Freq"),
        ({"dose_mg": "coded", "length": "real"}, "dose_mg (4 values)"),
        ({"speed": "real", "distance": "many"}, "--table"),
    ],
)
def test_in_doubt_it_asks_and_each_command_that_it_prints_works(kinds, listed):
    save(**kinds)
    result = invoke("init", "--data", "d.csv", "my config.yaml")
    assert (result.exit_code, list(Path().glob("*.yaml"))) == (2, [])
    assert listed in result.stderr
    commands = [line for line in result.stderr.splitlines() if line.startswith("  bandit init")]
    assert commands
    for command in commands:
        assert invoke(*shlex.split(command)[1:]).exit_code == 0
        assert len(written("my config.yaml").arm_names()) > 1
        Path("my config.yaml").unlink()


def test_it_ends_with_each_arm_and_drops_gaps_only_in_so_many_words():
    Path("d.csv").write_text("g,h,y\n" + "A,u,1\n" * 300 + "A,v,NA\nB,u,3\nB,v,4\n")
    result = invoke("init", "--data", "d.csv", "--arm", "g")
    assert result.stdout == "d.yaml\n"
    *_, heading, first, second, _ = map(str.split, result.stderr.splitlines())
    assert [heading, first, second] == [
        ["arm", "count", "mean"],
        ["B", "2", "3.5"],
        ["A", "300", "1"],
    ]
    assert "1 of `A`" in result.stderr
    assert written().missing == "drop"


def test_counts_with_names_of_their_own():
    Path("d.csv").write_text("layout,seen,bought\nold,400,20\nnew,500,50\n")
    assert "--arm layout --value bought --trials seen" in invoke("init", "--data", "d.csv").stderr
    invoke("init", "--data", "d.csv", "--value", "bought", "--trials", "seen")
    assert_means("d.yaml", {"old": 0.95, "new": 0.9})


@pytest.mark.parametrize("names", ["visitors,revenue,year", "awful,poor,good"])
def test_whole_numbers_are_not_always_successes_or_all_the_votes(names):
    Path("d.csv").write_text(f"variant,{names}\nA,900,70,2023\nB,800,90,2024\n")
    assert "not clear" in invoke("init", "--data", "d.csv").stderr


def test_it_asks_for_the_sheet():
    with pd.ExcelWriter("d.xlsx") as book:
        for sheet, arms in {"March": "AAB", "April": "CDD"}.items():
            pd.DataFrame({"arm": list(arms), "y": [0, 1, 1]}).to_excel(book, sheet_name=sheet)
    assert "(March, April)" in invoke("init", "--data", "d.xlsx").stderr
    assert invoke("init", "--data", "d.xlsx", "--sheet", "April").exit_code == 0
    assert written().arm_names() == ["C", "D"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--arm g", "--arm needs --data"),
        ("--data d.csv --table --arm group", "give no --arm"),
        ("--data d.csv --arm grop", "did you mean `group`"),
        ("--data d.csv --arm group --value group", "two purposes"),
    ],
)
def test_bad_options(options, message):
    save(group="ab", click="flag")
    result = invoke("init", *options.split())
    assert (result.exit_code, message in result.stderr) == (2, True)
