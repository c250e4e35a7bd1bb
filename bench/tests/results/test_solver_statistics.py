from support import rows
from tolbench.results.frame import load_frame
from tolbench.results.solver_statistics import shared_cases, solver_statistics
from tolbench.results.stored_run import StoredRun


def test_solvers_are_compared_on_shared_cases_only(swept):
    frame = load_frame(StoredRun.open(swept[0]).records(), "")
    mine = [r for r in rows(swept[0]) if r["solver"] == "scip" and r["encoding"] != "indicator"]
    wrong = ("misclassified", "suboptimal", "false_feasible", "false_infeasible")
    assert solver_statistics("scip", shared_cases(frame)).wrong == (
        sum(row["verdict"] in wrong for row in mine),
        len(mine),
    )
