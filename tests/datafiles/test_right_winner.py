"""Files from which a plain reading would name the wrong arm. All data are made up."""

import json
import shlex
import sqlite3
from contextlib import closing
from decimal import Decimal
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pyarrow import feather
from scipy import stats

from bandit_cli import InputError
from bandit_cli.config.experiment import load_experiment
from bandit_cli.execution.describing import outline_record
from bandit_cli.guessing.direction import likely_direction
from bandit_cli.reporting.tables.arms import ArmRanking
from tests.support import config, invoke

LOG = {"type": "log", "arm": "arm", "value": "y", "values": "reward", "scale": "minmax"}
AMOUNTS = [2.345, 3, 1.655, 4, 2]  # for A, B, A, B and A


def variant(entry):
    return load_experiment(config(environments=[entry], horizons=3)).environments[0]


def means(model):
    return {name: pytest.approx(mean) for name, _, mean in model.tallies()}


def read(entry=LOG, **keys):
    return variant(entry | keys).entry.model


def init(*options, path="d.csv"):
    """Return what it printed, and the entry that it wrote, if any."""
    Path("d.yaml").unlink(missing_ok=True)
    result = invoke("init", "--data", path, *options)
    assert result.exit_code == (0 if Path("d.yaml").exists() else 2)
    written = result.exit_code == 0 and load_experiment("d.yaml").environments[0].entry.model
    return result.stderr, written


def offered(message):
    """Return the options of each command that an error offers."""
    return [shlex.split(x)[4:] for x in message.splitlines() if x.startswith("  bandit init")]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("d.xlsx")
    return "d.xlsx"


@pytest.mark.parametrize(("text", "value"), [("1.000,00", 1000), ("3,5", 3.5), ("1,000.5", 1000.5)])
@pytest.mark.parametrize("kind", ["xlsx", "json", "list", "frame", "decimal", "parts"])
def test_a_stored_number_is_never_read_as_text(kind, text, value):
    arms, cells = list("ABABAB"), [*AMOUNTS, text]
    columns = {"arm": arms, "y": cells}
    if kind == "xlsx":
        keys = {"path": workbook(s=[["arm", "y"], *zip(arms, cells, strict=True)])}
    elif kind == "json":
        Path("d").write_text(json.dumps(pd.DataFrame(columns).to_dict("records")))
        keys = {"path": "d"}
    elif kind == "decimal":
        numbers = pa.array(Decimal(str(x)) for x in [*AMOUNTS, value])
        pq.write_table(pa.table({"arm": arms, "y": numbers, "unused": [text] * 6}), "d")
        keys = {"path": "d"}
    elif kind == "parts":
        Path("d").mkdir()
        pq.write_table(pa.table({"arm": arms[:5], "y": AMOUNTS}), "d/0.parquet")
        pq.write_table(pa.table({"arm": ["B"], "y": [text]}), "d/1.parquet")
        keys = {"path": "d"}
    else:
        keys = {"data": columns if kind == "list" else pd.DataFrame(columns)}
    assert means(read(**keys)) == {"A": 2, "B": (7 + value) / 3}


def two_groups(column, groups=("x", "y")):
    """B wins in each group, by 0.8 to 0.7 and 0.3 to 0.2, and A wins overall by 0.6 to 0.4."""
    cells = [(0, "A", 20, 14), (0, "B", 5, 4), (1, "A", 5, 1), (1, "B", 20, 6)]
    counts = [(groups[g], arm, n, k) for g, arm, n, k in cells]
    log = [(g, arm, int(i < k)) for g, arm, n, k in counts for i in range(n)]
    return (
        pd.DataFrame(log, columns=[column, "variant", "converted"]),
        pd.DataFrame(counts, columns=[column, "variant", "visitors", "conversions"]),
    )


@pytest.mark.parametrize("shape", [0, 1])
@pytest.mark.parametrize(
    ("column", "groups"), [("experiment", "xy"), ("test_id", (7, 8)), ("stone size", "xy")]
)
def test_groups_are_not_pooled_without_a_question(shape, column, groups):
    two_groups(column, groups)[shape].to_csv("d.csv", index=False)
    message, written = init()
    assert not written and f"`{column}`" in message
    one, together = offered(message)
    assert means(init(*one)[1]) == {"A": 0.7, "B": 0.8}
    pooled = init(*together)[1]
    assert means(pooled) == {"A": 0.6, "B": 0.4}
    assert f"`{column}`" in pooled.sample().doubts[0]


