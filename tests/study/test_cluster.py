"""Against a real scheduler and real workers, each a process of its own on loopback."""

import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from dffs.faults import InputError
from dffs.study import cluster
from dffs.study.folder import open_study
from dffs.study.runner import run_study
from tests.study.studies import results, run_in_threads, small_design

distributed = pytest.importorskip("distributed")

ROOT = Path(__file__).parents[2]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Loopback:
    def __init__(self):
        self.port, self.processes = free_port(), []
        self.address = f"tcp://127.0.0.1:{self.port}"

    def start(self, workers):
        # A scheduler would otherwise go on calling a dead worker for 30 seconds.
        scheduler = self._dask("scheduler", "--port", str(self.port), DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT="3s")
        started = [self._dask("worker", self.address, "--nthreads", "1", "--no-nanny") for _ in range(workers)]
        with distributed.Client(self.address, timeout=120) as client:
            if workers:
                client.wait_for_workers(workers, timeout=120)
        return scheduler, *started

    def _dask(self, *arguments, **settings):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *arguments, *local]
        self.processes.append(subprocess.Popen(command, cwd=ROOT, env=os.environ | settings, stderr=subprocess.DEVNULL))
        return self.processes[-1]


@pytest.fixture
def loopback():
    machines = Loopback()
    yield machines
    for process in machines.processes:
        process.kill()
        process.wait()


@pytest.mark.slow
def test_killing_one_of_two_workers_changes_no_result(loopback, tmp_path):
    design = small_design(runs=4, evaluations=2000)
    expected = results(run_in_threads(design, tmp_path / "local"))
    _scheduler, victim, survivor = loopback.start(workers=2)

    with cluster.cluster(loopback.address) as workers:
        study = run_study(design, tmp_path / "cluster", workers, lambda done: done == 3 and victim.kill())

    assert victim.wait(timeout=10) != 0
    assert survivor.poll() is None
    assert results(study) == results(open_study(tmp_path / "cluster")) == expected


@pytest.mark.slow
def test_a_cluster_without_workers_and_a_lost_scheduler_are_explained(loopback, tmp_path, monkeypatch):
    (scheduler,) = loopback.start(workers=0)
    with monkeypatch.context() as patch, pytest.raises(InputError, match="has no workers"):
        patch.setattr(cluster, "PATIENCE_S", 0)
        with cluster.cluster(loopback.address) as workers:
            run_study(small_design(), tmp_path, workers)

    monkeypatch.setattr(cluster, "CONNECT_S", 2)
    with pytest.raises(InputError, match="failed"), cluster.cluster(loopback.address) as workers:
        run_study(small_design(), tmp_path, workers, lambda done: scheduler.kill())


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:{port}", "nonsense://127.0.0.1:{port}", ""])
def test_an_unreachable_scheduler_is_explained(address, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_S", 0.5)
    with (
        pytest.raises(InputError, match="No Dask scheduler answers"),
        cluster.cluster(address.format(port=free_port())),
    ):
        pytest.fail("It connected.")
