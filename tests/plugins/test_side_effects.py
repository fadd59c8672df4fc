"""Plug-ins that print, or that take their random numbers from elsewhere."""

from pathlib import Path

import pytest

from tests.support import COMMAND, invoke, run_process, write_config

PLUGIN = """
import os, random
import numpy as np
{top}

class Mine:
    def __init__(self, arms, horizon, rng):
        self.rng = {rng}

    def select(self):
        return int({draw})

    def update(self, arm, loss):
        pass
"""


def run_with(tmp_path, top="", rng="rng", draw="self.rng.integers(3)"):
    Path("mine.py").write_text(PLUGIN.format(top=top, rng=rng, draw=draw))
    return ["run", write_config(tmp_path, algorithms=["mine.py:Mine"], horizons=5)]


@pytest.mark.parametrize(
    ("habit", "warns"),
    [
        ({}, False),
        ({"rng": "np.random.default_rng(rng.integers(2**63))"}, False),
        ({"draw": "np.random.randint(3)"}, True),
        ({"draw": "random.randrange(3)"}, True),
        ({"rng": "np.random.default_rng()"}, True),
        ({"top": "SHARED = np.random.default_rng(1)", "rng": "SHARED"}, True),
    ],
    ids=str,
)
def test_randomness_from_elsewhere_gets_a_warning_also_from_the_cache(tmp_path, habit, warns):
    command = run_with(tmp_path, **habit)
    for _ in range(2):
        result = invoke(*command, "-j", 1)
        assert result.exit_code == 0
        assert result.stderr.count("do not come from `rng`") == warns


@pytest.mark.heavy
@pytest.mark.parametrize("jobs", [1, 2])
def test_what_a_plugin_prints_goes_to_standard_error(tmp_path, jobs):
    draw = "print('choosing') or os.write(1, b'by hand') * 0"
    result = run_process([*COMMAND, *run_with(tmp_path, "print('loading')", draw=draw), "-j", jobs])
    assert result.stdout.startswith("trial: 4 seeds")
    for word in ("loading", "choosing", "by hand"):
        assert word in result.stderr
        assert word not in result.stdout


def test_a_slow_plain_class_gets_one_note(tmp_path, monkeypatch):
    command = run_with(tmp_path, draw="0")
    assert "note" not in invoke(*command, "-j", 1).stderr
    for threshold in ("_SLOW_SECONDS", "_LONG_ENOUGH_TO_TIME"):
        monkeypatch.setattr(f"bandit_cli.execution.driver.{threshold}", 0)
    messages = invoke(*command, "-j", 1, "--set", "seeds=40").stderr
    assert messages.count("note: Mine takes") == messages.count("`@bandit_cli.compiled`") == 1
