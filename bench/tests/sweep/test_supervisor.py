import psutil
import pytest

from faulty_sweep import SLOW, sweep_line
from support import (
    PLUGIN,
    SMALL,
    alive,
    start,
    tolbench,
    untimed,
    wait_for_batches,
    wait_until,
    write,
)


@pytest.mark.parametrize(("fault", "verdict"), [("segfault", "crash"), ("hang", "timeout")])
def test_a_fault_costs_only_the_case_that_caused_it(fault, verdict, tmp_path):
    suite = write(tmp_path / "s.toml", SMALL + 'settings = [{ name = "brief", time_limit = 1 }]')
    tolbench(*sweep_line(suite, tmp_path / "calm"), env=PLUGIN)
    tolbench(
        *sweep_line(suite, tmp_path / "out"), env=PLUGIN | {"FAULT": fault, "FAULT_EPS": "0.01"}
    )
    pairs = zip(untimed(tmp_path / "calm"), untimed(tmp_path / "out"), strict=True)
    changed = [(new["eps"], new["lure"], new["verdict"]) for old, new in pairs if old != new]
    assert changed == [("0.01", "C3", verdict)]


def test_a_killed_worker_is_replaced(calm, tmp_path):
    sweep = start(*sweep_line(calm[0], tmp_path), env=SLOW)
    wait_for_batches(tmp_path, 2)
    children = psutil.Process(sweep.pid).children()
    next(child for child in children if "child.py" in " ".join(child.cmdline())).kill()
    out, _ = sweep.communicate()
    assert sweep.returncode == 0
    assert "Replaced 1 worker" in out
    assert untimed(tmp_path) == calm[1]


def test_a_hung_worker_dies_with_its_parent(calm, tmp_path):
    sweep = start(*sweep_line(calm[0], tmp_path), env=PLUGIN | {"FAULT": "hang"})
    progress = tmp_path / ".worker-0"
    wait_until(lambda: progress.exists() and progress.read_bytes() == bytes(8))
    children = [child.pid for child in psutil.Process(sweep.pid).children(recursive=True)]
    sweep.kill()
    sweep.communicate()
    wait_until(lambda: not alive(children), 20)
    assert not alive(children)
