from fractions import Fraction

from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from tolbench.exact.rationals import double_at_least, double_at_most, round_up


@given(st.fractions())
def test_rationals_round_to_the_neighbouring_doubles(value):
    assert float(mpq(value)) == float(value)
    assert Fraction(double_at_most(mpq(value))) <= value <= Fraction(double_at_least(mpq(value)))


@given(st.floats(1e-30, 1e30))
def test_rounding_up_never_goes_down(value):
    assert value <= round_up(value, 3) <= value * 1.0101
