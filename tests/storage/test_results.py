import json
import shutil

import numpy as np
import pandas as pd
import pytest

import bandit_cli
from bandit_cli.reporting.study import Study
from tests.support import COIN, DATA, config, invoke, write_config

FILES = ["manifest.json", "runs.parquet", "curves.parquet"]


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(DATA / "format_1", tmp_path / "moved")


def test_format_1_opens_whole(folder):
    results = bandit_cli.load(folder)
    assert results.manifest["format_version"] == 1
    for name in ("runs", "curves"):
        pd.testing.assert_frame_equal(
            getattr(results, name), pd.read_parquet(folder / f"{name}.parquet")
        )
    assert len(results.runs) == 96
    for command in ("table", "verify"):
        assert invoke(command, folder).exit_code == 0


@pytest.mark.heavy
def test_format_1_is_drawn(folder):
    for command in ("plot", "report"):
        assert invoke(command, folder).exit_code == 0
    assert list(folder.glob("figures/curve_*.png"))
    assert "data:image/png" in (folder / "report.html").read_text("utf-8")


def test_format_2_opens_whole():
    folder = DATA / "format_2"
    results = bandit_cli.load(folder)
    assert results.manifest["format_version"] == 2
    for name in ("runs", "curves", "search"):
        pd.testing.assert_frame_equal(
            getattr(results, name), pd.read_parquet(folder / f"{name}.parquet")
        )
    assert results.summary()["seeds"].tolist() == [40, 32]
    for command in ("table", "verify"):
        result = invoke(command, folder)
        assert result.exit_code == 0
        assert "trivial" in result.stdout


def test_format_3_opens_whole():
    folder = DATA / "format_3"
    results = bandit_cli.load(folder)
    assert results.manifest["format_version"] == 3
    for name in ("runs", "curves", "search", "trace"):
        stored = pd.read_parquet(folder / f"{name}.parquet")
        pd.testing.assert_frame_equal(getattr(results, name), stored, check_dtype=name != "trace")
    table = invoke("table", folder)
    assert table.exit_code == 0
    assert "dynamic regret" in table.stdout


def test_columns():
    attacked = COIN | {
        "name": "attacked",
        "corruption": {"attack": "swap", "level": {"sweep": [2, 5]}},
    }
    learner = {"type": "lb-inf-v", "epsilon": {"sweep": [0.1]}}
    results = bandit_cli.run(
        config(environments=[COIN, attacked], algorithms=[learner, "exp3"]), jobs=1
    )
    curves, runs = results.curves, results.runs
    assert list(curves) == ["environment", "algorithm", "horizon", "seed", "t", "regret"]
    assert curves.query("t == 200")["regret"].tolist() == runs["regret"].tolist()
    by_environment = runs.groupby("environment", sort=False).first()
    np.testing.assert_array_equal(by_environment["corruption.level"], [np.nan, 2, 5])
    np.testing.assert_array_equal(by_environment["corruption"], [np.nan, 2, 5])
    assert runs["epsilon"].notna().tolist() == runs["beta"].notna().tolist()


def test_the_manifests_config_gives_the_same_results():
    first = bandit_cli.run(config(environments=[COIN | {"variances": {"sweep": [0, 0.1]}}]), jobs=1)
    again = bandit_cli.run(first.manifest["config"], "again", jobs=1)
    pd.testing.assert_frame_equal(first.curves, again.curves)


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("damage", ["truncated", "overwritten", "missing"])
def test_damage_gets_a_clear_message(folder, name, damage):
    path, content = folder / name, (folder / name).read_bytes()
    path.unlink()
    if damage != "missing":
        end = b"\0" * 300 + content[600:] if damage == "overwritten" else b""
        path.write_bytes(content[:300] + end)
    result = invoke("table", folder)
    assert result.exit_code == 2
    assert f"{name} is {'missing' if damage == 'missing' else 'damaged'}" in result.stderr


def test_files_of_two_runs_are_not_mixed():
    for output in ("a", "b"):
        bandit_cli.run(config(), output, jobs=1)
    shutil.copy("a/trial/curves.parquet", "b/trial")
    with pytest.raises(bandit_cli.InputError, match="different runs"):
        bandit_cli.load("b/trial")


def test_a_newer_format_is_neither_read_nor_overwritten(folder, tmp_path):
    newer = json.dumps({"format_version": 4})
    (folder / "manifest.json").write_text(newer)
    for arguments in (
        ["plot", folder],
        ["run", write_config(tmp_path, name="moved"), "-o", tmp_path],
    ):
        result = invoke(*arguments)
        assert result.exit_code == 2
        assert "format version 4" in result.stderr
    assert (folder / "manifest.json").read_text() == newer


def test_rows_in_any_order_give_the_same_curves(folder):
    expected = [cell.curves() for cell in Study(bandit_cli.load(folder)).cells]
    for name in ("runs", "curves"):
        path = folder / f"{name}.parquet"
        pd.read_parquet(path).sample(frac=1, random_state=0).to_parquet(path)
    np.testing.assert_equal([c.curves() for c in Study(bandit_cli.load(folder)).cells], expected)
    pd.read_parquet(path).iloc[1:].to_parquet(path)
    assert "some runs lack checkpoints" in invoke("verify", folder).stderr


@pytest.mark.parametrize("change", [{"algorithm": None}, {"algorithm": 7}, {"horizon": "x"}])
def test_curves_with_malformed_labels(folder, change):
    path = folder / "curves.parquet"
    pd.read_parquet(path).assign(**change).to_parquet(path)
    assert "curves.parquet is damaged" in invoke("table", folder).stderr
    pd.read_parquet(path).drop(columns="algorithm").to_parquet(path)
    assert "curves.parquet is damaged" in invoke("table", folder).stderr
