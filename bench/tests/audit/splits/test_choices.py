"""Bounds that hold whichever way the binaries are chosen."""

import pytest

from exact_models import minimisation
from tolbench.audit.splits.choices import ranges_by_cases
from tolbench.exact.ranges import implied_ranges


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("z - x - 1e9 a <= 0\n z - y + 1e9 a <= 1e9", (None, 8)),
        ("z - x + 1e9 a <= 1e9\n z - 2 y + 1e9 b <= 1e9\n a + b = 1", (None, 16)),
        ("z - x + 1e9 a <= 1e9\n z - 2 y + 1e9 b <= 1e9\n a + b <= 1", (None, 10**9 + 7)),
        ("z + x + 1e9 a >= 0\n z + y - 1e9 a >= -1e9", (-8, None)),
    ],
)
def test_a_bound_that_holds_in_every_branch_is_found(rows, expected):
    model = minimisation("z", rows, "Bounds\n z free\n x <= 7\n y <= 8\nBinary\n a b")
    assert ranges_by_cases(model, implied_ranges(model))[0] == expected
