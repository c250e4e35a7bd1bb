"""Finding the solvers that can run, and saying why one cannot."""

import re

import pytest

from optional_solvers import FAULTS, usable
from support import PLUGIN, SMALL, refusal, rows, tolbench, write
from tolbench import list_solvers, publish, reproduce
from tolbench_solvers import adapter, cbc_program

SEVEN = ["cbc", "cplex", "glpk", "gurobi", "highs", "scip", "xpress"]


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


def test_cbc_is_the_executable_that_is_named_and_its_build_is_recorded(tmp_path):
    later = write(tmp_path / "later", "#!/bin/sh\necho 'CBC devel (git:4e30be6) — COIN-OR'\n")
    later.chmod(0o755)
    assert cbc_program.build(cbc_program.Program(str(later), "")) == "devel (commit 4e30be6)"
    assert re.fullmatch(r"\S+ \(.*(built|commit) .*\)", usable("cbc").version())
    message = refusal("sweep", "quick", "--solver", "cbc", env={"TOLBENCH_CBC": str(tmp_path)})
    assert "TOLBENCH_CBC is" in message


def test_an_expired_licence_says_to_upgrade():
    class Expired(adapter("gurobi")):
        def open(self):
            raise RuntimeError("License expired 2026-11-23")

    assert Expired.availability().reason.endswith("pip install --upgrade gurobipy")


@pytest.mark.parametrize(
    "line", [("audit", FAULTS / "strict_apart.lp"), ("advise", "--lower=0", "--at=1", "--upper=9")]
)
def test_a_licence_that_is_lost_midway_is_one_message(line):
    env = PLUGIN | {"FAULTY_LICENCE_ENDS": "1"}
    assert "faulty can no longer start: no licence" in refusal(*line, "--solver", "faulty", env=env)
