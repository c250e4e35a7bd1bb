"""What the loop works out from the model once an answer was wrong. A sound one needs none."""

from gmpy2 import mpq

from tolbench.audit.findings import Repair, Scope
from tolbench.audit.repair.big_m import Suspects, smaller_ms
from tolbench.audit.splits.gaps import gaps_as_written
from tolbench.audit.thresholds import GAP_WITHIN_ROUNDING
from tolbench.exact.points import at_least_as_good
from tolbench.exact.ranges import implied_ranges
from tolbench.exact.rationals import ONE
from tolbench_solvers import Model


def with_smaller_ms(model: Model[mpq], best: mpq, fraction: float) -> Model[mpq]:
    """It has the same columns, and keeps every solution that is as good as `best`."""
    as_good = at_least_as_good(model, best)
    suspects = Suspects((), mpq(fraction))
    return smaller_ms(
        Repair(model), implied_ranges(as_good), Scope.THE_OPTIMA, suspects, row_by_row=True
    ).model


def rows_of_narrow_gaps(model: Model[mpq]) -> set[int]:
    """500.000000001 looks like a rounded number. Beside a split at 500, it is meant as written."""
    return {
        branch.limit.row
        for gap in gaps_as_written(model)
        if 0 < gap.width <= GAP_WITHIN_ROUNDING * max(abs(gap.left.end), abs(gap.right.end), ONE)
        for branch in gap.branches
    }
