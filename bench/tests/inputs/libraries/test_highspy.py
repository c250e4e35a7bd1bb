"""What is particular to highspy."""

import pytest

from library_models import FLAG
from modelling import Highspy
from tolbench import InputError, check_solution
from tolbench_solvers import Model, Variable


def test_highspy_columns_keep_names_that_its_writer_dislikes():
    m = Highspy().build(Model((Variable("a b", 0.0, 1.0), FLAG), (1.0, -1.0)))
    m.solve()
    assert check_solution(m.model).verdict == "sound"
    assert m.model.getLp().col_names_ == ["a b", "on"]
    m.model.addVariable()
    with pytest.raises(InputError, match="holds no solution"):
        check_solution(m.model)
