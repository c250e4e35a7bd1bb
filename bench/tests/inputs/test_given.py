"""A model that is given in tolbench's own types."""

from fractions import Fraction

from tolbench import audit_model
from tolbench_solvers import Model, Variable


def test_a_double_is_taken_as_the_number_that_was_typed():
    model = Model((Variable("x", 0.1, 1.0),), (1.0,))
    assert Fraction(audit_model(model, solvers=["highs"]).exact_fraction) == Fraction(1, 10)
