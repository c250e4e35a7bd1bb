"""A real Dask scheduler and workers, started here on loopback."""

import json
import os
import subprocess
import sys

import psutil
import pytest

from support import (
    MANY_BATCHES,
    PLUGIN,
    SMALL,
    refusal,
    start,
    tolbench,
    untimed,
    wait_for_batches,
    wait_until,
    write,
)

distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")


class Cluster:
    def __init__(self, home):
        self.home = home
        self.processes = []
        where = home / "scheduler.json"
        self._launch("scheduler", "--port", "0", "--scheduler-file", where)
        wait_until(lambda: where.exists() and where.read_text().rstrip().endswith("}"))
        self.address = json.loads(where.read_text())["address"]

    def _launch(self, role, *options, **env):
        local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        process = psutil.Popen(
            [sys.executable, "-m", f"distributed.cli.dask_{role}", *local, *map(str, options)],
            env=os.environ | PLUGIN | {"DASK_TEMPORARY_DIRECTORY": str(self.home)} | env,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self.processes.append(process)
        return process

    def add_worker(self, *options, **env):
        worker = self._launch("worker", self.address, "--nthreads", "1", *options, **env)
        with distributed.Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(len(self.processes) - 1, timeout=120)
        return worker

    def stop(self):
        for process in self.processes:
            if process.poll() is None:
                for member in [*process.children(recursive=True), process]:
                    member.kill()
            process.wait()


@pytest.fixture
def cluster(tmp_path):
    started = Cluster(tmp_path)
    yield started
    started.stop()


def test_losing_a_worker_changes_no_row(cluster, tmp_path):
    suite = write(tmp_path / "s.toml", MANY_BATCHES)
    line = "sweep", suite, "--solver", "faulty", "--solver", "scip", "--no-report", "--out"
    tolbench(*line, tmp_path / "local", env=PLUGIN)
    doomed = cluster.add_worker("--no-nanny", FAULTY_DELAY="0.002")
    cluster.add_worker(FAULTY_DELAY="0.002")
    sweep = start(*line, tmp_path / "spread", "--scheduler", cluster.address, env=PLUGIN)
    wait_for_batches(tmp_path / "spread", 3)
    assert doomed.children(), "the worker was taking part"
    doomed.kill()
    assert sweep.poll() is None
    _, err = sweep.communicate(timeout=300)
    assert sweep.returncode == 0, err
    assert untimed(tmp_path / "spread") == untimed(tmp_path / "local")


@pytest.mark.parametrize(
    ("env", "message"),
    [
        ({"FAULTY_VERSION": "0.9"}, "has faulty 0.9, but this run uses 1.0"),
        ({"FAULTY_UNLICENSED": "1"}, "no licence found"),
    ],
)
def test_a_worker_that_differs_is_detected(env, message, cluster, tmp_path):
    cluster.add_worker(**env)
    suite = write(tmp_path / "s.toml", SMALL)
    line = "sweep", suite, "--solver", "faulty", "--out", tmp_path / "out"
    said = refusal(*line, "--scheduler", cluster.address, env=PLUGIN)
    assert message in said
    assert "tcp://127.0.0.1" in said
    assert not (tmp_path / "out").exists()


def test_a_worker_that_joins_late_is_checked_too(cluster, tmp_path):
    cluster.add_worker(FAULTY_DELAY="0.02")
    line = "sweep", write(tmp_path / "s.toml", MANY_BATCHES), "--solver", "faulty", "--no-report"
    sweep = start(*line, "--out", tmp_path / "out", "--scheduler", cluster.address, env=PLUGIN)
    wait_until((tmp_path / "out" / ".journal").exists)
    cluster.add_worker(FAULTY_VERSION="0.9")
    _, err = sweep.communicate(timeout=300)
    assert sweep.returncode == 2
    assert "a worker has faulty 0.9, but this run uses 1.0" in err
