"""The loop, with faults put into the answers of a real solver."""

import pytest

from auditing import GATE, solver
from random_models import small_mip
from tolbench.audit.checker import Checker
from tolbench.audit.solving.loop import CutLoop, Ending
from tolbench.audit.solving.run import float_solver, solve_and_prove
from tolbench.audit.wording.answers import explain_run
from tolbench.exact.points import is_feasible
from tolbench.exact.z3_engine import solve_with_z3
from tolbench.runtime.pool import InProcess
from tolbench_solvers import SETTINGS, Result, Status
from tolbench_solvers.formats import read_lp

MODEL = read_lp(GATE)
LEAK = Result(Status.OPTIMAL, [8e-08, 80.0, 0.0], 80.00008)
"""With open = 0 this answer's plan costs 1,600, and the optimum is 1,080."""


def scripted(*script, model=MODEL, on="highs"):
    """The first solves return or raise what is in `script`, and the rest are the solver's own."""
    checker = Checker(model, InProcess(), 30, strict=True)
    real = float_solver(checker, solver(on), SETTINGS["default"])
    waiting = list(script)

    def solve(doubles, setting):
        answer = real.solve(doubles, setting)
        if not waiting:
            return answer
        if isinstance(step := waiting.pop(0), BaseException):
            raise step
        return answer._replace(result=step)

    return checker, real._replace(solve=solve)


def run_loop(*script, **keywords):
    loop = CutLoop(*scripted(*script, **keywords), 60)
    return loop.run(), loop.state


def test_a_leak_is_cut_off_and_explained_in_the_audits_words():
    solved = solve_and_prove(*scripted(LEAK), 60, prove=False, progress=None)
    assert solved.state.best.result.objective == 1080
    assert solved.state.cuts
    assert solved.first.judgement.verdict == "wrong_cost"
    assert "gate" in explain_run(MODEL, solved.first, solved.best.result)


@pytest.mark.parametrize("status", [Status.INFEASIBLE, Status.UNBOUNDED, Status.ERROR])
def test_one_false_claim_or_error_gets_a_second_opinion(status):
    ending, state = run_loop(Result(status))
    assert (ending, state.best.result.objective) == (Ending.FINISHED, 1080)


def test_an_answer_that_is_worse_than_an_earlier_plan_gets_a_second_opinion():
    missed = Result(Status.OPTIMAL, [1.0, 0.0, 80.0], 2600.0)
    loop = CutLoop(*scripted(LEAK, missed), 60)
    assert (loop.run(), loop.state.best.result.objective) == (Ending.FINISHED, 1080)


def test_a_repeated_false_infeasibility_is_refuted_by_the_exact_engine():
    script = [Result(Status.INFEASIBLE)] * 2
    solved = solve_and_prove(*scripted(*script), 60, prove=False, progress=None)
    assert (solved.is_refuted, solved.best.result.proven) == (True, 1080)


def test_a_solver_that_ignores_the_cuts_is_not_believed():
    ending, state = run_loop(*[LEAK] * 20)
    assert (ending, state.best.result.objective) == (Ending.SOLVER_FAILED, 1600)


def test_at_the_time_limit_the_plan_is_the_checked_one():
    ending, state = run_loop(LEAK._replace(status=Status.TIMEOUT))
    assert (ending, state.best.result.objective) == (Ending.TIME_LIMIT, 1600)
    assert is_feasible(MODEL, state.best.result.point)


def test_after_ctrl_c_the_plan_is_the_best_so_far():
    solved = solve_and_prove(*scripted(LEAK, KeyboardInterrupt()), 60, prove=False, progress=None)
    assert (solved.ending, solved.best.result.objective) == (Ending.INTERRUPTED, 1600)
    assert not solved.best.result.is_decided


@pytest.mark.parametrize("on", ["highs", "scip"])
@pytest.mark.parametrize("seed", range(1, 50, 4))
def test_on_every_kind_of_variable_the_plan_is_feasible_and_the_proof_true(seed, on):
    model = small_mip(seed)
    truth = solve_with_z3(model, 60, None)
    solved = solve_and_prove(*scripted(model=model, on=on), 60, prove=True, progress=None)
    assert (solved.best.result.status, solved.best.result.proven) == (truth.status, truth.proven)
    own = solved.state.best.result
    assert own.objective is None or is_feasible(model, own.point)
