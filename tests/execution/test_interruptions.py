"""Real processes, really stopped. Each must end with the numbers of an unbroken run."""

import _thread
import os
import signal
import subprocess
import sys

import pandas as pd
import psutil
import pytest
from pandas.testing import assert_frame_equal

import bandit_cli
from bandit_cli.execution.interrupts import interrupts_deferred, reliable_interrupts
from tests.support import COMMAND, config, invoke, launch, run_process, wait_for, write_config

resource = pytest.importorskip("resource", reason="these need POSIX signals and limits")

# Time, not work, makes these runs long, and only while the file `slow` exists.
SLEEPER = """
import os, time
from pathlib import Path

class Sleeper:
    def __init__(self, arms, horizon, rng):
        self.arms, self.rng = arms, rng

    def select(self):
        if os.path.exists("slow"):
            Path(f"busy.{os.getpid()}").touch()
            time.sleep(0.002)
        return int(self.rng.integers(self.arms))

    def update(self, arm, loss):
        pass

    def __setstate__(self, saved):
        vars(self).update(saved, restored=saved.get("restored", 0) + 1)
        if self.restored > 1:  # the driver has had this block back
            Path("resumed").touch()
"""
LONG = {"seeds": 16, "horizons": 3000, "algorithms": ["sleeper.py:Sleeper", "lb-inf-v"]}


@pytest.fixture
def running(tmp_path):
    """A driver with two busy workers, and those workers."""
    (tmp_path / "sleeper.py").write_text(SLEEPER)
    (tmp_path / "slow").touch()
    driver = launch("run", write_config(tmp_path, **LONG), "-j", 2)
    wait_for(lambda: len(list(tmp_path.glob("busy.*"))) == 2)
    yield driver, [psutil.Process(int(path.suffix[1:])) for path in tmp_path.glob("busy.*")]
    if driver.poll() is None:
        os.killpg(driver.pid, signal.SIGKILL)
    driver.wait()


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def finish(tmp_path):
    (tmp_path / "slow").unlink(missing_ok=True)
    result = run_process([*COMMAND, "run", "trial.yaml", "-j", 1])
    assert result.returncode == 0, result.stderr
    return result.stderr


def assert_unbroken(**changes):
    expected = bandit_cli.run(config(**changes), "unbroken", jobs=1).curves
    assert_frame_equal(pd.read_parquet("results/trial/curves.parquet"), expected, check_exact=True)


@pytest.mark.parametrize(
    "number",
    [
        pytest.param(signal.SIGINT, marks=pytest.mark.heavy),
        pytest.param(signal.SIGTERM, marks=pytest.mark.slow),
    ],
)
def test_ctrl_c_and_sigterm(running, tmp_path, number):
    driver, workers = running
    wait_for(lambda: list(tmp_path.glob("resumed")))
    os.killpg(driver.pid, number)
    messages = driver.communicate(timeout=60)[1]
    assert driver.returncode == 130
    assert "Traceback" not in messages
    assert all(map(is_gone, workers))
    assert "resumed in mid-run" in finish(tmp_path)
    assert_unbroken(**LONG)


@pytest.mark.parametrize("module", ["anything", "llvmlite.binding.ffi"])
def test_ctrl_c_in_a_finaliser_is_not_lost(module):
    source = "class Doomed:\n def __del__(self): raise_signal(2)"
    scope = {"__name__": module, "raise_signal": signal.raise_signal}
    exec(source, scope)
    with pytest.raises(KeyboardInterrupt), reliable_interrupts():
        scope["Doomed"]()
        wait_for(lambda: False, seconds=30)


def test_a_retry_that_comes_at_once_is_not_lost(monkeypatch):
    """On a busy machine it arrives before the hook that asked for it has returned."""
    start, started = _thread.start_new_thread, []

    def start_and_stall(*arguments):
        started.append(start(*arguments))
        if len(started) == 1:
            wait_for(lambda: len(started) > 1, seconds=30)

    class Doomed:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(_thread, "start_new_thread", start_and_stall)
    with pytest.raises(KeyboardInterrupt), reliable_interrupts():
        Doomed()
        wait_for(lambda: False, seconds=30)


def test_an_interrupt_that_is_still_owed_at_the_end_is_raised_there():
    with pytest.raises(KeyboardInterrupt), reliable_interrupts(), interrupts_deferred():
        signal.raise_signal(signal.SIGINT)
        has_gone_on = True
    assert has_gone_on


@pytest.mark.heavy
def test_a_killed_driver_resumes_in_mid_run(running, tmp_path):
    driver, workers = running
    wait_for(lambda: list(tmp_path.glob("results/trial/cache/*/*.paused")))
    driver.kill()
    wait_for(lambda: all(map(is_gone, workers)))
    assert "resumed in mid-run" in finish(tmp_path)
    assert not list(tmp_path.glob("results/trial/cache/*/*.paused"))
    assert_unbroken(**LONG)


