"""The optional solvers, other releases, and each solver's documented behaviour."""

import json
import os
import re
import subprocess
import sys
import tomllib
from dataclasses import replace
from functools import partial

import numpy
import pytest

from support import DATA, PLUGIN, ROOT, SMALL, missing, refusal, rows, tolbench, write
from tolbench import (
    InputError,
    advise,
    audit_file,
    compare_runs,
    list_solvers,
    publish,
    reproduce,
    run_nightly,
)
from tolbench.audit.wording.fixes import _parameters
from tolbench.partition.case import Case, build
from tolbench.partition.judge import judge
from tolbench.partition.split import Split
from tolbench.runtime.releases import installed
from tolbench_solvers import (
    Kind,
    Model,
    Result,
    Row,
    Setting,
    Status,
    Variable,
    adapter,
    cbc_program,
)

FAULTS = DATA / "faults"
SEVEN = ["cbc", "cplex", "glpk", "gurobi", "highs", "scip", "xpress"]
REQUIRED = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
LOWEST = dict(re.findall(r"(\w+)>=([\d.]+)", " ".join(REQUIRED)))


def usable(name):
    available, reason = adapter(name).availability()
    return adapter(name) if available else missing(reason)


def release(name):
    try:
        return installed(name)
    except InputError as error:
        return missing(str(error))


def named(solvers):
    return [word for name in solvers for word in ("--solver", name)]


def test_all_seven_solvers_sweep_and_only_the_permitted_are_published(tmp_path):
    list(map(usable, SEVEN))
    assert [info.name for info in list_solvers() if not info.unavailable] == SEVEN
    suite = write(tmp_path / "s.toml", f'settings = ["default", "tight"]\n{SMALL}')
    said = tolbench("sweep", suite, "--out", tmp_path / "out", "--no-report", *named(SEVEN)).stdout
    assert "glpk has no setting for a MIP's row tolerance" in said
    cases = rows(tmp_path / "out")
    assert {row["solver"] for row in cases if row["verdict"] == "correct"} == set(SEVEN)
    public = {row["solver"] for row in rows(publish(tmp_path / "out", tmp_path / "public"))}
    assert public == set(SEVEN) - {"gurobi", "xpress"}
    for name in ("cbc", "glpk"):
        case = next(row for row in cases if row["solver"] == name)
        assert reproduce(tmp_path / "out", case["case_id"], tmp_path / name).recurred


@pytest.mark.parametrize("name", ["cbc", "glpk", "xpress"])
def test_advice_and_an_audit_on_an_optional_solver(name):
    usable(name)
    (advice,) = advise(0, 0, 1000, solvers=[name], probes=["pulled"])
    assert advice.safe_eps >= advice.bound > advice.largest_failing
    audit = audit_file(FAULTS / "leak_at_equal_cost.lp", solvers=[name])
    assert (len(audit.runs), audit.exposure, audit.exact_objective) == (2, "exposed", 240)


@pytest.mark.parametrize(
    ("eps", "cause"), [(1e-8, "feasibility"), (1e-2, "integrality"), (0.1, "beyond_tolerance")]
)
def test_a_rounded_answer_gets_the_cause_that_a_point_within_tolerance_would(eps, cause):
    case = build(
        Case("gap", "hull", "pinned", Split(-1000.0, (0.0,), 1000.0), 0.0, eps, None, "at", 0.0, 2)
    )
    recorded = Result(Status.OPTIMAL, [0.0, 0.0, 0.0, 1.0], -1.0)
    tolerances = adapter("glpk").documented.tolerances({})
    assert judge(case, recorded, tolerances).cause == cause
    unrounded = judge(case, recorded, replace(tolerances, rounds_integers=False)).cause
    assert unrounded == ("feasibility" if eps < 1e-7 else "beyond_tolerance")


