"""A whole sweep beside the two baselines.

A shared machine's speed drifts, so a round runs the contenders back to back, and ratios are taken
within a round.
"""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest

from baselines import BARE, through_pyomo
from ladder import CASES, SOLVERS, sample, write_suite

ROUNDS = 5
CONTENDERS = ["pyomo", "bare pair", "bare", "sweep 1", "sweep 2"]


def _count_answers(solver, cases):
    return sum(1 for _ in BARE[solver](cases))


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    return {solver: sample(tmp_path_factory.mktemp("suite"), solver, 3)[1] for solver in SOLVERS}


@pytest.fixture(scope="module")
def pair(samples):
    """Two warm processes. Two bare loops at once show what the machine's second core is worth."""
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        for solver, cases in samples.items():
            list(pool.map(_count_answers, [solver] * 2, [cases[:3000]] * 2))
            list(through_pyomo(solver, cases[:5]))
            _count_answers(solver, cases[:5])
        yield pool


@pytest.mark.parametrize(
    ("solver", "turn", "contender"),
    [(s, turn, c) for s in SOLVERS for turn in range(ROUNDS) for c in CONTENDERS],
)
def test_throughput(solver, turn, contender, samples, pair, timed, measured, command, tmp_path):
    cases, suite = samples[solver], write_suite(tmp_path, CASES)

    def sweep(workers):
        options = "--solver", solver, "--workers", workers, "--no-report"
        command("sweep", suite, "--out", tmp_path / "out", *options)
        return (tmp_path / "out/cases.csv").read_bytes().count(b"\n") - 1

    runs = {
        "pyomo": lambda: len(list(through_pyomo(solver, cases[::27]))),
        "bare pair": lambda: sum(pair.map(_count_answers, [solver] * 2, [cases] * 2)),
        "bare": lambda: _count_answers(solver, cases),
        "sweep 1": lambda: sweep(1),
        "sweep 2": lambda: sweep(2),
    }
    seconds, solved = timed(runs[contender], rounds=1)
    assert solved == CASES if "sweep" in contender else solved > 400
    measured.setdefault(solver, {}).setdefault(contender, []).append(1000 * seconds / solved)
