import pytest

from auditing import audit_of, first_lines
from support import write
from tolbench import audit_file


def audited(tmp_path, rows, tail="", **options):
    path = write(tmp_path / "m.lp", f"Minimize\n x\nSubject To\n{rows}\n{tail}\nEnd")
    return audit_file(path, solvers=["scip"], **options)


def test_an_infeasible_model_leads_with_its_conflict():
    audit = audit_of("infeasible")
    assert first_lines(audit)[:2] == (
        "the model is INFEASIBLE, proven.",
        "demand and gate conflict by 30.",
    )
    assert (audit.conflict.rows, audit.conflict.reason) == (["demand", "gate"], "")
    assert audit.conflict.is_minimal


def test_an_m_that_is_too_small_is_named_with_one_that_is_enough():
    _, conflict, advice = first_lines(audit_of("default_m"))
    assert conflict.endswith("because an M is too small.")
    assert advice == "raise M from 10000 to 100000 or more in link_up."


def test_a_conflict_below_tolerance_is_loosened_and_never_tightened(tmp_path):
    audit = audit_of("pinned_goal", fix=tmp_path / "fixed.lp")
    _, conflict, advice = first_lines(audit)
    assert conflict.endswith("conflict by 1.92e-06, less than a solver's tolerance.")
    assert advice == "loosen first to 47."
    assert ([fix for fix in audit.suggestions if fix.rows], audit.fixed_file) == ([], None)


def test_of_two_limits_the_less_round_one_is_loosened(tmp_path):
    audit = audited(tmp_path, " least: x >= 5", "Bounds\n x <= 4.9999")
    assert audit.conflict.advice == "loosen the upper bound of x to 5."


def test_a_conflict_of_rounded_data_leads_with_the_plan():
    audit = audit_of("rounded_infeasible")
    assert first_lines(audit)[1].startswith("The best plan gives 38.33333333, and is feasible")
    assert (audit.exact_status, audit.conflict.reason) == ("infeasible", "rounded_data")
    assert "INFEASIBLE" in first_lines(audit_of("rounded_infeasible", strict=True))[0]


@pytest.mark.parametrize(
    ("rows", "tail", "conflict"),
    [
        (" a: x >= 1\n b: y >= 1\n c: z <= 4", "SOS\n s: S1 :: x:1 y:2 z:3", ["a", "b", "s"]),
        (" a: b = 1 -> x >= 3\n c: b >= 1", "Bounds\n x <= 2\nBinary\n b", ["c", "a", "x <= 2"]),
        (" a: x + n >= 0", "Bounds\n 0.2 <= n <= 0.8\nGeneral\n n", ["n >= 0.2", "n <= 0.8"]),
        (" a: 2 x + 2 n = 1\n b: x <= 9", "General\n x n", ["a"]),
    ],
)
def test_every_kind_of_constraint_can_be_in_a_conflict(rows, tail, conflict, tmp_path):
    found = audited(tmp_path, rows, tail).conflict
    assert [*found.rows, *found.bounds] == conflict


def test_an_unbounded_model_leads_with_that(tmp_path):
    verdict, _, advice = first_lines(audited(tmp_path, " a: x - y <= 3", "Bounds\n x free"))
    assert (verdict, advice[:13]) == ("the model is UNBOUNDED, proven.", "add the bound")