def test_cbc_is_caught_where_its_solution_file_cuts_an_integer():
    solver, whole = usable("cbc"), Variable("n", 0.0, 1e10, Kind.INTEGER)
    with solver() as handle:
        result = handle.solve(Model((whole,), (1.0,), (Row("least", (0,), (1.0,), 123456784.0),)))
        assert (result.values, handle.printed_values) in [
            ([123456784], [123456780]),
            ([123456784], None),
        ]
    if not solver.version().startswith("2.10.3 (PuLP"):
        return  # The rest is about one build, which no upgrade changes.
    audit = audit_file(FAULTS / "common_divisor.lp", solvers=["cbc"], time_limit=1)
    wrong = [(r.setting, r.reported_objective, r.cause) for r in audit.runs if r.verdict != "sound"]
    assert wrong[0] == ("default, as printed", -2400, "rounding")


def test_cbc_is_the_executable_that_is_named_and_its_build_is_recorded(tmp_path):
    later = write(tmp_path / "later", "#!/bin/sh\necho 'CBC devel (git:4e30be6) — COIN-OR'\n")
    later.chmod(0o755)
    assert cbc_program.build(cbc_program.Program(str(later), "")) == "devel (commit 4e30be6)"
    assert re.fullmatch(r"\S+ \(.*(built|commit) .*\)", usable("cbc").version())
    message = refusal("sweep", "quick", "--solver", "cbc", env={"TOLBENCH_CBC": str(tmp_path)})
    assert "TOLBENCH_CBC is" in message


@pytest.mark.parametrize("name", ["cbc", "glpk"])
def test_the_integrality_tolerance_takes_effect(name):
    """Neither solver shows its fractions, so the tolerance shows only in what it chooses."""
    split = Split(-1000.0, (0.0,), 1000.0)
    models = [
        build(Case("gap", "hull", "pulled", split, 0.0, eps, None, "at", 0.0, 2)).model
        for eps in (0.1, 1.0)
    ]
    answers = []
    for tolerance in (1e-7, 1e-2):
        with usable(name)(Setting(presolve=False, int_tol=tolerance)) as handle:
            answers.append([handle.solve(model).values for model in models])
    assert [values[2] for values in answers[0]] == [1, 1]
    assert answers[1] != answers[0]


def test_xpress_leaves_the_processors_precision_alone():
    with usable("xpress")() as handle:
        handle.solve(Model((Variable("y", 0.0, 1.0, Kind.BINARY),), (1.0,)))
    one = numpy.longdouble(1)
    assert one + numpy.finfo(numpy.longdouble).eps > one


def test_two_releases_stand_side_by_side_and_compare(tmp_path):
    old = f"highs@{LOWEST['highspy']}"
    release(old)
    suite = write(tmp_path / "s.toml", f'solvers = ["HiGHS", "{old}"]\n{SMALL}')
    tolbench("sweep", suite, "--out", tmp_path / "both", "--no-report")
    solvers = json.loads((tmp_path / "both/run.json").read_text())["solvers"]
    assert solvers[old]["version"].startswith(LOWEST["highspy"])
    assert solvers["highs"]["version"] == adapter("highs").version()
    changes = compare_runs(tmp_path / "both", tmp_path / "both", releases=(old, "highs"))
    assert (changes.shared, list(changes.versions)) == (solvers[old]["planned"], ["highs"])
    for name in (old, "highs"):
        tolbench("sweep", suite, "--out", tmp_path / name, "--no-report", "--solver", name)
    assert compare_runs(tmp_path / old, tmp_path / "highs").versions == changes.versions
    assert reproduce(tmp_path / old, rows(tmp_path / old)[0]["case_id"], tmp_path / "r").recurred
    assert f"highspy=={LOWEST['highspy']} in" in (tmp_path / "r/README.md").read_text()
    (run, _) = audit_file(FAULTS / "strict_apart.lp", solvers=[old]).runs
    assert (run.solver, run.solver_version) == (old, solvers[old]["version"])


