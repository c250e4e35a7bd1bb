"""What each solver's adapter must get right beyond the conformance suite."""

import numpy
import pytest

from optional_solvers import usable
from support import SMALL, rows, tolbench, write
from tolbench.partition.case import Case, build
from tolbench.partition.split import Split
from tolbench_solvers import Kind, Model, Row, Setting, Status, Variable, adapter


@pytest.mark.parametrize("name", ["cbc", "glpk"])
def test_the_integrality_tolerance_takes_effect(name):
    """Neither solver shows its fractions, so the tolerance shows only in what it chooses."""
    split = Split(-1000.0, (0.0,), 1000.0)
    models = [
        build(Case("gap", "hull", "pulled", split, 0.0, eps, None, "at", 0.0, 2)).model
        for eps in (0.1, 1.0)
    ]
    answers = []
    for tolerance in (1e-7, 1e-2):
        with usable(name)(Setting(presolve=False, int_tol=tolerance)) as handle:
            answers.append([handle.solve(model).values for model in models])
    assert [values[2] for values in answers[0]] == [1, 1]
    assert answers[1] != answers[0]


def test_xpress_leaves_the_processors_precision_alone():
    with usable("xpress")() as handle:
        handle.solve(Model((Variable("y", 0.0, 1.0, Kind.BINARY),), (1.0,)))
    one = numpy.longdouble(1)
    assert one + numpy.finfo(numpy.longdouble).eps > one


def test_highs_gives_each_lp_its_whole_time_limit():
    variables = (Variable("x", 0.0, 9.0),) * 3
    rows = tuple(Row("r", (0, 1, 2), w, upper=4.0) for w in ((1.0, 2.0, 3.0), (3.0, 1.0, 2.0)))
    with adapter("highs")(Setting(presolve=False, time_limit=0.3)) as handle:
        results = []
        while sum(result.seconds for result in results) < 1:
            results += [handle.solve(Model(variables, (-1.0,) * 3, rows)) for _ in range(200)]
    assert [r for r in results if r.status is not Status.OPTIMAL and r.seconds < 0.3] == []


def test_a_gurobi_env_file_changes_no_setting(tmp_path):
    write(tmp_path / "gurobi.env", "IntFeasTol 1e-3\nFeasibilityTol 1e-3\n")
    suite = write(tmp_path / "s.toml", SMALL)
    tolbench("sweep", suite, "--out", "out", "--solver", "gurobi", "--no-report", cwd=tmp_path)
    assert {(r["feas_tol"], r["int_tol"]) for r in rows(tmp_path / "out")} == {("1e-06", "1e-05")}
