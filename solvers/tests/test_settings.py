import pytest

from tolbench_solvers import SETTINGS, Setting, SettingError, Status, adapter
from tolbench_solvers.model import Kind, Model, Variable


@pytest.mark.parametrize("name", ["highs", "scip"])
def test_one_parameter_cannot_hold_two_tolerances(name):
    with pytest.raises(SettingError, match="cannot differ"):
        adapter(name)(Setting(feas_tol=1e-7, int_tol=1e-5))


@pytest.mark.parametrize(
    ("name", "native"),
    [
        ("gurobi", {"FeasibilityTol": 1e-12}),
        ("gurobi", {"Seed": 1.5}),
        ("highs", {"presolve": "sometimes"}),
        ("highs", {"random_seed": 1.5}),
        ("scip", {"numerics/feastol": 0.5}),
        ("scip", {"limits/nodes": 1.5}),
    ],
)
def test_a_value_that_the_solver_would_not_keep_is_an_error(name, native):
    with pytest.raises(SettingError, match=next(iter(native))):
        adapter(name)(Setting(native={name: native}))


def test_tolerances_come_from_the_solver_not_the_setting():
    native = {"highs": {"mip_feasibility_tolerance": 1e-8, "small_matrix_value": 1e-11}}
    with adapter("highs")(Setting(feas_tol=1e-4, native=native)) as solver:
        assert (solver.tolerances().row, solver.tolerances().drop) == (1e-8, 1e-11)


def test_a_handle_that_raised_is_replaced_with_its_parameters():
    with adapter("scip")(SETTINGS["tight"]) as solver:
        binary = (Variable("y", 0.0, 1.0, Kind.BINARY),)
        before = solver._scip
        assert solver.solve(Model(binary, (1e30,))).status is Status.ERROR
        assert solver._scip is not before
        assert solver.tolerances().row == 1e-9
        assert solver.solve(Model(binary, (-1.0,))).objective == -1
