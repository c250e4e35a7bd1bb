"""The first three lines must be true, and say what to do."""

from dataclasses import replace
from xml.etree import ElementTree

import pulp
import pytest

from auditing import REPORTS, audit_of, check_of, first_lines
from support import tolbench, write
from tolbench import Cause, Verdict, assert_sound, audit_file, check_solution


def test_an_audit_in_which_nothing_finished_says_so(tmp_path):
    model = REPORTS / "cut_short.lp"
    audit = assert_sound(model, solvers=["highs"], time_limit=0.3)
    verdict, optimum, advice = first_lines(audit)
    assert verdict == "undecided. No run finished within the time limit of 0.3 s."
    assert ("not proven" in optimum, advice[:14]) == (True, "give it longer")
    assert "sound" not in str(audit)
    with pytest.raises(AssertionError, match="No run finished"):
        assert_sound(model, solvers=["highs"], time_limit=0.3, fail_on="unknown")
    options = "--solver", "highs", "--time-limit", 0.3, "--junit", tmp_path / "j.xml"
    tolbench("audit", model, *options, "--fail-on", "unknown", status=1)
    assert ElementTree.parse(tmp_path / "j.xml").findall(".//failure")


def test_a_check_leads_with_the_answers_own_cost():
    assert first_lines(check_of("near_optimal"))[:2] == (
        "near_optimal.sol is sound, with objective 2000015000.",
        "The exact optimum is 2000000000, proven. The answer is 15000 above it.",
    )


def test_the_exact_lp_of_a_large_lp_is_a_proof():
    model = pulp.LpProblem("pairs")
    x = [model.add_variable(f"x{i}", 0, 1) for i in range(10_002)]
    model += pulp.lpSum((1 + i % 2) * v for i, v in enumerate(x))
    for first, second in zip(x[::2], x[1::2], strict=True):
        model += first + second >= 1
    model.solve(pulp.HiGHS(msg=False))
    audit = check_solution(model)
    assert (first_lines(audit)[1], audit.notes) == ("The exact optimum is 5001, proven.", [])


def test_safe_splits_take_one_line():
    text = str(audit_of("splits_noise"))
    assert "Found 8 splits, all safe." in text.splitlines()
    assert "output_of" not in text


def test_long_names_fit_in_100_columns(tmp_path):
    text = (REPORTS / "boiler_status.lp").read_text().replace("heat", "heat_of_a_boiler_" * 7)
    path = write(tmp_path / f"{'a_long_name_' * 12}.lp", text)
    assert first_lines(audit_file(path, solvers=["highs"]))[1].endswith("380, proven.")


def test_a_bug_that_a_newer_release_does_not_show_calls_for_an_upgrade():
    audit = audit_of("short_fall", solvers=["highs"])
    right = replace(audit.runs[0], solver_version="1.16.1")
    wrong = replace(
        right,
        solver="highs@1.14.0",
        solver_version="1.14.0",
        verdict=Verdict.SUBOPTIMAL,
        cause=Cause.BEYOND_TOLERANCE,
    )
    assert first_lines(replace(audit, runs=[wrong, right]))[2] == "upgrade to HiGHS 1.16.1."
    older = replace(right, solver_version="1.9.0")
    assert "report the bug; tolbench.reduce_model" in str(replace(audit, runs=[wrong, older]))