@pytest.mark.parametrize("column", ["metric", "what"])
def test_metrics_are_not_pooled_without_a_question(column):
    rows = [
        (arm, "signed_up", y) for arm, y in zip("AB" * 4, [0, 1, 0, 1, 1, 0, 0, 1], strict=True)
    ]
    rows += [(arm, "seconds", y) for arm, y in zip("AB" * 4, [50, 20, 70, 30] * 2, strict=True)]
    pd.DataFrame(rows, columns=["variant", column, "value"]).to_csv("d.csv", index=False)
    message, written = init()
    assert not written and f"`{column}`" in message
    assert means(init("--where", f"{column}=signed_up")[1]) == {"A": 0.25, "B": 0.75}


def test_a_covariate_that_changes_nothing_raises_no_question():
    rng = np.random.default_rng(0)
    data = {"variant": rng.choice(list("AB"), 400), "device": rng.choice(list("xyz"), 400)}
    pd.DataFrame(data | {"click": rng.integers(0, 2, 400)}).to_csv("d.csv", index=False)
    assert init()[1].sample().doubts == []


def test_where_matches_numbers_dates_and_lists_far_down_a_file():
    n = np.arange(3000)
    data = pd.DataFrame({"arm": n % 2, "y": n, "dose": n // 1000 / 2, "day": n // 1500})
    data["day"] = pd.Timestamp("2025-03-01") + pd.to_timedelta(data["day"], "D")
    data.to_csv("d.csv", index=False)
    for place in ({"data": data}, {"path": "d.csv"}):
        assert means(read(**place, where={"dose": 1})) == {"0": 2499, "1": 2500}
        both = {"dose": [0, 0.5], "day": "2025-03-02"}
        assert means(read(**place, where=both)) == {"0": 1749, "1": 1750}
        with pytest.raises(InputError, match="no row has `3` in column `dose`"):
            read(**place, where={"dose": [1, 3]})
        with pytest.raises(InputError, match="no row meets all"):
            read(**place, where={"dose": 0, "day": "2025-03-02"})


def test_a_key_of_where_is_no_arm_of_a_table():
    data = {"wave": [5, 5, 9, 9], "a": [1, 3, 0, 0], "b": [2, 4, 0, 0]}
    table = read(
        {"type": "table", "scale": "minmax", "order": "cycle"}, data=data, where={"wave": 5}
    )
    assert means(table) == {"a": 2, "b": 3}


DAYS = "day,red,green\n2025-03-01,4,6\n2025-03-02,6,5\n2025-03-03,2,10\n"
COUNTS = "variant,visitors,conversions\nA,1000,50\nB,1200,84\nC,800,46\n"
RATES = {"A": 0.05, "B": 0.07, "C": 0.0575}


@pytest.mark.parametrize(
    ("content", "right"),
    [
        (f"{DAYS}Mean,4,7\nSD,2,2.6\n", {"red": 4, "green": 7}),
        (f"{DAYS}n,3,3\nAverage,4,7\nWobble,1,1\n", {"red": 4, "green": 7}),
        (f"{COUNTS}Mean,1000,60\nStd,200,21\n", RATES),
        (f"{COUNTS}Total,3000,180\nAverage,1000,60.0\nSD,163.3,17.05\n", RATES),
        (f"{COUNTS}Average,300,30\n", RATES | {"Average": 0.1}),
        (f"{COUNTS}SD,500,50\n", RATES | {"SD": 0.1}),
        ("arm,score\nA,1\nB,2\nA,3\nB,6\nMean,3\nSt. dev.,2.16\n", {"A": 2, "B": 4}),
    ],
    ids=range(7),
)
def test_closing_statistics_are_no_data(content, right):
    Path("d.csv").write_text(content)
    assert means(init()[1]) == right


def test_a_name_below_a_mean_is_refused():
    Path("d.csv").write_text(f"{COUNTS}Mean,1000,60\nD,900,90\n")
    assert "`D` may be data" in init()[0]


@pytest.mark.parametrize("is_long", [False, True])
def test_paired_rows_are_compared_as_pairs(is_long):
    rng = np.random.default_rng(0)
    first = rng.integers(100, 900, 400)
    data = pd.DataFrame({"subject": range(400), "A": first, "B": first + rng.integers(1, 4, 400)})
    entry = {"type": "table", "data": data, "values": "reward", "scale": "minmax"}
    if is_long:
        entry = LOG | {
            "data": data.melt("subject", var_name="arm", value_name="y").sample(
                frac=1, random_state=0
            )
        }
    arms = ArmRanking(outline_record(variant(entry)))
    lead, exact = arms.lead_over(arms.names.index("A")), stats.ttest_rel(data.B, data.A)
    assert (lead.low, lead.high) == pytest.approx(exact.confidence_interval(), abs=0.02)


def test_equal_pairs_seldom_look_different():
    rng, trials = np.random.default_rng(1), 200

    def is_settled():
        data = rng.lognormal(0, 1, (12, 2)) + 100 * rng.random((12, 1))
        entry = {"type": "table", "data": data, "scale": "minmax"}
        return not ArmRanking(outline_record(variant(entry))).close

    assert sum(is_settled() for _ in range(trials)) <= 0.05 * trials + 2 * np.sqrt(0.0475 * trials)


def test_running_levels_are_asked_about_and_a_shared_trend_is_not():
    rng = np.random.default_rng(0)
    noise, dates = rng.normal(size=(60, 3)), pd.date_range("2025", periods=60, name="date")
    pd.DataFrame(100 + noise.cumsum(axis=0), dates, list("abc")).to_csv("d.csv")
    message, written = init()
    assert not written and "running levels" in message
    assert "running levels" in init(*offered(message)[0])[1].sample().doubts[0]
    pd.DataFrame(100 + noise + np.arange(60)[:, None], dates, list("abc")).to_csv("d.csv")
    assert init()[1].sample().doubts == []


@pytest.mark.parametrize("words", [("better", "none", "worse"), ("1_yes", "0_no", "0_no")])
def test_outcomes_in_words(words):
    rows = zip("ABABABAB", np.take(words, [0, 0, 1, 0, 2, 1, 1, 0]), strict=True)
    pd.DataFrame(rows, columns=["treatment", "outcome"]).to_csv("d.csv", index=False)
    message, written = init()
    assert not written and all(each in message for each in words)
    assert means(init(*offered(message)[0])[1]) == {"A": 0.25, "B": 0.75}
    both = init("--success", words[0].upper(), "--success", words[1])[1]
    assert means(both)["B"] == 1
    assert "no row has `beter`" in init("--value", "outcome", "--success", "beter")[0]


@pytest.mark.parametrize(("outcomes", "name"), [(("cured", "ill"), "Rate"), ((1, 0), "n")])
def test_a_table_of_frequencies(outcomes, name):
    data = {"treatment": list("AABB"), "outcome": outcomes * 2, name: [80, 20, 50, 150]}
    pd.DataFrame(data).to_csv("d.csv", index=False)
    assert init(*offered(init()[0])[0])[1].tallies() == [("A", 100, 0.8), ("B", 200, 0.25)]
    blind = init("--value", "outcome", "--success", str(outcomes[0]))[0].splitlines()
    assert blind[-2].startswith("A and B share") and f"`{name}` may say how many" in blind[-1]


def test_levels_in_a_log_or_in_counts_are_doubted():
    rng = np.random.default_rng(0)
    walk = pd.DataFrame({"arm": ["A"] * 50 + ["B"] * 40, "y": 50 + rng.normal(size=90).cumsum()})
    assert "running levels" in read(data=walk).sample().doubts[0]
    assert read(data=walk.sort_values("y")).sample().doubts == []
    daily = pd.DataFrame({"n": rng.integers(90, 110, 12), "k": rng.integers(5, 15, 12)})
    entry, arms = {"type": "counts", "arm": "arm", "trials": "n", "successes": "k"}, list("AB") * 6
    assert read(entry, data=daily.assign(arm=arms)).sample().doubts == []
    totals = daily.groupby(arms).cumsum().assign(arm=arms)
    assert "running totals" in read(entry, data=totals).sample().doubts[0]


def test_a_broken_pair_that_changes_the_winner_is_a_doubt():
    rows = [(n, arm, 10 + n + (arm == "B")) for n in range(8) for arm in "AB"] + [(8, "A", 90)]
    (doubt,) = read(data=pd.DataFrame(rows, columns=["subject", "arm", "y"])).sample().doubts
    assert "8 of the 9" in doubt and "`B` is best" in doubt


def test_rows_that_are_metrics_are_not_averaged():
    Path("d.csv").write_text(",a,b\naccuracy,0.9,0.8\nrecall,0.8,0.7\nlog_loss,0.2,0.6\n")
    message, written = init("--table")
    assert not written and means(init(*offered(message)[0])[1]) == {"a": 0.9, "b": 0.8}


def test_a_blank_outcome_is_no_failure():
    data = {"arm": list("ABAB"), "y": ["won", "won", None, "lost"]}
    with pytest.raises(InputError, match=r"row 3.*blank"):
        read(data=data, success="won")
    assert means(read(data=data, success="won", missing="drop")) == {"A": 1, "B": 0.5}


def test_each_sheet_is_an_arm():
    control = [["Title"], [], ["day", "Purchases"], [1, 3], [2, 5], ["Total", 8]]
    test, summary = [["purchases"], [6], [5.5], [6.5]], [["purchases"], [26]]
    path = workbook(control=control, notes=[["Read me"]], test=test, Summary=summary)
    assert ["--arm-per-sheet"] in offered(init(path=path)[0])
    message, written = init("--arm-per-sheet", "--value", "purchases", path=path)
    assert means(written) == {"control": 4, "test": 6} and "left out the sheet `notes`" in message
    workbook(a=[["y"], [1]], b=[["y"], [1], ["x"], [2]])
    with pytest.raises(InputError, match="sheet `b`, row 3"):
        read({"type": "log", "path": path, "sheet": "each", "value": "y", "values": "loss"})


def test_a_guessed_direction_stands_in_the_answer():
    Path("d.csv").write_text("spray,insects\nA,12\nB,2\nA,14\nB,4\n")
    last = init()[0].splitlines()[-1]
    assert last.startswith("A has") and "GUESS" in last and "--better lower" in last
    message, written = init("--better", "lower")
    (line,) = [x for x in Path("d.yaml").read_text("utf-8").splitlines() if "  values:" in x]
    assert written.values == "loss" and "GUESS" not in line
    assert message.splitlines()[-1].startswith("B has")


@pytest.mark.parametrize(
    ("name", "success", "direction"),
    [
        ("load_time_ms", (), "loss"),
        ("time_on_page", (), "reward"),
        ("crash_free", (), "reward"),
        ("status", ("died",), "loss"),
        ("churn", ("Yes",), "loss"),
        ("churn", ("stayed",), "reward"),
    ],
)
def test_the_likely_direction(name, success, direction):
    assert likely_direction([name], success) == direction


def test_users_in_two_arms_are_noted_and_kept():
    data = {"user_id": [1, 2, 3, 3, 4, 4, None, None], "arm": list("ABABABAB"), "y": [0, 1] * 4}
    model = read(data=data)
    assert "2 values of `user_id` are in more than one arm" in "".join(model.notes())
    assert [count for _, count, _ in model.tallies()] == [4, 4]


def test_a_delta_table_follows_its_log():
    Path("d/_delta_log").mkdir(parents=True)
    parts = [("z", "B", {"y": [1, 1]}), ("m", "A", {"y": [0, 1], "more": ["x", "x"]})]
    for n, (name, arm, columns) in enumerate(parts):
        pq.write_table(pa.table(columns), f"d/{name}.parquet")
        added = {"add": {"path": f"{name}.parquet", "partitionValues": {"arm": arm}}}
        Path(f"d/_delta_log/{n:020}.json").write_text(json.dumps(added))
    assert read(path="d").tallies() == [("B", 2, 1), ("A", 2, 0.5)]


def test_a_dictionary_of_string_views():
    arms = pa.DictionaryArray.from_arrays(
        pa.array([0, 1, 1], pa.uint32()), pa.array(["A", "B"], pa.string_view())
    )
    feather.write_feather(pa.table({"arm": arms, "y": [0, 1, 2]}), "d", "uncompressed")
    assert means(read(path="d")) == {"A": 0, "B": 1.5}


def test_a_format_that_is_not_read_is_named():
    with closing(sqlite3.connect("d.db")) as database:
        database.execute("create table events (arm text)")
    with pa.ipc.new_stream("d.arrows", pa.schema([("arm", pa.string())])):
        pass
    for path, name in (("d.db", "a SQLite database"), ("d.arrows", "an Arrow stream")):
        with pytest.raises(InputError, match=f"{name}.*export"):
            read(path=path)
    Path("d.csv").write_text("ORCL,MSFT\n0.1,0.2\n")
    assert read({"type": "table", "order": "cycle"}, path="d.csv").arm_names() == ["ORCL", "MSFT"]
