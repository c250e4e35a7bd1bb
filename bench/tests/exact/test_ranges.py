"""The bounds that the rows imply."""

from hypothesis import given

from exact_models import feasible_points, integer_models
from tolbench.audit.splits.choices import ranges_by_cases
from tolbench.exact.ranges import implied_ranges


@given(integer_models())
def test_implied_ranges_hold_every_feasible_point(model):
    implied = implied_ranges(model)
    for ranges in (implied, ranges_by_cases(model, implied)):
        for point in feasible_points(model):
            assert all(low <= v <= high for v, (low, high) in zip(point, ranges, strict=True))
