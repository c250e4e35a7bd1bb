"""Running tolbench as a user does, and reading what it writes."""

import csv
import os
import signal
import subprocess
import sys
import time
from importlib import import_module
from pathlib import Path

import psutil
import pytest

ROOT = Path(__file__).parents[2]
TESTS = ROOT / "bench/tests"
DATA = TESTS / "data"
PLUGIN = {"PYTHONPATH": str(TESTS / "plugin")}
COMMAND = [sys.executable, "-m", "tolbench"]
SOLVERS = ["gurobi", "highs", "scip"]

# `pinned` with presolve on is the quickest kind of case on every solver.
SMALL = """
formulations = ["gap"]
probes = ["pinned"]
eps_over_tau = [1e-3, 1e-2, 0.1, 1e4, 1e6]
"""
MANY_BATCHES = """
formulations = ["gap"]
probes = ["pinned"]
eps_over_tau = { from = 1e-3, to = 1e7, per_decade = 200 }
"""


def hear_ctrl_c():
    """For `preexec_fn`. A shell's background jobs ignore Ctrl-C, and pass that on."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def start(*arguments, env=None, **options):
    return subprocess.Popen(
        [*COMMAND, *map(str, arguments)],
        env={**os.environ, **(env or {})},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        **options,
    )


def tolbench(*arguments, status=0, **options):
    process = start(*arguments, **options)
    out, err = process.communicate(timeout=600)
    assert "Traceback" not in err, err
    assert process.returncode == status, out + err
    return subprocess.CompletedProcess(arguments, status, out, err)


def refusal(*arguments, **options):
    """The one-line message of a command that must exit with status 2."""
    (message,) = tolbench(*arguments, status=2, **options).stderr.splitlines()
    return message


def write(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def rows(path):
    with (path / "cases.csv" if path.is_dir() else path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def untimed(folder):
    return [{**row, "seconds": ""} for row in rows(folder)]


def rewrite(folder, change):
    """Replace cases.csv by `change(row)` for each row, leaving out those for which it is None."""
    before = rows(folder)
    with (folder / "cases.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, before[0])
        writer.writeheader()
        writer.writerows(filter(None, map(change, before)))


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


def wait_for_batches(folder, count):
    journal = folder / ".journal"
    wait_until(lambda: journal.exists() and journal.read_bytes().count(b"\n") >= count)


def alive(pids):
    def running(pid):
        try:
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return list(filter(running, pids))


def shared_model(name):
    """A published instance, which is not distributed with the project."""
    if not (path := ROOT.parent / "shared/models" / name).exists():
        pytest.skip(f"the published instance {name} is not here")
    return path


def missing(reason):
    """Skip for want of something optional; but where everything was installed, fail."""
    (pytest.fail if os.environ.get("TOLBENCH_REQUIRE_ALL") else pytest.skip)(reason)


def require(module):
    try:
        return import_module(module)
    except ImportError as error:
        return missing(f"{module} is not installed: {error}")
