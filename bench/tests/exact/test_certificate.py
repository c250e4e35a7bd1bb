"""The checker that every exact LP answer must pass."""

import pytest
from gmpy2 import mpq

from exact_models import CORNER, POINT, PRICES
from tolbench.exact.certificate import Infeasible, Optimal, Unbounded, verify

TINY = mpq(1, 10**40)
CLOSED = CORNER._replace(upper=[mpq(1, 2), mpq(1)])
FALLING = CORNER._replace(costs=[mpq(-1), mpq(1)])


@pytest.mark.parametrize(
    ("lp", "certificate", "valid"),
    [
        (CORNER, Optimal(POINT, PRICES), True),
        (CORNER, Optimal([POINT[0] - TINY, POINT[1] + TINY], PRICES), False),
        (CORNER, Optimal([POINT[0] + TINY, POINT[1]], PRICES), False),
        (CORNER, Optimal(POINT, [PRICES[0] + TINY, PRICES[1]]), False),
        (CORNER, Optimal(POINT, [PRICES[0] - TINY, PRICES[1]]), False),
        (CORNER, Optimal(POINT, PRICES[:1]), False),
        (CORNER, Optimal(POINT[:1], PRICES), False),
        (CORNER, Infeasible(PRICES), False),
        (CORNER, Infeasible([mpq(0), mpq(0)]), False),
        (CLOSED, Infeasible([mpq(0), mpq(1)]), True),
        (CLOSED, Infeasible([mpq(0), mpq(-1)]), False),
        (CLOSED, Infeasible([mpq(1), mpq(1)]), False),
        (FALLING, Unbounded(POINT, [mpq(1), mpq(0)]), True),
        (FALLING, Unbounded(POINT, [mpq(1), -TINY]), False),
        (FALLING, Unbounded(POINT, [mpq(1), mpq(1)]), False),
        (FALLING, Unbounded([mpq(0), mpq(0)], [mpq(1), mpq(0)]), False),
    ],
)
def test_a_corrupted_certificate_is_rejected(lp, certificate, valid):
    assert verify(lp, certificate) == valid
