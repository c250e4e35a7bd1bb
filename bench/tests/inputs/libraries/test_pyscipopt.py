"""What is particular to PySCIPOpt."""

import pytest

from library_models import AWKWARD, features
from modelling import Pyscipopt
from tolbench import InputError, audit_model, check_solution
from tolbench.inputs.given import given_model


def test_pyscipopt_indicators_lose_their_slack_and_repeated_names_stay_apart():
    m = Pyscipopt().build(AWKWARD)
    a, b, on, _ = m.xs
    m.model.addConsIndicator(2 * a <= 5, on, activeone=False)
    m.model.addConsSOS1([b, a], [2, 1])
    m.model.addCons(a + m.model.addVar("a", ub=3) <= 9)
    m.solve()
    assert features(m.model) == ([("on", 0, (2.0,), 5.0)], [(1, ["a", "b"])])
    assert len(given_model(m.model).model.rows[-1].columns) == 2
    assert check_solution(m.model).verdict == "sound"
    m.model.freeTransform()
    m.model.addCons(a * b <= 1, name="product")
    with pytest.raises(InputError, match="nonlinear constraint product"):
        audit_model(m.model)


def test_a_cutoff_is_not_a_false_claim():
    m = Pyscipopt().build(AWKWARD)
    m.model.setObjlimit(1e9)
    m.solve()
    with pytest.raises(InputError, match="under setObjlimit"):
        check_solution(m.model)
