"""A real Dask cluster on the loopback interface, whose workers cannot see the driver's files."""

import socket
import sys
import threading

import psutil
import pytest
from distributed import Client, LocalCluster
from pandas.testing import assert_frame_equal

import bandit_cli
from bandit_cli.config.experiment import load_experiment
from bandit_cli.execution.runner import run_experiment
from tests.execution.test_interruptions import SLEEPER
from tests.support import COIN, config, invoke, wait_for, write_config


@pytest.fixture
def client(tmp_path):
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_files_are_sent_and_a_killed_worker_changes_no_number(client, tmp_path):
    (tmp_path / "sleeper.py").write_text(SLEEPER)
    (tmp_path / "t.csv").write_text("a,b\n0.1,0.7\n0.9,0.2\n0.3,0.5\n")
    table = {"type": "table", "path": "t.csv", "order": "cycle"}
    given = config(environments=[COIN, table], algorithms=["sleeper.py:Sleeper", "lb-inf-v"])
    given |= {"seeds": 20, "horizons": 2000}
    expected = bandit_cli.run(given, "local", jobs=1)
    experiment = load_experiment(given)
    for name in ("sleeper.py", "t.csv"):
        (tmp_path / name).unlink()
    (tmp_path / "slow").touch()

    def kill_a_worker():
        busy = wait_for(lambda: list(tmp_path.glob("busy.*")))
        psutil.Process(int(busy[0].suffix[1:])).kill()
        (tmp_path / "slow").unlink()

    killer = threading.Thread(target=kill_a_worker)
    killer.start()
    outcome = run_experiment(experiment, tmp_path / "remote", client=client)
    killer.join()
    assert outcome.failure is None
    assert not (tmp_path / "slow").exists()
    assert_frame_equal(outcome.results.curves, expected.curves, check_exact=True)


def test_the_command_the_api_and_a_worker_of_another_version(client, tmp_path):
    options = ["run", write_config(tmp_path), "--scheduler", client.scheduler.address]
    assert invoke(*options).exit_code == 0
    through_api = bandit_cli.run(config(), "api", client=client)
    assert_frame_equal(bandit_cli.load("results").curves, through_api.curves, check_exact=True)

    client.run(lambda: setattr(__import__("bandit_cli"), "__version__", "0.0.1"))
    result = invoke(*options, "--force")
    assert result.exit_code == 1
    assert "a worker has bandit-regret 0.0.1" in result.stderr


def test_an_unreachable_scheduler(tmp_path, monkeypatch):
    monkeypatch.setattr("bandit_cli.execution.cluster._CONNECT_SECONDS", 1)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        result = invoke("run", write_config(tmp_path), "--scheduler", address)
    assert result.exit_code == 2
    assert f"cannot reach a Dask scheduler at {address}" in result.stderr
    assert not (tmp_path / "results").exists()


def test_without_dask_the_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "[cluster]" in invoke("run", write_config(tmp_path), "--scheduler", "unused").stderr
