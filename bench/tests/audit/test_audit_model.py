import json
import re
import subprocess
import sys
from importlib import metadata

import pytest

from planning_models import generate
from support import PLUGIN, ROOT, rows, tolbench, write
from tolbench import audit_file, check_solution, compare_runs, read_model, reproduce, run_sweep
from tolbench.audit.time_limit import usual_seconds
from tolbench.sweep.suite import BUILT_IN
from tolbench.verdicts import WRONG
from tolbench_solvers.formats import read_lp

REPORTED = BUILT_IN / "reported"


SHARED = ROOT.parent / "shared/models"


EXACT = {
    "budget_near_miss": 10,
    "control_make_or_buy": 20,
    "control_three_way": 1,
    "distinct_labels": 3,
    "huge_m_pair": 0,
    "min_lot": 360,
    "resource_flag": 100.9375,
    "two_sided_sliver": 0,
    "zero_test": 100,
}


# The versions for which the shared folder lists the runs that go wrong.
LISTED_VERSIONS = {"gurobipy": "14.0.0", "highspy": "1.16.1", "pyscipopt": "6.3.0"}


def shared_rows(folder):
    table = SHARED / folder / "expected.csv"
    return {row["file"]: row for row in rows(table)} if table.exists() else {}


@pytest.mark.parametrize("name", EXACT)
def test_reported_models(name):
    audit = audit_file(REPORTED / f"{name}.lp", time_limit=30)
    assert (audit.exact_status, audit.exact_objective) == ("optimal", EXACT[name])
    wrong = [run for run in audit.runs if run.verdict in WRONG]
    assert (audit.verdict == "wrong") == bool(wrong)
    if name.startswith("control"):
        assert audit.warnings == []
    elif wrong:
        assert any(s.confirmed for s in audit.suggestions if s.kind != "setting")
    listed = shared_rows("reported").get(f"{name}.lp")
    if listed and all(metadata.version(p) == v for p, v in LISTED_VERSIONS.items()):
        caught = {run.solver + "_nopresolve" * (run.setting != "default") for run in wrong}
        assert caught == set(listed["wrong_today"].split())


@pytest.mark.parametrize(
    "name",
    shared_rows("public") or [pytest.param("", marks=pytest.mark.skip("no public models here"))],
)
def test_public_models_raise_no_false_alarm(name):
    audit = audit_file(SHARED / "public" / name, time_limit=2)
    assert audit.verdict != "wrong"
    published = float(shared_rows("public")[name]["published_optimum"])
    # On a busy machine the solvers may stop short of the optimum, but never pass it.
    sign, margin = -1 if read_model(SHARED / "public" / name).maximize else 1, 1e-6 * abs(published)
    assert sign * (audit.best_objective - published) >= -margin
    assert audit.proven_bound is None or sign * (audit.proven_bound - published) <= margin
    assert audit.exact_objective == (
        audit.best_objective if audit.exact_status == "optimal" else None
    )


def test_the_command_line(tmp_path):
    assert "sound in 6 of 6" in tolbench("audit", REPORTED / "control_three_way.lp").stdout
    hostile = (REPORTED / "two_sided_sliver.lp").read_text().replace("both", "b'\"$(x)")
    line = "audit", write(tmp_path / "m.lp", hostile), "--repro", tmp_path / "r"
    audit = json.loads(tolbench(*line, "--json", status=1).stdout)
    assert (audit["verdict"], audit["exact_status"], audit["exact_objective"]) == (
        "wrong",
        "optimal",
        0,
    )
    script = next(run["reproducer"] for run in audit["runs"] if run["reproducer"]) + "/repro.py"
    assert subprocess.run([sys.executable, script], capture_output=True).returncode == 0
    assert "Confirmed" in tolbench(*line[:2], status=1).stdout


