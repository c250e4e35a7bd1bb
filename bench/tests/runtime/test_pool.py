"""Real workers, really lost."""

import multiprocessing
import os
import signal
import subprocess
import sys

import pytest

import worker_tasks
from support import TESTS, alive, wait_until
from tolbench.runtime.pool import Pool
from tolbench.runtime.worker import WorkerDied, WorkerHung


@pytest.fixture
def pool():
    with Pool() as started:
        yield started


@pytest.mark.parametrize(
    ("signal_number", "loss", "timeout"),
    [(signal.SIGKILL, WorkerDied, 60), (signal.SIGSTOP, WorkerHung, 1)],
)
def test_a_worker_lost_in_mid_reply_is_replaced(pool, signal_number, loss, timeout):
    first = pool.call(os.getpid, timeout=60)
    with pytest.raises(loss):
        pool.call(worker_tasks.cut_off_while_answering, signal_number, timeout=timeout)
    assert pool.call(os.getpid, timeout=60) != first


def test_an_exception_comes_back_and_the_worker_lives(pool):
    first = pool.call(os.getpid, timeout=60)
    with pytest.raises(ValueError, match="invalid literal"):
        pool.call(int, "x", timeout=60)
    assert pool.call(os.getpid, timeout=60) == first


def test_one_death_is_retried_and_a_second_is_not(pool, tmp_path):
    assert pool.call(worker_tasks.die_at_first, tmp_path / "once", 1, timeout=60) == 2
    with pytest.raises(WorkerDied):
        pool.call(worker_tasks.die_at_first, tmp_path / "twice", 2, timeout=60)


@pytest.mark.parametrize(("then", "loss"), [("die", WorkerDied), ("hang", WorkerHung)])
def test_a_lost_workers_children_end_with_it(pool, then, loss, tmp_path):
    with pytest.raises(loss):
        pool.call(worker_tasks.start_a_child, tmp_path / "pids", then, timeout=3)
    pids = list(map(int, (tmp_path / "pids").read_text().split()))
    wait_until(lambda: not alive(pids), 20)
    assert pids


def test_a_workers_children_end_when_we_are_killed(tmp_path):
    pids = tmp_path / "pids"
    code = (
        "import worker_tasks; from tolbench.runtime.pool import Pool\n"
        f"Pool().call(worker_tasks.start_a_child, {str(pids)!r}, 'hang', timeout=600)"
    )
    with subprocess.Popen([sys.executable, "-c", code], cwd=TESTS) as parent:
        wait_until(lambda: pids.exists() and pids.read_text())
        assert alive([int(pids.read_text())])
        parent.kill()
    wait_until(lambda: not alive([int(pids.read_text())]), 20)


def test_it_works_inside_a_daemon_process():
    with multiprocessing.get_context("spawn").Pool(1) as daemons:
        assert daemons.apply(worker_tasks.add_in_a_pool, (2, 3)) == 5


def test_text_printed_at_start_up_does_no_harm(pool, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("print('hello', end='', flush=True)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    assert pool.call(abs, -3, timeout=60) == 3
