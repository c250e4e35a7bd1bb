import numpy
import pytest

from support import SMALL, rewrite, rows, write
from tolbench import run_sweep, write_report
from tolbench.report.wording import ranking
from tolbench.results.profiles import Profile


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        ([10] * 8, "HiGHS passes from a smaller ε than SCIP (10×). That survives"),
        ([1000, 0.5, 1, 1, 0.3, 1, 2, 0.1], "no ranking of the solvers survives"),
        ([1] * 8, "no ranking of the solvers survives"),
        ([10] * 5, "not ranked"),
    ],
)
def test_a_ranking_is_given_only_where_it_survives_resampling(second, expected):
    table = numpy.array([[1e-3, 1e-3 * ratio] for ratio in second])
    assert expected in ranking(Profile("default", "hull", ["highs", "scip"], table, 0))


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