def test_a_night_holds_a_release_to_the_reference_of_the_one_that_it_replaces(tmp_path):
    release(old := f"highs@{LOWEST['highspy']}")
    night = partial(
        run_nightly, tmp_path / "out", suite=write(tmp_path / "s.toml", SMALL), budget=10
    )
    first, second = night(solvers=["highs"]), night(solvers=[old])
    assert second.comparison.shared == first.sweep.summary.cases
    assert (list(second.comparison.versions), second.recorded) == ([old], [])


@pytest.mark.parametrize(
    ("name", "env", "message"),
    [
        ("highs@latest", {}, "must come a release number"),
        ("highs@1.0 --index-url x", {}, "must come a release number"),
        ("hihgs@1.14.0", {}, "did you mean 'highs'"),
        ("highs@1.14.0", {"TOLBENCH_NO_INSTALL": "1"}, "TOLBENCH_NO_INSTALL forbids"),
        ("highs@0.0.99", {"PIP_NO_INDEX": "1"}, "pip could not install highspy==0.0.99"),
    ],
)
def test_a_release_that_cannot_be_had_gets_one_message(name, env, message, tmp_path):
    env = env | {"TOLBENCH_CACHE": str(tmp_path)}
    assert message in refusal("sweep", "quick", "--dry-run", "--solver", name, env=env)
    assert not list(tmp_path.glob("releases/*/*/"))


@pytest.mark.parametrize("name", ["gurobi", "highs", "scip"])
def test_the_lowest_permitted_release_conforms(name):
    folder = release(f"{name}@{LOWEST[adapter(name).package]}")
    tests = ["solvers/tests/test_conformance.py", "-k", f"Test{name.title()}"]
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *tests]
    env = os.environ | {"PYTHONPATH": str(folder)}
    done = subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert " passed" in done.stdout


def test_an_expired_licence_says_to_upgrade():
    class Expired(adapter("gurobi")):
        def open(self):
            raise RuntimeError("License expired 2026-11-23")

    assert Expired.availability().reason.endswith("pip install --upgrade gurobipy")


def test_highs_gives_each_lp_its_whole_time_limit():
    variables = (Variable("x", 0.0, 9.0),) * 3
    rows = tuple(Row("r", (0, 1, 2), w, upper=4.0) for w in ((1.0, 2.0, 3.0), (3.0, 1.0, 2.0)))
    with adapter("highs")(Setting(presolve=False, time_limit=0.3)) as handle:
        results = []
        while sum(result.seconds for result in results) < 1:
            results += [handle.solve(Model(variables, (-1.0,) * 3, rows)) for _ in range(200)]
    assert [r for r in results if r.status is not Status.OPTIMAL and r.seconds < 0.3] == []


def test_a_gurobi_env_file_changes_no_setting(tmp_path):
    write(tmp_path / "gurobi.env", "IntFeasTol 1e-3\nFeasibilityTol 1e-3\n")
    suite = write(tmp_path / "s.toml", SMALL)
    tolbench("sweep", suite, "--out", "out", "--solver", "gurobi", "--no-report", cwd=tmp_path)
    assert {(r["feas_tol"], r["int_tol"]) for r in rows(tmp_path / "out")} == {("1e-06", "1e-05")}


@pytest.mark.parametrize(
    "line", [("audit", FAULTS / "strict_apart.lp"), ("advise", "--lower=0", "--at=1", "--upper=9")]
)
def test_a_licence_that_is_lost_midway_is_one_message(line):
    env = PLUGIN | {"FAULTY_LICENCE_ENDS": "1"}
    assert "faulty can no longer start: no licence" in refusal(*line, "--solver", "faulty", env=env)


def test_a_suggestion_calls_scips_emphasis_as_the_method_that_it_is():
    assert _parameters({"setEmphasis": "NUMERICS"}) == "call setEmphasis(NUMERICS)"


def test_a_worker_that_grows_prints_no_warning():
    env = PLUGIN | {"FAULT": "grow"}
    assert tolbench("audit", FAULTS / "strict_apart.lp", "--solver", "faulty", env=env).stderr == ""
