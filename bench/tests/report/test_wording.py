import numpy
import pytest

from support import SMALL, rewrite, rows, write
from tolbench import run_sweep, write_report
from tolbench.report.wording import on_the_solvers, ranking
from tolbench.results.profiles import Profile


def profile(setting, second, step=2):
    """SCIP's thresholds are `second` times HiGHS's, on a ladder whose rungs are `step` apart."""
    table = numpy.array([[1e-3, 1e-3 * ratio] for ratio in second])
    return Profile(setting, "hull", ["highs", "scip"], table, 0, table / step)


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        ([10] * 8, "With presolve on, HiGHS copes with a smaller ε than SCIP (by 5× or more)."),
        ([1000, 0.5, 1, 1, 0.3, 1, 2, 0.1], "no solver clearly copes"),
        ([1] * 8, "no solver clearly copes"),
        ([10] * 5, "not ranked"),
    ],
)
def test_a_ranking_is_given_only_where_it_survives_resampling(second, expected):
    assert expected in ranking(profile("default", second))


def test_one_rung_of_a_coarse_ladder_is_no_lead():
    assert "no solver clearly copes" in ranking(profile("default", [10] * 8, step=10))


@pytest.mark.parametrize(("without_presolve", "is_reversed"), [(0.1, True), (10, False)])
def test_the_report_says_when_presolve_reverses_an_order(without_presolve, is_reversed):
    profiles = [profile("default", [10] * 8), profile("no-presolve", [without_presolve] * 8)]
    said = on_the_solvers(statistics=[], thresholds=[], above_bound=0, profiles=profiles, bugs={})
    assert ("On average, presolve reverses the order of HiGHS and SCIP." in said) == is_reversed


def test_seeds_repeat_cases_and_the_report_says_how_much_was_chance(tmp_path):
    suite = write(tmp_path / "s.toml", f"seeds = [1, 2]\n{SMALL}")
    folder = run_sweep(suite, tmp_path / "out", solvers=["highs"], report=False).folder
    cases = rows(folder)
    assert [row["setting"] for row in cases[::10]] == [
        "default",
        "default, seed 1",
        "default, seed 2",
    ]
    rewrite(folder, lambda row: row | {"verdict": "timeout" if row == cases[-1] else "correct"})
    write_report(folder)
    assert "another seed changed 1 of 10 (10.0%) on HiGHS" in (folder / "report.md").read_text()


def test_the_headline_counts_cases_that_other_solvers_did_not_run(results):
    def change(row):
        if row["eps"] != "1.0":
            return row
        return row | {"verdict": "crash"} if row["solver"] == "highs" else None

    rewrite(results, change)
    crashes = sum(row["verdict"] == "crash" for row in rows(results))
    assert f"Cases with no answer: {crashes} on HiGHS" in write_report(results).read_text()


def test_a_clear_case_leads_and_one_on_the_edge_is_marked(results):
    violations = iter(["1.000002", "1.000002", "50"])

    def change(row):
        violation = next(violations, "") if row["solver"] == "highs" else ""
        if not violation:
            return row | {"verdict": "correct", "cause": ""}
        wrong = {"verdict": "misclassified", "cause": "beyond_tolerance", "chosen": "C1"}
        return row | wrong | {"violation": violation, "eps": "1e-09"}

    rewrite(results, change)
    write_report(results)
    text = (results / "report.md").read_text()
    clear = text.index("which no tolerance explains | 1 on HiGHS")
    assert clear < text.index("on the edge of the tolerance | 2 on HiGHS")


def test_the_last_failure_is_a_range_up_to_the_next_gap_that_passed(tmp_path):
    suite = write(tmp_path / "s.toml", 'formulations = ["gap"]\neps = [1e-7, 1e-5, 1e-4]')
    folder = run_sweep(suite, tmp_path / "out", solvers=["highs"], report=False).folder
    verdicts = {"1e-07": "misclassified", "1e-05": "misclassified", "0.0001": "correct"}
    rewrite(folder, lambda row: row | {"verdict": verdicts[row["eps"]]})
    write_report(folder)
    assert "presolve on: 1e-05 to 0.0001" in (folder / "report.md").read_text()
