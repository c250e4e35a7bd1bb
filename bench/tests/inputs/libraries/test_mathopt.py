"""What is particular to MathOpt."""

import pytest

from library_models import LEAKING, features
from modelling import MathOpt
from tolbench import InputError, audit_model, check_solution


def test_mathopt_takes_indicators_and_values_by_variable():
    m = MathOpt().build(LEAKING)
    stock, spare, on = m.xs
    m.model.add_indicator_constraint(
        indicator=on, activate_on_zero=True, implied_constraint=spare <= 4
    )
    assert features(m.model)[0] == [("on", 0, (1.0,), 4.0)]
    assert check_solution(m.model, {stock: 0, spare: 0, on: 1}).verdict == "wrong"
    m.model.add_quadratic_constraint(stock * spare <= 1, name="product")
    with pytest.raises(InputError, match="quadratic constraint product"):
        audit_model(m.model)
