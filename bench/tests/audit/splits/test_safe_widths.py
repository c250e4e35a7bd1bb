"""The safe gap of a split inside a model. Each wrong answer was recorded from SCIP."""

from functools import cache

import pytest

import tolbench
from auditing import FAULTS, Audited, solver
from tolbench.audit.splits.gaps import find_gaps
from tolbench.exact.engine import solve_exactly
from tolbench_solvers.formats import read_lp

LEAKS = {
    "batched": (-60, {"split1_y2": 1, "trucks": 2.000000004905, "stock": 9.81e-05}),
    "chained": (
        1,
        {"split3_y3": 1, "split6_y3": 1, "flow0": 0.00201, "flow1": 0.00201}
        | {"level0": 999999.99799, "level1": 1e6},
    ),
    "gated": (
        590000,
        {"open0": 2.01e-08, "open1": 1, "open2": 2.01e-08, "s0_y2": 1, "s1_y2": 1, "s2_y2": 1}
        | {"ship0": 2.01, "ship1": 509995.98, "ship2": 2.01},
    ),
    "neighbour_hull": (
        -2,
        {"s0_y2": 1, "s1_y3": 1, "s2_y2": 1, "new0": 899999.9782, "new1": 1700.0218, "new2": 1500},
    ),
    "neighbour_staged": (
        -8,
        {"s0_k": 7.6640625e-07, "s0_y1": 1, "s1_y1": 1, "s2_y2": 1, "s3_y2": 1}
        | {"sell0": 9.81e-05, "sell1": 9.81e-05, "make0": 0.0001962},
    ),
    "scaled": (
        1,
        {"split3_y2": 1, "split6_y2": 1, "kg0": 1.0000141, "kg1": 3.0000151}
        | {"tonnes0": 0.0010000141, "tonnes1": 0.0030000151},
    ),
    "staged_refused": (
        0,
        dict.fromkeys(["open0", "open1", "open2"], 7.71e-09)
        | dict.fromkeys(["split4_y2", "split8_y2", "split12_y2"], 1)
        | dict.fromkeys(["ship0", "ship1", "ship2"], 0.00771),
    ),
}
SPLIT = """ one: off + on = 1
 floor: x - 0.002 on >= 0
 ceiling: x - 1000 on <= 0
"""


@cache
def audited(name):
    return Audited(name, LEAKS[name][1])


def gap_beside(rows, seconds=5.0):
    """A split of x at 0, with these other rows, on HiGHS."""
    model = read_lp(f"Maximize\n on\nSubject To\n{SPLIT}{rows}\nBinary\n off on z\nEnd\n")
    (gap,) = find_gaps(model, [solver("highs").tolerances["default"]], seconds=seconds)
    return gap


@pytest.mark.parametrize("name", LEAKS)
def test_a_gap_that_other_rows_defeat_is_flagged_and_repaired(name):
    optimum, _ = LEAKS[name]
    found = audited(name)
    assert found.findings.reference.objective == optimum
    assert found.verdict == "impossible"
    assert not found.findings.unsafe_gaps
    assert "is not safe here" in found.warnings
    assert solve_exactly(found.repaired, 60).objective == optimum


@pytest.mark.parametrize("name", LEAKS)
def test_the_rows_alone_show_that_the_gap_is_not_safe(name):
    model = tolbench.read_model(FAULTS / f"{name}.lp")
    gaps = find_gaps(model, [solver("scip").tolerances["default"]])
    assert any(gap.is_unsafe_in_model for gap in gaps)


@pytest.mark.parametrize(
    ("name", "action"),
    [("gated", "Use a smaller M"), ("staged_refused", "Stage the M"), ("scaled", "Rescale rows")],
)
def test_a_leak_is_stopped_at_its_source_before_a_gap_is_widened(name, action):
    assert action in audited(name).advice
    assert "widen" not in audited(name).advice


def test_a_wider_gap_says_what_it_rules_out_and_how_the_optimum_moves():
    advice = audited("batched").advice
    assert advice.startswith("The optimum stays at -60.")
    assert "stock cannot lie between 0 and 0.2." in advice


def test_a_gate_sets_the_safe_gap_and_is_named():
    gap = gap_beside(" gate: x - 1000000 z <= 0")
    assert gap.safe < 0.002
    assert gap.in_model.safe == pytest.approx(1.0, rel=0.02)
    assert gap.in_model.is_bound
    slack = gap.in_model.drift.leaks[0].slack
    assert (slack.row, slack.integer, slack.coefficient) == ("gate", "z", 1e6)


def test_a_leak_is_multiplied_along_the_rows():
    gap = gap_beside(" units: x - 50 u = 0\n gate: u - 1000 z <= 0")
    assert gap.in_model.safe == pytest.approx(50 * 1000 * 1e-6, rel=0.05)


@pytest.mark.parametrize(
    "rows",
    [
        " gate: w - 1000000 z <= 0",
        " far: x + 1000000 z <= 1000500",
        " total: cost - 1000 x - 1000000 z = 0\nBounds\n cost free",
    ],
    ids=["not connected", "never tight at the gap", "holds nothing"],
)
def test_a_row_that_cannot_hold_x_at_the_gap_does_not_count(rows):
    assert not gap_beside(rows).is_unsafe_in_model


def test_rows_that_form_a_cycle_give_no_bound():
    gap = gap_beside(" a: x - u - v = 0\n b: u - 2 v + w = 0\n gate: w - 1000 z <= 0")
    assert not gap.in_model.is_bound


def test_a_search_that_is_cut_short_says_so():
    chain = "".join(f" c{k}: u{k} - u{k + 1} = 0\n" for k in range(200))
    rows = f" first: x - u0 = 0\n{chain} gate: u200 - 1000000 z <= 0"
    assert gap_beside(rows).in_model.safe > 1
    short = gap_beside(rows, seconds=0.001).in_model
    assert (short.is_cut_short, short.is_bound) == (True, False)


def test_the_gap_that_advise_gave_is_safe():
    audit = tolbench.audit_file(FAULTS / "advised_gap.lp", solvers=["highs"])
    assert (audit.exact_objective, audit.warnings) == (1000, [])
    assert {(s.gap, s.safe_gap, s.safe_gap_in_model) for s in audit.splits} == {(0.00201,) * 3}


def test_check_gives_the_safe_gap_in_the_model_and_its_rows():
    model = tolbench.read_model(FAULTS / "chained.lp")
    values = dict.fromkeys((v.name for v in model.variables), 0) | LEAKS["chained"][1]
    split = tolbench.check_solution(model, values, solver="scip").splits[0]
    assert (split.safe_gap_in_model, split.is_bound) == (2.01, True)
    assert split.leaking_rows[:2] == ["_C1", "_C3"]
