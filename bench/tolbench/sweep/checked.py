"""The setting `checked`: a case is answered by the loop of `solve`, and then judged as any other.

The exact engine checks each assignment here, but does not search. So a missed optimum or a false
infeasibility that the solver repeats still shows.
"""

from dataclasses import replace
from time import perf_counter
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.checker import Checker
from tolbench.audit.solving.loop import CutLoop, Ending, FloatSolver
from tolbench.runtime.discovery import opened
from tolbench.runtime.pool import InProcess
from tolbench.runtime.solve import Answer, answer_from
from tolbench_solvers import Model, Result, Setting, Solver, Status

CHECKED = Setting("checked", checked=True)


class CheckedAnswer(NamedTuple):
    result: Result
    solves: int


def solve_checked(solver: Solver, model: Model[mpq], *, strict: bool) -> CheckedAnswer:
    own = solver.setting

    def solve(doubles: Model[float], setting: Setting) -> Answer:
        # A new handle costs more than a small solve, so the batch's own keeps its time limit.
        if replace(setting, time_limit=own.time_limit) == own:
            return answer_from(solver, doubles)
        with opened(solver.name, setting) as other:
            return answer_from(other, doubles)

    started = perf_counter()
    checker = Checker(model, InProcess(), own.time_limit, strict=strict)
    loop = CutLoop(
        checker, FloatSolver(solve, own, solver.tolerances(), solver.features), own.time_limit
    )
    ending = loop.run()
    best = loop.state.best.result
    result = Result(_status(ending, has_a_plan=best.objective is not None))
    if best.objective is not None and best.point is not None:
        result = result._replace(
            values=list(map(float, best.point)), objective=float(best.objective)
        )
    if result.status is Status.ERROR:
        failure = loop.state.failure
        result = result._replace(message=(failure and failure.result.message) or ending.value)
    return CheckedAnswer(result._replace(seconds=perf_counter() - started), loop.state.solves)


def _status(ending: Ending, *, has_a_plan: bool) -> Status:
    if ending is Ending.FINISHED:
        return Status.OPTIMAL if has_a_plan else Status.INFEASIBLE
    if ending is Ending.UNBOUNDED:
        return Status.UNBOUNDED
    return Status.TIMEOUT if ending is Ending.TIME_LIMIT else Status.ERROR
