import csv
import re

import pytest

from support import SMALL, refusal, rewrite, rows, tolbench, write
from tolbench import compare_runs, run_sweep


def flip(folder, eps, verdict="misclassified"):
    """Set the verdict of one setting's gap cases at x = a and this ε."""
    wanted = {
        "solver": "highs",
        "setting": "'=1+1",
        "formulation": "gap",
        "target_name": "at",
        "eps": eps,
    }

    def change(row):
        is_wanted = wanted.items() <= row.items()
        return row | {"verdict": verdict} if is_wanted else row

    rewrite(folder, change)


def test_two_runs_of_one_suite_compare_clean(tmp_path):
    for name in "ab":
        run_sweep(write(tmp_path / "s.toml", SMALL), tmp_path / name, report=False)
    assert (
        "No regression in 30"
        in tolbench("compare", tmp_path / "a", tmp_path / "b", "--strict").stdout
    )


def test_a_failure_above_the_old_threshold_is_a_regression_and_the_reverse_is_not(swept, results):
    flip(results, "1.0")
    said = tolbench("compare", swept[0], results, "--markdown", results / "c.md", status=1).stdout
    assert said.startswith("Regression: 4 new failures")
    assert re.search(r"largest failing ε 1e-0\d → 1\n", said)
    assert (results / "c.md").read_text().startswith("# Regression: 4 new failures")
    assert "Fixed, as they failed before (4)" in tolbench("compare", results, swept[0]).stdout


def test_a_flip_well_inside_the_failing_zone_is_noise(swept, results):
    flip(results, "1e-09", "correct")
    lenient = compare_runs(results, swept[0])
    strict = compare_runs(results, swept[0], strict=True)
    assert (lenient.regressed, lenient.noise.cases) == (False, 4)
    assert (strict.regressed, strict.new_failures.cases) == (True, 4)


@pytest.mark.parametrize("verdict", ["crash", "timeout", "solver_error"])
def test_a_case_without_an_answer_is_never_noise(swept, results, verdict):
    flip(results, "1e-09", verdict)
    assert compare_runs(swept[0], results).new_failures.cases == 4


def test_a_vanished_solver_does_not_pass(swept, results):
    rewrite(results, lambda row: None if row["solver"] == "scip" else row)
    (results / "run.json").unlink()
    assert compare_runs(swept[0], results).problems == ["no old case of scip is in the new run"]
    assert not compare_runs(results, swept[0]).regressed


def test_runs_with_nothing_in_common_do_not_pass(swept, results):
    rewrite(results, lambda row: row | {"case_id": row["case_id"] + "x"})
    assert compare_runs(swept[0], results).problems == ["the runs have no case in common"]


def test_lost_coverage_is_reported_and_fails_strict_mode(swept, results):
    rewrite(results, lambda row: None if row["formulation"] == "closed" else row)
    assert "incomplete" in compare_runs(swept[0], results).problems[0]
    (results / "run.json").unlink()
    assert "went unchecked" in tolbench("compare", swept[0], results).stdout
    assert compare_runs(swept[0], results, strict=True).problems == ["coverage was lost"]


def test_changed_versions_are_reported(swept, results):
    rewrite(results, lambda row: row | {"solver_version": "99"} if row["solver"] == "scip" else row)
    comparison = compare_runs(swept[0], results)
    assert [(name, new) for name, (_, new) in comparison.versions.items()] == [("scip", "99")]
    assert not comparison.regressed


@pytest.mark.parametrize(
    ("encoding", "delimiter", "point"),
    [("utf-8-sig", ";", ","), ("utf-16", "\t", "."), ("cp1252", ",", ",")],
)
def test_a_spreadsheets_copy_reads_the_same(swept, results, *, encoding, delimiter, point):
    def as_shown(cell):
        is_number = re.fullmatch(r"-?\d+(\.\d+)?(e-?\d+)?", cell)
        return f"{float(cell):.2E}".replace(".", point) if is_number else cell

    flip(results, "1.0")
    original = compare_runs(swept[0], results)
    table = rows(results)
    with (results / "cases.csv").open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file, delimiter=delimiter)
        writer.writerow([name.upper() for name in table[0]])
        writer.writerows([as_shown(cell) for cell in row.values()] for row in reversed(table))
        writer.writerow([""] * len(table[0]))
    again = compare_runs(swept[0], results)
    assert (again.problems, again.moved, again.shared) == (
        original.problems,
        original.moved,
        original.shared,
    )


def test_a_missing_folder_is_bad_input(swept, tmp_path):
    assert "no such file or folder" in refusal("compare", swept[0], tmp_path / "nothing")
