"""What is particular to Pyomo."""

import pytest

from library_models import AWKWARD, LEAKING, features
from modelling import Pyomo
from support import require
from tolbench import InputError, add_split, audit_model, check_solution
from tolbench_solvers import Model, Variable


def test_pyomo_folds_what_is_fixed_and_refuses_what_it_would_skip():
    m = Pyomo().build(AWKWARD)
    m.model.unused = m.lib.Var(bounds=(5, 6))
    m.model.goal.expr += 7
    m.xs[2].fix(1)
    m.solve()
    checked = check_solution(m.model)
    assert (checked.verdict, round(checked.exact_objective)) == ("sound", 10**7 + 9)
    m.model.either = require("pyomo.gdp").Disjunction(expr=[[m.xs[0] <= 1], [m.xs[0] >= 2]])
    with pytest.raises(InputError, match="untransformed Disjunction either"):
        audit_model(m.model)
    m.model.del_component("either")
    m.model.del_component("either_disjuncts")
    m.model.curve = m.lib.Constraint(expr=m.xs[0] ** 2 <= 4)
    with pytest.raises(InputError, match="nonlinear term in curve"):
        audit_model(m.model)


def test_pyomo_piecewise_is_read_with_its_sos():
    m = Pyomo().build(Model((Variable("x", 0.0, 2.0), Variable("y", 0.0, 9.0)), (0.0, 1.0)))
    shape = {"pw_pts": [0, 1, 2], "f_rule": [3, 5, 4], "pw_constr_type": "EQ"}
    m.model.curve = m.lib.Piecewise(m.xs[1], m.xs[0], **shape)
    assert [order for order, _ in features(m.model)[1]] == [2]


def test_pyomo_splits_refuse_what_may_change_and_results_give_the_status():
    m = Pyomo().build(LEAKING._replace(rows=()))
    stock, spare, on = m.xs
    m.model.rate = m.lib.Param(initialize=2, mutable=True)
    spare.fix(1)
    for expression, name in ((stock + spare, "spare"), (m.model.rate * stock, "rate")):
        with pytest.raises(InputError, match=f"would not follow a change of {name}"):
            add_split(m.model, expression, 5)
    m.model.level, m.model.levels = m.lib.Param(initialize=5), m.lib.Param([1], initialize=5)
    for at in (m.model.rate, m.model.levels, {1: 5}):
        with pytest.raises(InputError, match="at must be a finite, constant number"):
            add_split(m.model, stock, at)
    assert add_split(m.model, stock, m.model.level).intervals[1] == (5, 5)
    results = m.lib.SolverFactory("highs").solve(m.model)
    on.value = 0
    assert check_solution(m.model).verdict == "sound"
    assert check_solution(m.model, results).runs[0].verdict == "suboptimal"
