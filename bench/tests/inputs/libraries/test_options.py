import warnings

import pytest

from modelling import Pulp
from tolbench import InputError, add_split, check_solution
from tolbench.inputs.libraries import library_of
from tolbench_solvers import Kind


@pytest.mark.parametrize(
    ("name", "keywords", "expected"),
    [
        ("GUROBI", {"MIPGap": 0.5}, {"MIPGap": 0.5}),
        ("GUROBI", {"envOptions": {"IntFeasTol": 1e-4}}, {"IntFeasTol": 1e-4}),
        ("CPLEX_PY", {"mip.tolerances.mipgap": 0.2}, {"mip.tolerances.mipgap": 0.2}),
        (
            "CPLEX_CMD",
            {"options": ["set mip tolerances mipgap 0.2"]},
            {"mip.tolerances.mipgap": 0.2},
        ),
        ("GLPK_CMD", {"options": ["--cuts", "--mipgap", "0.2"]}, {"mip_gap": 0.2}),
        ("SCIP_PY", {"options": ["limits/gap", 0.2]}, {"limits/gap": 0.2}),
        ("HiGHS", {"gapRel": 0.1, "mip_abs_gap": 3}, {"mip_rel_gap": 0.1, "mip_abs_gap": 3}),
    ],
)
def test_each_way_to_give_a_parameter_in_pulp_3(name, keywords, expected):
    modeller = Pulp()
    if not hasattr(modeller.lib, "PULP_CBC_CMD"):
        pytest.skip("PuLP 4 has other solver classes")
    with warnings.catch_warnings(action="ignore"):
        modeller.model.solver = getattr(modeller.lib, name)(msg=False, **keywords)
    assert library_of(modeller.model).parameters().values == expected


def test_a_misspelt_tolerance_draws_a_warning_from_add_split():
    modeller = Pulp()
    x = modeller.variable("x", 0, 9, Kind.CONTINUOUS)
    with pytest.warns(UserWarning, match="did you mean IntFeasTol"):
        add_split(modeller.model, x, at=3, solver="gurobi", params={"IntFeasTole": 1e-3})


def test_a_starting_value_is_no_answer_of_a_solve_that_found_none():
    modeller = Pulp()
    if not hasattr(modeller.model, "sol_status"):
        pytest.skip("PuLP 4 keeps no status")
    x = modeller.variable("x", 0, 9, Kind.INTEGER)
    modeller.constrain("need", x, ">=", 3)
    x.setInitialValue(0)
    modeller.model.solver = modeller.lib.HiGHS(msg=False)
    with pytest.raises(InputError, match="holds no solution"):
        check_solution(modeller.model)
