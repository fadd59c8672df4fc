"""The places that `run` is called from."""

import shutil
import sys

import pytest

from tests.support import COMMAND, ROOT, posix_only, run_process, write_config

SCRIPT = """
import multiprocessing
import bandit_cli

multiprocessing.set_start_method("spawn")
print("started")

class First:
    def __init__(self, arms, horizon, rng): pass
    def select(self): return 0
    def update(self, arm, loss): pass

environment = {"type": "stochastic", "means": [0.4, 0.5]}
config = dict(horizons=100, seeds=20, environments=[environment], algorithms=[First, "ucb1"])
print(len(bandit_cli.run(config, jobs=2).runs))
"""


@pytest.mark.heavy
@pytest.mark.parametrize(
    "arguments",
    [["script.py"], pytest.param(["-"], marks=pytest.mark.slow)],
    ids=["no main guard", "no file"],
)
def test_from_a_script_or_an_interactive_session(tmp_path, arguments):
    (tmp_path / "script.py").write_text(SCRIPT)
    result = run_process([sys.executable, *arguments], input=SCRIPT)
    assert result.stdout.split() == ["started", "40"], result.stderr


@posix_only
@pytest.mark.slow
def test_with_nowhere_to_keep_compiled_code(tmp_path):
    """Files stand where the cache folders would go, which stops even root."""
    package = tmp_path / "bandit_cli"
    shutil.copytree(ROOT / "bandit_cli", package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "simulation/__pycache__").touch()
    (tmp_path / "home").touch()
    env = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(tmp_path / "home"))
    result = run_process([*COMMAND, "run", write_config(tmp_path, algorithms=["ucb1"])], env)
    assert result.returncode == 0, result.stderr
    assert not list(tmp_path.rglob("*.nbi"))