def test_a_solver_without_the_feature_or_licence_is_skipped(tmp_path):
    names = [f"x{i}" for i in range(2100)]
    text = (
        f"Minimize\n {' + '.join(names)}\nSubject To\n b = 1 -> x0 >= 1\n b >= 1\nBinary\n b\nEnd"
    )
    audit = audit_file(write(tmp_path / "big.lp", text), time_limit=30)
    reasons = {skipped.solver: skipped.reason for skipped in audit.skipped}
    assert "no indicator" in reasons["highs"]
    assert "licence" in reasons.get("gurobi", "a full licence")
    assert (audit.verdict, audit.exact_objective) == ("sound", 1)


def test_a_crashing_solver_is_not_a_finding():
    line = "audit", REPORTED / "control_three_way.lp", "--solver", "faulty", "--json"
    audit = json.loads(tolbench(*line, env=PLUGIN | {"FAULT": "segfault"}).stdout)
    assert (audit["verdict"], audit["exact_objective"]) == ("undecided", 1)
    assert {run["verdict"] for run in audit["runs"]} == {"crash"}


def test_model_files_ride_in_a_sweep_its_report_and_compare(tmp_path):
    write(tmp_path / "mine.lp", (REPORTED / "two_sided_sliver.lp").read_text())
    write(tmp_path / "or.lp", "Minimize\n x\nSubject To\n b = 1 -> x >= 1\nBinary\n b\nEnd")
    suite = write(tmp_path / "s.toml", 'solvers = ["highs", "scip"]\nmodels = ["*.lp"]')
    swept = run_sweep(suite, tmp_path / "out")
    cases = {(row["solver"], row["model"]): row for row in rows(swept.folder)}
    assert {key: row["verdict"] for key, row in cases.items()} == {
        ("highs", "mine.lp"): "false_feasible",
        ("scip", "mine.lp"): "false_feasible",
        ("scip", "or.lp"): "correct",
    }
    assert swept.manifest.solvers["highs"].skipped == {"highs has no indicator constraints": 1}
    assert "| mine.lp |" in (swept.folder / "report.md").read_text()
    assert reproduce(swept.folder, cases["scip", "mine.lp"]["case_id"], tmp_path / "r").recurred

    older = write(
        tmp_path / "old.csv",
        (swept.folder / "cases.csv").read_text().replace("false_feasible", "correct"),
    )
    assert compare_runs(older, swept.folder).new_failures.cases == 2


def test_what_the_time_limit_cut_short_is_said(tmp_path):
    path, steps = write(tmp_path / "m.lp", generate("lotsize", 5000)), []
    audit = audit_file(path, solvers=["scip"], time_limit=1, progress=lambda *s: steps.append(s))
    assert (audit.verdict != "wrong", audit.exact_objective) == (True, None)
    assert re.search(
        "cut short .*the proof of the optimum.*; --time-limit SECONDS", audit.notes[-1]
    )
    assert steps[-1][0] == steps[-1][1] > 2
    assert usual_seconds(read_model(path)) == 5 < usual_seconds(read_lp(generate("commit", 20_000)))


def test_a_gap_is_only_widened_where_a_smaller_m_would_gain_little():
    (fix, *_) = audit_file(ROOT / "examples/rebate.lp", solvers=["highs"]).suggestions
    assert list(fix.kinds) == ["epsilon"]
    assert list(fix.rows) == ["over_500: order - 500.002 rebate >= 0"]


def test_a_second_conflict_of_an_answer_is_explained_too(tmp_path):
    text = (ROOT / "examples/rebate.lp").read_text()
    text = text.replace("Bounds", " stock: store >= 70\n gate: store - 1e9 rent <= 0\nBounds")
    model = write(tmp_path / "m.lp", text.replace(" rebate\nEnd", " rebate rent\nEnd"))
    values = {"order": 500, "second_truck": 0, "rebate": 1, "store": 70, "rent": 7e-8}
    (run,) = check_solution(model, values, solver="highs").runs
    assert {culprit.row for culprit in run.culprits} == {"gate", "over_500"}
