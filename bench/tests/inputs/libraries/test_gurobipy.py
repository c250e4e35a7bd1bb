"""What is particular to gurobipy."""

import pytest

from library_models import AWKWARD, LEAKING, features
from modelling import Gurobipy
from support import require
from tolbench import InputError, audit_model, check_solution


def test_gurobipy_keeps_its_solution_and_uses_its_tolerances():
    m = Gurobipy().build(AWKWARD)
    a, b, on, _ = m.xs
    m.model.addGenConstrIndicator(on, False, 2 * a + 1 <= 5)
    m.model.addSOS(1, [a, b], [1, 2])
    m.model.Params.IntFeasTol = 1e-7
    assert features(m.model) == ([("on", 0, (2.0,), 4.0)], [(1, ["a", "b"])])
    assert audit_model(m.model, solvers=["gurobi"]).runs[0].setting == "params"
    m.solve()
    m.model.addVar()
    with pytest.raises(InputError, match="would discard its solution"):
        audit_model(m.model)
    assert m.model.SolCount
    m.model.addGenConstrNorm(a, [b], 2, "growth")
    m.model.update()
    with pytest.raises(InputError, match="general constraint growth"):
        audit_model(m.model)


def test_gurobipy_general_constraints_are_rewritten_and_a_disposed_model_says_so():
    m = Gurobipy().build(LEAKING._replace(rows=()))
    (stock, spare, on), gp = m.xs, require("gurobipy")
    m.model.addConstr(stock == gp.abs_(spare), "size")
    m.solve()
    audit = check_solution(m.model)
    assert (audit.verdict, audit.exact_objective) == ("sound", 10)
    assert "The ABS constraint size was rewritten exactly" in str(audit)
    (run,) = check_solution(m.model, {stock: 5, spare: -3, on: 1}).runs
    assert (run.verdict, run.culprits[0].row) == ("wrong_values", "size")
    m.model.dispose()
    with pytest.raises(InputError, match="has been disposed of"):
        check_solution(m.model)
