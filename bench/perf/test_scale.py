"""From 100,000 to 1,000,000 cases."""

import pytest

from ladder import write_suite

SOLVER = "highs"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("scale")


@pytest.mark.parametrize("cases", [100_000, 1_000_000])
def test_scale_sweep(cases, home, timed, measured, command):
    line = "sweep", write_suite(home, cases), "--out", home / str(cases), "--solver", SOLVER
    seconds, megabytes = timed(lambda: command(*line, "--no-report", watch_memory=True), rounds=1)
    with (home / str(cases) / "cases.csv").open() as rows:
        assert sum(1 for _ in rows) == cases + 1
    measured.setdefault(SOLVER, {}).update({f"{cases} s": [seconds], f"{cases} MB": [megabytes]})


@pytest.mark.parametrize(("name", "folders"), [("report", 1), ("compare", 2)])
def test_scale_reading(name, folders, home, timed, measured, command):
    million = [home / "1000000"] * folders
    _, megabytes = timed(lambda: command(name, *million, watch_memory=True), rounds=1)
    assert megabytes > 0
    measured[SOLVER][name] = [megabytes]
