"""What is computed again, and what is not."""

import json
import re
import shutil
import sys

import pandas as pd
import pytest
from numba.core.registry import cpu_target
from pandas.testing import assert_frame_equal

import bandit_cli
from bandit_cli.execution import plan, staleness, work
from bandit_cli.simulation import loop, machine_code
from tests.support import COIN, COMMAND, ROOT, config, invoke, run_process, write_config

BOTH = ["lb-inf-v", "ucb1"]


@pytest.fixture
def computed(tmp_path):
    def run(*options, **changes):
        result = invoke("run", write_config(tmp_path, **changes), "-j", 1, *options)
        assert result.exit_code == 0, result.stderr
        return int(re.search(r"(\d+) runs? to compute", result.stderr)[1])

    return run


def curves(folder="results"):
    return pd.read_parquet(f"{folder}/trial/curves.parquet")


def test_only_new_work_is_computed(computed):
    assert computed(seeds=5) == 5
    assert computed(seeds=5) == 0
    assert computed(seeds=12) == 7
    assert computed(seeds=[11, 3]) == 0
    assert computed(seeds=12, horizons=[100, 200]) == 12
    assert computed(seeds=12, horizons=[100, 200], algorithms=BOTH) == 24
    assert computed("-o", "fresh", seeds=12, horizons=[100, 200], algorithms=BOTH) == 48
    assert_frame_equal(curves(), curves("fresh"), check_exact=True)
    assert computed("--force", seeds=5) == 5


def test_order_labels_and_spelling_do_not_matter(computed):
    computed(algorithms=BOTH)
    renamed = [{"type": "UCB1", "alpha": 2, "name": "u"}, {"type": "lb-inf-v", "name": "l"}]
    assert computed(algorithms=renamed, environments=[COIN | {"name": "coins"}]) == 0
    assert set(curves()["algorithm"]) == {"u", "l"}


def test_a_changed_parameter_is_noticed(computed):
    computed()
    assert computed(algorithms=[{"type": "lb-inf-v", "epsilon": 0.3}]) == 4
    assert computed(environments=[COIN | {"variances": 0.1}]) == 4
    assert computed(checkpoints=7) == 4


def test_a_changed_table_is_noticed(computed, tmp_path):
    table = {"environments": [{"type": "table", "path": "t.csv", "order": "cycle"}]}
    for content, runs in (("a,b\n.1,.2\n", 4), ("x;y\n0,1;0,2\n", 0), ("a,b\n.1,.3\n", 4)):
        (tmp_path / "t.csv").write_text(content)
        assert computed(**table) == runs


EDITS_IN_MID_PROCESS = """
import pathlib, sys, bandit_cli
helper = pathlib.Path("bandit_cli/algorithms/simplex.py")
helper.write_text(helper.read_text("utf-8").replace("below < u", "below < 1.0 - u"), "utf-8")
bandit_cli.run("trial.yaml", "loaded", jobs=2)
"""


@pytest.mark.heavy
def test_edits_to_the_package(tmp_path):
    package = tmp_path / "bandit_cli"
    shutil.copytree(ROOT / "bandit_cli", package)

    def edit(file, old, new):
        text = (package / file).read_text("utf-8")
        assert old in text
        (package / file).write_text(text.replace(old, new), "utf-8")

    path = write_config(tmp_path, algorithms=["exp3"], seeds=64, horizons=300_000)
    command = [*COMMAND, "run", path, "-j", 1]
    assert run_process(command).returncode == 0
    before = curves()

    edit("algorithms/simplex.py", '"""Pieces shared', '# A comment.\n"""Other words for pieces')
    edit("profiles/adversarial.py", "2√(KT log K)", "12345")
    edit("lanes/mistakes.py", "a field has no slices", "no field has slices")
    edit("compiling/messages.py", "cannot be compiled", "does not compile")
    result = run_process([*command, "--set", "seeds=65"])
    assert result.stderr == "trial: 1 run to compute, 64 cached\n"
    assert "12,345" in result.stdout

    # That process, and the workers that it starts, keep to the code that it had loaded.
    assert run_process([sys.executable, "-c", EDITS_IN_MID_PROCESS]).returncode == 0
    assert_frame_equal(curves("loaded"), before, check_exact=True)
    messages = run_process(command).stderr
    assert "Changed: bandit_cli/algorithms/simplex.py\n" in messages
    assert "64 runs to compute" in messages
    assert not curves().equals(before)


