"""The certified LP solver: refinement, pivoting, and the check of what they find."""

from math import inf
from time import monotonic

import pytest
from gmpy2 import mpq

from exact_models import CORNER, PRICES, certified
from tolbench.exact import lp as lp_module
from tolbench.exact.certificate import Optimal, verify
from tolbench.exact.deadline import OutOfTime
from tolbench.exact.lp import solve_lp
from tolbench.exact.pivoting import pivot_to_the_end


def test_refinement_and_pivoting_each_reach_the_same_verified_answer(monkeypatch):
    monkeypatch.setattr(lp_module, "_MOST_ROWS_TO_PIVOT", -1)
    refined = 0
    for lp, certificate in map(certified, range(100, 200)):
        pivoted = pivot_to_the_end(lp, inf)
        assert verify(lp, pivoted)
        assert certificate is None or type(certificate) is type(pivoted)
        refined += certificate is not None
    assert refined >= 90


def test_a_wrong_guess_never_becomes_an_answer(monkeypatch):
    monkeypatch.setattr(lp_module, "optimise", lambda *_: Optimal([mpq(2), mpq(0)], PRICES))
    assert solve_lp(CORNER, inf) is None


def test_it_stops_at_its_deadline():
    with pytest.raises(OutOfTime):
        solve_lp(CORNER, monotonic())
