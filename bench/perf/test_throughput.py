"""A whole sweep beside the two baselines."""

import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest

from baselines import BARE, through_pyomo
from ladder import CASES, SOLVERS, sample, write_suite

pytestmark = pytest.mark.parametrize("solver", SOLVERS)


def test_bare_loop(solver, timed, measured, tmp_path):
    cases = sample(tmp_path, solver, every=3)[1]
    seconds, answers = timed(lambda: list(BARE[solver](cases)))
    assert len(answers) == len(cases)
    measured[solver, "bare"] = seconds / len(cases)


def _time_bare_loop(solver, cases):
    started = time.perf_counter()
    list(BARE[solver](cases))
    return time.perf_counter() - started


def test_two_bare_loops_at_once(solver, timed, measured, tmp_path):
    """What two cores give with no harness at all, which caps what two workers can."""
    cases = sample(tmp_path, solver, every=3)[1]
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        pair = [solver] * 2, [cases] * 2
        alone = min(pool.submit(_time_bare_loop, solver, cases).result() for _ in range(2))
        _, together = timed(lambda: list(pool.map(_time_bare_loop, *pair)), rounds=2)
    assert len(together) == 2
    measured[solver, "ceiling"] = 2 * alone / max(together)


def test_pyomo_loop(solver, timed, measured, tmp_path):
    cases = sample(tmp_path, solver, every=81)[1]
    seconds, answers = timed(lambda: list(through_pyomo(solver, cases)))
    assert any(answers)
    measured[solver, "pyomo"] = seconds / len(cases)


@pytest.mark.parametrize("workers", [1, 2])
def test_sweep(solver, workers, timed, measured, command, tmp_path):
    suite, out = write_suite(tmp_path, CASES), tmp_path / "out"
    options = "--solver", solver, "--workers", workers, "--no-report", "--overwrite"
    seconds, _ = timed(lambda: command("sweep", suite, "--out", out, *options), rounds=2)
    assert len((out / "cases.csv").read_text().splitlines()) == CASES + 1
    measured[solver, f"sweep {workers}"] = seconds / CASES
