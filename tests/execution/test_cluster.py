"""A real Dask cluster on the loopback interface, whose workers cannot see the driver's files."""

import os
import socket
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psutil
import pytest
from distributed import Client, LocalCluster
from pandas.testing import assert_frame_equal

import bandit_cli
from bandit_cli.config.experiment import load_experiment
from bandit_cli.runner import run_experiment
from tests.execution.test_interruptions import FRAGILE, SLEEPER
from tests.plugins.test_namespaces import write_plugin
from tests.support import COIN, config, invoke, wait_for, write_config


@contextmanager
def own_cluster(folder, **size):
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(folder)}
    with (
        LocalCluster(**{"threads_per_worker": 1} | size, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def client(tmp_path):
    with own_cluster(tmp_path, n_workers=2) as client:
        yield client


@pytest.mark.heavy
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
        psutil.Process(int(busy[0].suffix[1:])).parent().kill()
        (tmp_path / "slow").unlink()

    killer = threading.Thread(target=kill_a_worker)
    killer.start()
    outcome = run_experiment(experiment, tmp_path / "remote", client=client)
    killer.join()
    assert outcome.failure is None
    assert not (tmp_path / "slow").exists()
    assert_frame_equal(outcome.results.curves, expected.curves, check_exact=True)


@pytest.mark.slow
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


@pytest.mark.slow
def test_threads_keep_plugins_apart_and_a_crash_costs_no_worker(tmp_path):
    names = [write_plugin(f"folder{arm}", arm) for arm in range(2)]
    (tmp_path / "fragile.py").write_text(FRAGILE)
    given = config(algorithms=[*names, "fragile.py:Fragile"], seeds=8)
    with own_cluster(tmp_path, n_workers=1, threads_per_worker=2) as client:
        before = client.run(os.getpid)
        with pytest.raises(bandit_cli.RunError, match="process died with status 1, 3 times"):
            bandit_cli.run(given, client=client)
        assert client.run(os.getpid) == before
    expected = bandit_cli.run(given | {"algorithms": names}, "local", jobs=1)
    assert_frame_equal(bandit_cli.load("results").curves, expected.curves, check_exact=True)


@pytest.mark.slow
def test_an_adaptive_cluster_grows_from_nothing_and_may_lose_every_worker(tmp_path, capfd):
    (tmp_path / "sleeper.py").write_text(SLEEPER)
    (tmp_path / "t.csv").write_text("a,b\n0.1,0.7\n0.9,0.2\n0.3,0.5\n")
    (tmp_path / "slow").touch()
    table = {"type": "table", "path": "t.csv", "order": "cycle"}
    given = config(environments=[table], algorithms=["sleeper.py:Sleeper"], seeds=96, horizons=999)
    messages = []

    def has_said(text):
        messages.append(capfd.readouterr().err)
        return text in "".join(messages)

    with own_cluster(tmp_path, n_workers=0) as client, ThreadPoolExecutor(1) as pool:
        adaptive = client.cluster.adapt(minimum=0, maximum=2, interval="200ms")
        running = pool.submit(bandit_cli.run, given, client=client)
        try:
            wait_for(lambda: len(client.nthreads()) == 2 and has_said("Workers have joined"))
            adaptive.stop()
            client.cluster.scale(0)
            wait_for(lambda: has_said("no workers left; waiting"))
        finally:
            (tmp_path / "slow").unlink()
            client.cluster.scale(1)
        curves = running.result(timeout=120).curves
    assert_frame_equal(curves, bandit_cli.run(given, "local", jobs=1).curves, check_exact=True)
