"""Each fault is really caused, on a real process."""

import json
import os
import resource
import signal
import subprocess

import psutil
import pytest

from faulty_sweep import SLOW, sweep_line
from support import (
    PLUGIN,
    alive,
    hear_ctrl_c,
    refusal,
    rows,
    start,
    tolbench,
    untimed,
    wait_for_batches,
    wait_until,
)


@pytest.mark.parametrize("how", ["ctrl-c", "kill -9"])
def test_an_interrupted_run_resumes(how, calm, tmp_path):
    sweep = start(
        *sweep_line(calm[0], tmp_path), env=SLOW, start_new_session=True, preexec_fn=hear_ctrl_c
    )
    wait_for_batches(tmp_path, 2)
    children = [child.pid for child in psutil.Process(sweep.pid).children(recursive=True)]
    if how == "ctrl-c":
        os.killpg(sweep.pid, signal.SIGINT)
    else:
        sweep.kill()
    _, err = sweep.communicate()
    assert sweep.returncode == (130 if how == "ctrl-c" else -9)
    assert "Traceback" not in err
    wait_until(lambda: not alive(children), 20)

    finished = rows(tmp_path)[:800]
    with (tmp_path / "cases.csv").open("a") as cases:
        cases.write("c0123,faulty,half a r")
    tolbench("report", tmp_path)
    for name in ("report.html", "report.md"):
        assert "This run is unfinished" in (tmp_path / name).read_text()
    assert "new run is unfinished" in tolbench("compare", tmp_path, tmp_path, status=1).stdout
    upgraded = PLUGIN | {"FAULTY_VERSION": "2.0"}
    assert "unfinished run on faulty 1.0" in refusal(*sweep_line(calm[0], tmp_path), env=upgraded)

    assert "Resumed after" in tolbench(*sweep_line(calm[0], tmp_path), env=PLUGIN).stdout
    assert untimed(tmp_path) == calm[1]
    resumed = {row["case_id"]: row for row in rows(tmp_path)}
    assert all(resumed[row["case_id"]] == row for row in finished), "timings show a second solve"
    assert not (tmp_path / "report.html").exists()


def test_a_write_that_fails_midway_resumes(calm, tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))

    run = tolbench(*sweep_line(calm[0], tmp_path), env=PLUGIN, status=2, preexec_fn=limit)
    assert "cases.csv: File too large" in run.stderr
    assert not json.loads((tmp_path / "run.json").read_text())["complete"]
    assert "Resumed after" in tolbench(*sweep_line(calm[0], tmp_path), env=PLUGIN).stdout
    assert untimed(tmp_path) == calm[1]


def test_a_full_disk_resumes(calm, tmp_path):
    def mount(*options):
        return subprocess.run(["mount", *options, tmp_path], capture_output=True).returncode == 0

    if not mount("-t", "tmpfs", "-o", "size=400k", "tmpfs"):
        pytest.skip("mounting a small disk needs privileges")
    try:
        run = tolbench(*sweep_line(calm[0], tmp_path), env=PLUGIN, status=2)
        assert "No space left on device" in run.stderr
        assert mount("-o", "remount,size=20m")
        assert "Resumed after" in tolbench(*sweep_line(calm[0], tmp_path), env=PLUGIN).stdout
        assert untimed(tmp_path) == calm[1]
    finally:
        subprocess.run(["umount", "--lazy", tmp_path], check=True)


def test_two_sweeps_cannot_write_one_folder(calm, tmp_path):
    first = start(*sweep_line(calm[0], tmp_path), env=SLOW)
    wait_for_batches(tmp_path, 1)
    first.send_signal(signal.SIGSTOP)
    try:
        assert "another run is writing" in refusal(
            *sweep_line(calm[0], tmp_path), "--overwrite", env=PLUGIN
        )
    finally:
        first.send_signal(signal.SIGCONT)
    first.communicate()
    assert untimed(tmp_path) == calm[1]
