"""A whole sweep beside the two baselines."""

import pytest

from baselines import BARE, through_pyomo
from ladder import CASES, SOLVERS, sample, write_suite

pytestmark = pytest.mark.parametrize("solver", SOLVERS)


def test_bare_loop(solver, timed, measured, tmp_path):
    cases = sample(tmp_path, solver, every=3)[1]
    seconds, answers = timed(lambda: list(BARE[solver](cases)))
    assert len(answers) == len(cases)
    measured[solver, "bare"] = seconds / len(cases)


def test_pyomo_loop(solver, timed, measured, tmp_path):
    cases = sample(tmp_path, solver, every=41)[1]
    seconds, answers = timed(lambda: list(through_pyomo(solver, cases)))
    assert any(answers)
    measured[solver, "pyomo"] = seconds / len(cases)


@pytest.mark.parametrize("workers", [1, 2])
def test_sweep(solver, workers, timed, measured, command, tmp_path):
    suite, out = write_suite(tmp_path, CASES), tmp_path / "out"
    options = "--solver", solver, "--workers", workers, "--no-report", "--overwrite"
    seconds, _ = timed(lambda: command("sweep", suite, "--out", out, *options))
    assert len((out / "cases.csv").read_text().splitlines()) == CASES + 1
    measured[solver, f"sweep {workers}"] = seconds / CASES
