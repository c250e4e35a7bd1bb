import pytest

from auditing import Audited, can_be_on, solver
from tolbench.audit.splits.gaps import find_gaps
from tolbench_solvers.formats import read_lp


@pytest.mark.parametrize("name", ["split_gap_1e-6", "split_gap_1e-4"])
def test_wider_gaps_keep_every_branch_and_say_what_they_cost(name):
    audited = Audited(name, {"above": 1, "x": 2500})
    assert all(can_be_on(audited.repaired, binary) for binary in ("below", "equal", "above"))
    assert audited.advice.startswith("It moves the optimum from 1.00")


def test_a_gap_around_a_forbidden_value_widens_on_both_sides():
    not_equal = read_lp(
        "Minimize\n t\nSubject To\n over: d + 1000 b >= 0.00001\n under: d + 1000 b <= 999.99999\n"
        " t - d >= 0\n t + d >= 0\nBounds\n -999 <= d <= 999\nBinary\n b\nEnd\n"
    )
    audited = Audited(not_equal, {"b": 1e-8})
    assert "at d = 0 is unsafe" in audited.warnings
    (gap,) = find_gaps(audited.repaired, [solver("scip").tolerances["default"]])
    assert gap.right.end == -gap.left.end >= gap.safe


def test_a_capacity_is_never_moved():
    loans = read_lp(
        "Minimize\n 0.03 a + 0.04 b + 1e6 ya + 2e6 yb\nSubject To\n need: a + b >= 2000001000\n"
        " ga: a - 2e9 ya <= 0\n gb: b - 1.5e9 yb <= 0\nBinary\n ya yb\nEnd\n"
    )
    audited = Audited(loans, {"a": 2e9, "ya": 1, "b": 1000, "yb": 1000 / 1.5e9})
    assert (audited.verdict, audited.fix) == ("impossible", None)


@pytest.mark.parametrize(
    ("below", "moved"),
    [
        (" below: x <= 79.999999\nBounds\n x <= 100", "below: x <= 79.99"),
        ("Bounds\n x <= 79.999999", "0 <= x <= 79.99"),
    ],
)
def test_an_epsilon_moves_and_a_business_limit_stays(below, moved):
    text = f"Maximize\n 5 bonus - 0.01 x\nSubject To\n earn: x - 80 bonus >= 0\n{below}\n"
    (row,) = Audited(read_lp(f"{text}Binary\n bonus\nEnd\n"), {"x": 80, "bonus": 1}).rows
    assert row.startswith(moved)


def test_a_minimum_lot_is_not_an_epsilon():
    lots = read_lp(
        "Minimize\n 9 on - x + 2 over\nSubject To\n top: x - 1e12 on <= 0\n"
        " lot: x - 50 on >= 0\n soft: x - over <= 20\nBinary\n on\nEnd\n"
    )
    audited = Audited(lots, {"x": 20, "on": 2e-11})
    assert "unsafe" in audited.warnings
    assert (audited.fix, audited.findings.tried) == (None, ("big_m",))