def test_the_libraries_versions_count(computed, tmp_path, monkeypatch):
    computed()
    newer = plan.simulator_parts() | {"numba": "numba 99"}
    for module in (plan, staleness):
        monkeypatch.setattr(module, "simulator_parts", lambda: newer)
    monkeypatch.setattr(plan, "_simulator_digest", plan._simulator_digest.__wrapped__)
    messages = invoke("run", "trial.yaml", "-j", 1).stderr
    assert "Changed: numba\ntrial: 4 runs to compute" in messages


def test_cached_runs_are_credited_to_the_machine_that_computed_them(computed, monkeypatch):
    there = json.loads(work.origin())
    there["machine"]["processor"] = "elsewhere"
    with monkeypatch.context() as patch:
        patch.setattr(work, "origin", lambda: json.dumps(there))
        computed(seeds=5)
    computed(seeds=7)
    manifest = bandit_cli.load("results").manifest
    assert manifest["machine"]["processor"] == "elsewhere"
    assert [origin["runs"] for origin in manifest["origins"]] == [5, 2]


def test_each_processor_has_its_own_kernel_files(monkeypatch):
    monkeypatch.setattr(machine_code, "entry_point", lambda _, __, fingerprint: fingerprint)
    codegen = cpu_target.target_context.codegen()
    here = machine_code.compile_once(loop.play, None, None)
    triple, name, features = codegen.magic_tuple()
    monkeypatch.setattr(codegen, "magic_tuple", lambda: (triple, name, f"{features},+more"))
    assert machine_code.compile_once(loop.play, None, None) != here


@pytest.mark.parametrize(
    "damage",
    [
        lambda b: b[:100],
        lambda b: b"",
        lambda b: b[:400] + b"x" * 9 + b[409:],
        lambda b: bytes(len(b)),
    ],
)
def test_a_damaged_cache_file_is_computed_again(computed, tmp_path, damage):
    computed(algorithms=BOTH)
    before, file = curves(), next(tmp_path.glob("results/trial/cache/*/*.finished"))
    file.write_bytes(damage(file.read_bytes()))
    assert computed(algorithms=BOTH) == 4
    assert_frame_equal(curves(), before, check_exact=True)


def test_another_experiment_of_the_same_name_destroys_nothing(computed, tmp_path):
    computed()
    before = curves()
    computed(seeds=8)
    assert not (tmp_path / "results/trial/earlier").exists()
    computed(seeds=4)
    computed(algorithms=["exp3"])
    kept = [
        bandit_cli.load(path).curves for path in sorted(tmp_path.glob("results/trial/earlier/*"))
    ]
    assert_frame_equal(kept[1], before)
    assert computed() == 0


def test_brief_cells_are_not_sent_to_workers(monkeypatch):
    monkeypatch.setattr("bandit_cli.execution.executor._WORTH_WORKERS_SECONDS", 0)
    monkeypatch.setattr("bandit_cli.execution.driver._SENDING_SECONDS", 1)  # for a busy machine
    monkeypatch.setattr("bandit_cli.execution.processes.LocalWorkers.submit", None)
    assert len(bandit_cli.run(config(horizons=[100, 200]), jobs=2).runs) == 8


@pytest.mark.heavy
def test_jobs_and_other_seeds_change_no_number(tmp_path):
    beta = COIN | {"name": "beta", "variances": 0.02}
    (tmp_path / "t.csv").write_text("a,b\n0.1,0.7\n0.9,0.2\n0.3,0.5\n")
    table = {"type": "table", "path": "t.csv", "order": "resample"}
    given = config(seeds=101, horizons=40_000, algorithms=BOTH, environments=[COIN, beta, table])
    one, two = (bandit_cli.run(given, f"j{jobs}", jobs) for jobs in (1, 2))
    assert_frame_equal(one.curves, two.curves, check_exact=True)
    alone = bandit_cli.run(given | {"seeds": [77]}, "alone").curves
    assert_frame_equal(
        alone, one.curves.query("seed == 77").reset_index(drop=True), check_exact=True
    )