@pytest.mark.slow
def test_a_compiled_run_resumes_in_mid_run(tmp_path):
    changes = {"seeds": 1, "horizons": 10**12, "checkpoints": 13}
    driver = launch("run", write_config(tmp_path, **changes))
    try:
        wait_for(lambda: list(tmp_path.glob("results/trial/cache/*/*.paused")))
    finally:
        os.killpg(driver.pid, signal.SIGINT)
    driver.communicate(timeout=60)
    assert driver.returncode == 130
    with launch("run", "trial.yaml") as again:
        announcement = again.stderr.readline()
        again.kill()
    assert "1 resumed in mid-run" in announcement


@pytest.mark.heavy
def test_a_killed_worker(running, tmp_path):
    driver, workers = running
    workers[0].kill()
    (tmp_path / "slow").unlink()
    assert "trying again" in driver.communicate(timeout=120)[1]
    assert driver.returncode == 0
    assert_unbroken(**LONG)


@pytest.mark.slow
def test_a_second_run_waits_for_the_first(running, tmp_path):
    second = launch("run", "trial.yaml", "--set", "seeds=17", "-j", 1)
    assert "Waiting for another run" in second.stderr.readline()
    (tmp_path / "slow").unlink()
    assert "2 runs to compute" in second.communicate(timeout=120)[1]
    assert "16 seeds" in running[0].communicate(timeout=60)[0]
    assert (running[0].returncode, second.returncode) == (0, 0)
    assert_unbroken(**LONG | {"seeds": 17})


@pytest.mark.heavy
@pytest.mark.parametrize("room", [2_000, 60_000], ids=["for the cache", "for the results"])
def test_a_full_disk(tmp_path, room):
    """A limit on file size makes writes fail part-way, as a full disk does."""
    changes = {"seeds": 32, "horizons": list(range(1000, 1100))}
    earlier = bandit_cli.run(config(), jobs=1).curves
    command = [*COMMAND, "run", write_config(tmp_path, **changes), "-j", 1]
    limit = (resource.RLIMIT_FSIZE, (room, room))
    result = run_process(command, preexec_fn=lambda: resource.setrlimit(*limit))
    assert result.returncode == 1
    assert "cannot write" in result.stderr
    assert "Traceback" not in result.stderr
    assert not list(tmp_path.glob("results/**/.*.draft"))
    assert_frame_equal(bandit_cli.load("results/trial").curves, earlier)
    assert ("3,200 cached" in finish(tmp_path)) == (room == 60_000)
    assert_unbroken(**changes)


FRAGILE = """
import os

class Fragile:
    def __init__(self, arms, horizon, rng):
        self.t = 0

    def select(self):
        if self.t == 150 and not os.path.exists("mended"):
            os._exit(1)
        return self.t % 3

    def update(self, arm, loss):
        self.t += 1
"""


@pytest.mark.slow
def test_three_deaths_keep_the_checkpoint(tmp_path, monkeypatch):
    monkeypatch.setattr("bandit_cli.execution.processes.SLICE_SECONDS", 0)
    (tmp_path / "fragile.py").write_text(FRAGILE)
    changes = {"algorithms": ["fragile.py:Fragile"]}
    assert "3 times in a row" in invoke("run", write_config(tmp_path, **changes), "-j", 2).stderr
    (tmp_path / "mended").touch()
    assert "4 resumed in mid-run" in finish(tmp_path)
    assert_unbroken(**changes)


@pytest.mark.heavy
def test_a_closed_pipe_skips_no_config(tmp_path):
    for name in "abc":
        write_config(tmp_path, name=name).rename(tmp_path / f"{name}.yaml")
    driver = launch("run", "a.yaml", "b.yaml", "c.yaml", stderr=subprocess.STDOUT)
    driver.stdout.close()
    assert driver.wait(timeout=120) == 0
    assert sorted(path.parent.name for path in tmp_path.glob("results/*/runs.parquet")) == [*"abc"]


HOLDER = """
import errno, fcntl, os, pathlib, socket, sys
from bandit_cli.storage import folder

def no_locks(*_):
    raise OSError(errno.ENOSYS, "this file system has no locks")

fcntl.flock, socket.gethostname, folder._LEASE_SECONDS = no_locks, lambda: sys.argv[1], 1
with folder.claimed(pathlib.Path("shared"), print):
    print("held", flush=True)
    os.kill(os.getpid(), 9)
"""


@pytest.mark.heavy
def test_without_locks_a_killed_holder_on_another_host_is_outwaited():
    first, second = (run_process([sys.executable, "-c", HOLDER, host]) for host in ("a", "b"))
    assert first.stdout == "held\n"
    assert second.stdout == "Waiting for another run to finish with shared\nheld\n"
