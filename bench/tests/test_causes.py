"""The classifier of causes."""

from dataclasses import replace

import pytest

from tolbench.partition.case import Case, build
from tolbench.partition.judge import judge
from tolbench.partition.split import Split
from tolbench_solvers import Result, Status, adapter


@pytest.mark.parametrize(
    ("eps", "cause"), [(1e-8, "feasibility"), (1e-2, "integrality"), (0.1, "beyond_tolerance")]
)
def test_a_rounded_answer_gets_the_cause_that_a_point_within_tolerance_would(eps, cause):
    case = build(
        Case("gap", "hull", "pinned", Split(-1000.0, (0.0,), 1000.0), 0.0, eps, None, "at", 0.0, 2)
    )
    recorded = Result(Status.OPTIMAL, [0.0, 0.0, 0.0, 1.0], -1.0)
    tolerances = adapter("glpk").documented.tolerances({})
    assert judge(case, recorded, tolerances).cause == cause
    unrounded = judge(case, recorded, replace(tolerances, rounds_integers=False)).cause
    assert unrounded == ("feasibility" if eps < 1e-7 else "beyond_tolerance")
