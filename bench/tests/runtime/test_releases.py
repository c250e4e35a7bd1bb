"""Other releases of a solver, such as highs@1.14.0."""

import json
import os
import re
import subprocess
import sys
import tomllib
from functools import partial

import pytest

from optional_solvers import FAULTS
from support import ROOT, SMALL, missing, refusal, rows, tolbench, write
from tolbench import InputError, audit_file, compare_runs, reproduce, run_nightly
from tolbench.runtime.releases import installed
from tolbench_solvers import adapter

REQUIRED = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
LOWEST = dict(re.findall(r"(\w+)>=([\d.]+)", " ".join(REQUIRED)))


def release(name):
    try:
        return installed(name)
    except InputError as error:
        return missing(str(error))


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
