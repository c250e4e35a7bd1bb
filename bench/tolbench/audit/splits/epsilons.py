"""Tells an ε, which a repair may change, from a business limit, which it must not."""

from collections.abc import Sequence
from math import ceil, floor, log10

from gmpy2 import mpq

from tolbench.audit.findings import Gap
from tolbench.audit.rounded_data import significant_digits
from tolbench.audit.thresholds import COMPUTED_GAP_FACTOR, EPSILON_SHARE, WIDEST_EPSILON
from tolbench.exact.points import all_rows, with_all_rows
from tolbench.exact.rationals import moved
from tolbench_solvers import Model

_DIGITS_OF_A_COMPUTED_GAP = 3
_ZEROS_OF_AN_EPSILON = 2
"""79.99 is 80 less an ε, since the ε lies two empty places below the 8. 79.9 may be meant."""


def is_an_epsilon(gap: Gap) -> bool:
    if gap.width <= max(WIDEST_EPSILON, EPSILON_SHARE * abs(gap.threshold)):
        return True
    is_near_safe = gap.safe <= float(gap.width) <= COMPUTED_GAP_FACTOR * gap.safe
    return is_near_safe and significant_digits(gap.width) >= _DIGITS_OF_A_COMPUTED_GAP


def epsilon_in(limit: mpq) -> mpq | None:
    """For an upper limit that stands for "below a round number", how far below that it is."""
    if -WIDEST_EPSILON <= limit < 0:
        return -limit
    if not limit:
        return None
    place = mpq(10) ** floor(log10(float(abs(limit))))
    for _ in range(significant_digits(limit)):
        epsilon = ceil(limit / place) * place - limit
        is_slight = epsilon <= min(WIDEST_EPSILON, place / 10 ** (_ZEROS_OF_AN_EPSILON + 1))
        # The digits of a computed number can pass close to a round one by chance.
        if epsilon and is_slight and significant_digits(epsilon) < _DIGITS_OF_A_COMPUTED_GAP:
            return epsilon
        place /= 10
    return None


def without_epsilons(model: Model[mpq], gaps: Sequence[Gap]) -> Model[mpq]:
    """Each row that holds an ε is loosened by the width of its gap."""
    rows = all_rows(model)
    for gap in filter(is_an_epsilon, gaps):
        for place, sign, _, bounded in (branch.limit for branch in gap.shifted):
            row = rows[place]
            if bounded is None and gap.width:
                by = gap.width * abs(row.coefficients[row.columns.index(gap.expression[0][0])])
                if sign > 0:
                    rows[place] = row._replace(upper=moved(row.upper, by))
                else:
                    rows[place] = row._replace(lower=moved(row.lower, -by))
    return with_all_rows(model, rows)
