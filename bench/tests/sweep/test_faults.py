"""Each fault is really caused, on a real process."""

import json
import os
import resource
import signal
import subprocess
from functools import partial

import psutil
import pytest

from support import (
    MANY_BATCHES,
    PLUGIN,
    SMALL,
    alive,
    refusal,
    rows,
    start,
    tolbench,
    untimed,
    wait_for_batches,
    wait_until,
    write,
)
from tolbench.results.journal import Journal, Solved

SLOW = PLUGIN | {"FAULTY_DELAY": "0.002"}


def line(suite, out):
    return "sweep", suite, "--out", out, "--solver", "faulty", "--workers", 2, "--no-report"


@pytest.fixture(scope="module")
def calm(tmp_path_factory):
    """The suite, and the rows of an undisturbed run of it."""
    home = tmp_path_factory.mktemp("calm")
    suite = write(home / "s.toml", MANY_BATCHES)
    tolbench(*line(suite, home / "out"), env=PLUGIN)
    return suite, untimed(home / "out")


@pytest.mark.parametrize(("fault", "verdict"), [("segfault", "crash"), ("hang", "timeout")])
def test_a_fault_costs_only_the_case_that_caused_it(fault, verdict, tmp_path):
    suite = write(tmp_path / "s.toml", SMALL + 'settings = [{ name = "brief", time_limit = 1 }]')
    tolbench(*line(suite, tmp_path / "calm"), env=PLUGIN)
    tolbench(*line(suite, tmp_path / "out"), env=PLUGIN | {"FAULT": fault, "FAULT_EPS": "0.01"})
    pairs = zip(untimed(tmp_path / "calm"), untimed(tmp_path / "out"), strict=True)
    changed = [(new["eps"], new["lure"], new["verdict"]) for old, new in pairs if old != new]
    assert changed == [("0.01", "C3", verdict)]


def test_a_killed_worker_is_replaced(calm, tmp_path):
    sweep = start(*line(calm[0], tmp_path), env=SLOW)
    wait_for_batches(tmp_path, 2)
    children = psutil.Process(sweep.pid).children()
    next(child for child in children if "child.py" in " ".join(child.cmdline())).kill()
    out, _ = sweep.communicate()
    assert sweep.returncode == 0
    assert "Replaced 1 worker" in out
    assert untimed(tmp_path) == calm[1]


@pytest.mark.parametrize("how", ["ctrl-c", "kill -9"])
def test_an_interrupted_run_resumes(how, calm, tmp_path):
    # A shell's background jobs ignore Ctrl-C, and pass that on.
    hear_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    sweep = start(
        *line(calm[0], tmp_path), env=SLOW, start_new_session=True, preexec_fn=hear_ctrl_c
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
    assert "unfinished run on faulty 1.0" in refusal(*line(calm[0], tmp_path), env=upgraded)

    assert "Resumed after" in tolbench(*line(calm[0], tmp_path), env=PLUGIN).stdout
    assert untimed(tmp_path) == calm[1]
    resumed = {row["case_id"]: row for row in rows(tmp_path)}
    assert all(resumed[row["case_id"]] == row for row in finished), "timings show a second solve"
    assert not (tmp_path / "report.html").exists()


def test_a_hung_worker_dies_with_its_parent(calm, tmp_path):
    sweep = start(*line(calm[0], tmp_path), env=PLUGIN | {"FAULT": "hang"})
    progress = tmp_path / ".worker-0"
    wait_until(lambda: progress.exists() and progress.read_bytes() == bytes(8))
    children = [child.pid for child in psutil.Process(sweep.pid).children(recursive=True)]
    sweep.kill()
    sweep.communicate()
    wait_until(lambda: not alive(children), 20)
    assert not alive(children)


def test_a_write_that_fails_midway_resumes(calm, tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))

    run = tolbench(*line(calm[0], tmp_path), env=PLUGIN, status=2, preexec_fn=limit)
    assert "cases.csv: File too large" in run.stderr
    assert not json.loads((tmp_path / "run.json").read_text())["complete"]
    assert "Resumed after" in tolbench(*line(calm[0], tmp_path), env=PLUGIN).stdout
    assert untimed(tmp_path) == calm[1]


def test_a_full_disk_resumes(calm, tmp_path):
    def mount(*options):
        return subprocess.run(["mount", *options, tmp_path], capture_output=True).returncode == 0

    if not mount("-t", "tmpfs", "-o", "size=400k", "tmpfs"):
        pytest.skip("mounting a small disk needs privileges")
    try:
        run = tolbench(*line(calm[0], tmp_path), env=PLUGIN, status=2)
        assert "No space left on device" in run.stderr
        assert mount("-o", "remount,size=20m")
        assert "Resumed after" in tolbench(*line(calm[0], tmp_path), env=PLUGIN).stdout
        assert untimed(tmp_path) == calm[1]
    finally:
        subprocess.run(["umount", "--lazy", tmp_path], check=True)


def test_two_sweeps_cannot_write_one_folder(calm, tmp_path):
    first = start(*line(calm[0], tmp_path), env=SLOW)
    wait_for_batches(tmp_path, 1)
    first.send_signal(signal.SIGSTOP)
    try:
        assert "another run is writing" in refusal(
            *line(calm[0], tmp_path), "--overwrite", env=PLUGIN
        )
    finally:
        first.send_signal(signal.SIGCONT)
    first.communicate()
    assert untimed(tmp_path) == calm[1]


def test_the_journal_recovers_from_a_stop_at_any_byte(tmp_path):
    solved = [Solved(number, "s", b"row %d\n" % number * 3, 3, {}) for number in (1, 0, 2)]

    def finish():
        with Journal(tmp_path) as journal:
            kept = journal.cases
            for batch in solved:
                if batch.number not in journal:
                    journal.append(batch)
            unsorted = (tmp_path / "cases.csv").read_bytes()
            journal.put_in_order()
        return kept, unsorted

    _, cases = finish()
    log, final = (tmp_path / ".journal").read_bytes(), (tmp_path / "cases.csv").read_bytes()
    assert finish()[0] == 9, "a stop just after sorting loses nothing"
    cuts = [(cases[:n], log) for n in range(0, len(cases), 5)]
    for cut_cases, cut_log in cuts + [(cases, log[:n]) for n in range(0, len(log), 3)]:
        (tmp_path / "cases.csv").write_bytes(cut_cases)
        (tmp_path / ".journal").write_bytes(cut_log)
        finish()
        assert (tmp_path / "cases.csv").read_bytes() == final
