"""Exact SCIP as a prover. A script stands in for it only to give false answers."""

import pytest
from gmpy2 import mpq

import tolbench
from exact_models import minimisation
from split_families import build
from support import ROOT, refusal, shared_model, write
from support import tolbench as run
from tolbench.exact import engine
from tolbench.exact.exact_scip import (
    VARIABLE,
    ExactScip,
    can_read,
    find_exact_scip,
    solve_with_exact_scip,
)
from tolbench.exact.result import UNKNOWN
from tolbench.inputs.given import given_model

SITES = ROOT / "examples/sites.lp"
TINY_GAP = minimisation("x - y", "x - 1e-9 y >= 0\n x <= 1e-10", "Binary\n y")


@pytest.fixture
def without_our_search(monkeypatch):
    monkeypatch.setattr(engine, "solve_exactly", lambda *arguments: UNKNOWN)


def answering(solution, folder):
    program = write(folder / "scip", f"#!/bin/sh\nprintf '{solution}' > answer.sol\n")
    program.chmod(0o755)
    return ExactScip(str(program), "0")


def test_it_reads_a_tiny_number_exactly(exact_scip):
    model = minimisation("x - y", "x - 1e-9 y >= 0", "Binary\n y")
    assert solve_with_exact_scip(model, exact_scip, 60).proven == mpq(1, 10**9) - 1
    assert solve_with_exact_scip(TINY_GAP, exact_scip, 60).proven == 0


def test_it_proves_infeasibility_by_a_hair(exact_scip):
    model = minimisation("x", "x - 1e-9 y >= 0\n x <= 1e-10\n y >= 1", "Binary\n y")
    found = solve_with_exact_scip(model, exact_scip, 60)
    assert (found.status, found.proven_by) == ("infeasible", exact_scip.title)


@pytest.mark.parametrize(("family", "eps"), [("trucking", 1e-12), ("tariffs", 1e-10)])
def test_a_gap_below_its_own_epsilon_gives_no_false_proof(family, eps, exact_scip):
    model = given_model(build(family, 1, 8, lambda _: {"eps": eps, "checked": True}).highs).model
    ours = engine.solve_exactly(model, 120).proven
    assert solve_with_exact_scip(model, exact_scip, 120).proven == ours is not None


def test_it_gets_the_proofs_that_ours_does_not_finish(exact_scip, without_our_search):
    found = engine.prove_optimum(tolbench.read_model(SITES), 60, None, exact_scip)
    assert (found.proven, found.proven_by) == (800, exact_scip.title)


def test_a_published_instance_is_proven_and_the_text_says_by_whom(exact_scip):
    plan = tolbench.solve_model(shared_model("scale/p0548.mps"), prove=True, time_limit=100)
    assert (plan.objective, plan.proven_by) == (8691, exact_scip.title)
    assert f"It is proven optimal, by {exact_scip.title}." in str(plan)


def test_solvers_says_whether_it_was_found(exact_scip):
    assert f"Exact SCIP {exact_scip.version} was found" in run("solvers").stdout
    assert "was not found" in run("solvers", env={VARIABLE: ""}).stdout


def test_a_point_that_is_not_feasible_is_refused(tmp_path):
    claim = "solution status: optimal solution found\\nobjective value: -1\\nx1 1 \\n"
    assert solve_with_exact_scip(TINY_GAP, answering(claim, tmp_path), 60) == UNKNOWN


def test_a_proof_that_our_own_point_refutes_is_refused(tmp_path, monkeypatch):
    own = UNKNOWN._replace(objective=mpq(0), point=(mpq(0), mpq(0)))
    monkeypatch.setattr(engine, "solve_exactly", lambda *arguments: own)
    liar = answering("solution status: infeasible\\n", tmp_path)
    assert engine.prove_optimum(TINY_GAP, 60, None, liar) == own


def test_it_is_not_asked_about_a_model_that_may_be_unbounded(tmp_path, without_our_search):
    liar = answering("solution status: infeasible\\n", tmp_path)
    unbounded = minimisation("y - x", "x - y >= 0", "Binary\n y")
    assert engine.prove_optimum(unbounded, 60, None, liar) == UNKNOWN


def test_it_gets_only_what_it_reads_exactly():
    assert can_read(TINY_GAP)
    assert not can_read(minimisation("x", "x - 1e19 y <= 0", "Binary\n y"))
    assert not can_read(minimisation("x", "y = 1 -> x >= 1", "Binary\n y"))


def test_a_program_without_exact_mode_is_passed_over_unless_it_was_named(tmp_path, monkeypatch):
    plain = answering("", tmp_path).path
    assert "not a SCIP with exact mode" in refusal("solve", SITES, env={VARIABLE: plain})
    monkeypatch.delenv(VARIABLE)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert find_exact_scip() is None
