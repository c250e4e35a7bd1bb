import pytest

from auditing import Audited, audit_of, first_lines, solver
from tolbench.audit.splits.gaps import find_gaps
from tolbench_solvers.formats import read_lp


def test_a_floor_without_a_margin_gets_a_safe_one():
    audit = audit_of("floor_step")
    assert "floor" in first_lines(audit)[2]
    assert "A safe margin is 0.0002: write hours - whole <= 0.9998." in audit.notes[0]
    (split,) = audit.splits
    assert (split.gap, split.below_when, split.above_when) == (0, "whole = n", "whole = n + 1")


def test_a_margin_that_is_too_small_is_widened():
    audited = Audited("floor_step_margin", {"hours": 3, "whole": 2})
    assert "its margin of 1e-06 is unsafe" in audited.warnings
    assert (audited.rows, audited.fix.reference.proven) == (
        ["floor_high: hours - whole <= 0.9998"],
        153,
    )


@pytest.mark.parametrize(
    ("rows", "tail", "widths"),
    [
        ("a: 8 k - x >= 0\n b: 8 k - x <= 7.999", "General\n k", ["1/1000"]),
        ("a: x - 24 k - r = 0", "Bounds\n r <= 23.99\nGeneral\n k", ["1/100"]),
        ("a: x - 7 k >= 0\n b: x - 7 k <= 6", "General\n x k", ["1"]),
        ("a: x - k >= 0\n b: x - k <= 1", "General\n x k", []),
        ("a: x - 10 k >= 0\n b: x - 10 k <= 2", "General\n k", []),
        ("a: x + sold - old - 50 k = 0", "Bounds\n x <= 50\nGeneral\n k", []),
    ],
)
def test_ceilings_and_remainders_are_splits_and_lot_sizes_are_not(rows, tail, widths):
    model = read_lp(f"Minimize\n x + k\nSubject To\n {rows}\n{tail}\nEnd")
    gaps = find_gaps(model, [solver("scip").tolerances["default"]])
    assert [str(gap.width) for gap in gaps] == widths
    assert not any(gap.is_unsafe for gap in gaps)
