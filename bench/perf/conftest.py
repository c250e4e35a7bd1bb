"""Collects the measurements of one run, and prints them as ratios against the targets."""

import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

_MEASURED = pytest.StashKey[dict]()
_STAGES = ("build", "solve", "judge", "store")


@pytest.fixture(scope="session")
def measured(request):
    return request.config.stash.setdefault(_MEASURED, {})


@pytest.fixture
def timed(benchmark):
    """Run `function` a few times, and return its least time and its last result."""

    def run(function, rounds=3):
        result = benchmark.pedantic(function, rounds=rounds)
        return benchmark.stats.stats.min, result

    return run


@pytest.fixture(scope="session")
def command():
    """Run tolbench as a process; optionally return the peak memory of its whole tree, in MB."""

    def run(*arguments, watch_memory=False):
        line = [sys.executable, "-m", "tolbench", *map(str, arguments)]
        process = psutil.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        peak = 0
        while watch_memory and process.poll() is None:
            with suppress(psutil.Error):
                tree = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in tree))
            time.sleep(0.1)
        assert process.wait() == 0
        return peak / 1e6

    return run


def pytest_terminal_summary(terminalreporter, config):
    m = config.stash.get(_MEASURED, {})
    terminalreporter.section("ratios")

    def line(label, target, compute):
        with suppress(KeyError):
            terminalreporter.write_line(f"{label:52}{compute():9.3f}   {target}")

    for s in dict.fromkeys(solver for solver, _ in m):
        bare, sweep = (s, "bare"), (s, "sweep 1")
        for name in ("bare", "pyomo", "sweep 1", *_STAGES):
            line(f"{s}: {name}, ms a case", "", lambda s=s, name=name: 1000 * m[s, name])
        line(f"{s}: Pyomo / sweep", "at least 5", lambda s=s, t=sweep: m[s, "pyomo"] / m[t])
        line(f"{s}: sweep / bare loop", "", lambda b=bare, t=sweep: m[t] / m[b])
        line(
            f"{s}: sweep - bare loop, ms",
            "at most 0.3",
            lambda b=bare, t=sweep: 1000 * (m[t] - m[b]),
        )
        line(f"{s}: one worker / two", "at least 1.7", lambda s=s, t=sweep: m[t] / m[s, "sweep 2"])
        line(f"{s}: the same for two bare loops", "", lambda s=s: m[s, "ceiling"])
        for what, target in (("seconds", "at most 11"), ("MB", "at most 1.5")):
            label = f"{s}: 1,000,000 / 100,000 cases, {what}"
            line(label, target, lambda s=s, w=what: m[s, (1_000_000, w)] / m[s, (100_000, w)])
        for name in ("report", "compare"):
            line(f"{s}: {name} on 1,000,000 cases, MB", "under 2000", lambda s=s, n=name: m[s, n])
