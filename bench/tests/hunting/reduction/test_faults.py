"""Recorded answers, so that these hold for any version of a solver."""

import pytest
from gmpy2 import mpq

from tolbench.hunting.reduction.planted import Planted
from tolbench.hunting.reduction.trials import Trials
from tolbench.runtime.discovery import SolverInfo
from tolbench.runtime.pool import InProcess
from tolbench.runtime.solve import Answer
from tolbench_solvers import Result, Setting, Status, Tolerances
from tolbench_solvers.formats import read_lp

RULES = Tolerances(1e-6, 1e-6, drop=1e-9)
PLANT = "Min\n x + 9 z + 50 y\nst\n need: x + z >= 10\n gate: x - 1e8 y <= 0\nBinary\n y\nEnd"


def faults(text, point, status, values=None, **fields):
    model = read_lp(text)
    cost = values and sum(float(c) * x for c, x in zip(model.costs, values, strict=True))
    result = Result(Status(status), values, cost)
    answer = Answer("highs", Setting(), RULES, result, optimality_tolerance=1e-7, **fields)
    trials = Trials(InProcess(), SolverInfo("highs"), Setting())
    finds = trials.judge(Planted(model, tuple(map(mpq, point))), answer)
    return [(find.fault.kind, find.fault.is_clear) for find in finds]


@pytest.mark.parametrize(
    ("status", "values", "expected"),
    [
        ("optimal", [10, 0, 1], []),
        ("optimal", [10, 0, 1e-7], []),
        ("timeout", [0, 10, 0], []),
        ("optimal", [0, 10, 0], [("suboptimal", True)]),
        ("optimal", [10.0001, 0, 1], [("suboptimal", False)]),
        ("optimal", [9, 0, 1], [("violated_row", True)]),
        ("optimal", [9.99999, 0, 1], [("violated_row", False)]),
        ("infeasible", None, [("false_infeasible", True)]),
        ("unbounded", None, [("false_unbounded", True)]),
        ("error", None, [("solver_error", True)]),
    ],
)
def test_only_what_no_tolerance_explains_is_a_fault(status, values, expected):
    assert faults(PLANT, [10, 0, 1], status, values) == expected


def test_a_crash_is_told_from_an_error():
    assert faults(PLANT, [10, 0, 1], "error", crashed=True) == [("crash", True)]


def test_a_model_that_is_feasible_only_in_decimals_proves_nothing():
    text = "Min\n x\nst\n sum: x + y = 0.3\nBounds\n x = 0.1\n y = 0.2\nEnd"
    assert faults(text, ["0.1", "0.2"], "infeasible") == []
    assert faults(text.replace("y = 0.2", "y <= 1"), ["0.1", "0.2"], "infeasible")


def test_a_witness_may_not_rely_on_a_coefficient_that_the_solver_drops():
    assert faults("Min\n x\nst\n c: 1e-10 x >= 1\nEnd", [10**10], "infeasible") == []


def test_a_cost_below_the_optimality_tolerance_may_be_missed():
    assert faults("Min\n 1e-8 x\nst\n c: x <= 1e9\nEnd", [0], "optimal", [1e9]) == []


def test_an_unbounded_model_may_be_called_so():
    assert faults("Max\n x\nst\n c: x >= 1\nEnd", [1], "unbounded") == []
