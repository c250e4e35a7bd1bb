"""Bounds computed in doubles, against exact ones."""

from math import inf

import numpy as np
from gmpy2 import mpq

from exact_models import certified
from random_models import ill_scaled_lp
from tolbench.exact.certificate import Optimal, lower_bound
from tolbench.exact.relaxation import Relaxation
from tolbench.exact.safe_bounds import SafeBounds


def test_bounds_in_doubles_never_pass_the_exact_ones():
    finite = 0
    for seed in range(300):
        model = ill_scaled_lp(seed)
        relaxed, (lp, certificate) = Relaxation(model), certified(seed)
        if not isinstance(certificate, Optimal):
            continue
        safe, sides = SafeBounds(relaxed.matrix), relaxed.sides(relaxed.root)
        box = safe.tightened(relaxed.root, sides, relaxed.integral)
        lower, upper = box.lower.tolist(), box.upper.tolist()
        assert all(map(lambda low, x, high: low <= x <= high, lower, certificate.point, upper))
        y = np.array(certificate.multipliers, float)
        value = safe.from_multipliers(y, relaxed.costs, box, sides).value
        exact = lower_bound(lp._replace(lower=lower, upper=upper), list(map(mpq, y)))
        assert value == -inf or value <= exact
        finite += value > -inf
    assert finite > 50
