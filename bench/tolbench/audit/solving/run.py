"""All of a solve: the loop, an attempt at a proof, and the verdict on the first answer."""

from collections.abc import Callable
from dataclasses import replace
from time import monotonic
from typing import NamedTuple

from tolbench.audit.checker import Checker
from tolbench.audit.findings import Judged
from tolbench.audit.judge.objectives import is_better
from tolbench.audit.judge.standard import Standard
from tolbench.audit.judge.verdict import judge_answer
from tolbench.audit.solving.loop import Best, CutLoop, Ending, FloatSolver, State
from tolbench.audit.time_limit import MOST_TO_PROVE
from tolbench.exact.engine import is_lp
from tolbench.exact.exact_scip import can_read
from tolbench.exact.points import is_point, nonzeros
from tolbench.exact.result import ExactStatus
from tolbench.runtime.discovery import SolverInfo
from tolbench.runtime.solve import Answer, solve_in_worker
from tolbench_solvers import Feature, Model, Setting
from tolbench_solvers.model import INTEGRAL_KINDS

_BRIEF_PROOF = 0.5
"""Seconds. Our engine closes a tiny model in that time, and seldom another in much more."""
_MOST_INTEGERS_FOR_A_BRIEF_PROOF = 100
_BRIEF_PROOF_WITH_SCIP = 2.0


class Solved(NamedTuple):
    ending: Ending
    state: State
    best: Best
    """`state.best`, or what the exact engine made of it."""
    is_refuted: bool = False
    """Whether the exact engine found a better solution than the solver allowed for."""
    first: Judged | None = None


def float_solver(checker: Checker, info: SolverInfo, own: Setting) -> FloatSolver:
    tolerances = info.tolerances_under(own)

    def solve(model: Model[float], setting: Setting) -> Answer:
        return solve_in_worker(
            checker.caller,
            model,
            solver=info.name,
            setting=setting,
            tolerances=tolerances,
            loading_seconds=checker.loading_seconds,
        )

    return FloatSolver(solve, own, tolerances, info.features)


def solve_and_prove(
    checker: Checker,
    solver: FloatSolver,
    seconds: float,
    *,
    prove: bool,
    progress: Callable[[int, int], None] | None,
) -> Solved:
    def on_solve(state: State) -> None:
        if progress:
            progress(state.solves, state.solves + 1)

    deadline = monotonic() + seconds
    loop = CutLoop(checker, solver, seconds, on_solve)
    solved = None
    try:
        on_solve(loop.state)
        solved = Solved(loop.run(), loop.state, loop.state.best)
        solved = _with_proof(checker, solved, deadline - monotonic(), prove=prove)
        return solved._replace(first=_first_answer(checker, solved))
    except KeyboardInterrupt:
        return Solved(Ending.INTERRUPTED, loop.state, solved.best if solved else loop.state.best)


def _with_proof(checker: Checker, solved: Solved, seconds_left: float, *, prove: bool) -> Solved:
    found = solved.best.result
    # The exact engine knows only the numbers as written.
    if found.is_decided or solved.best.is_rounded:
        return solved
    if found.objective is not None and is_lp(checker.model):
        # The exact LP was the whole model.
        optimal = found._replace(status=ExactStatus.OPTIMAL, bound=found.objective)
        return solved._replace(best=Best(optimal))

    seconds = seconds_left if prove else min(seconds_left, _usual_proof_seconds(checker, solved))
    if seconds <= 0:
        return solved
    proof = replace(checker, seconds=seconds).prove(found)
    is_first_point = found.point is None and proof.point is not None
    is_refuted = is_first_point or is_better(checker.model, proof, found)
    return solved._replace(best=Best(proof), is_refuted=is_refuted)


def _usual_proof_seconds(checker: Checker, solved: Solved) -> float:
    """Where the loop has no plan to show, the exact engine is the last opinion, and gets longer."""
    if solved.ending is not Ending.FINISHED or solved.best.result.objective is None:
        return checker.seconds
    if nonzeros(checker.model) > MOST_TO_PROVE:
        return 0.0
    if checker.exact_scip and can_read(checker.model):
        return _BRIEF_PROOF_WITH_SCIP
    integers = sum(variable.kind in INTEGRAL_KINDS for variable in checker.model.variables)
    return _BRIEF_PROOF if integers <= _MOST_INTEGERS_FOR_A_BRIEF_PROOF else 0.0


def _first_answer(checker: Checker, solved: Solved) -> Judged | None:
    answer, completion = solved.state.first, solved.state.first_completion
    if answer is None:
        return None
    has_own_binaries = checker.model.features() - {Feature.INDICATOR}
    if has_own_binaries and is_point(answer.result.values, checker.model):
        completion = checker.complete(answer.result.values)
    standard = Standard(checker.seconds, solved.best.result, strict=checker.strict)
    return checker.exactly(None, judge_answer, answer, completion, standard)
