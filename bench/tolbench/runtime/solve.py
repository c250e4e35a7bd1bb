"""One solve on a fresh handle, in a worker, where a crash or hang becomes a result."""

from typing import Any, NamedTuple

from tolbench.runtime.pool import GRACE_SECONDS, Caller
from tolbench.runtime.worker import WorkerHung, WorkerLost
from tolbench_solvers import Model, Result, Setting, Status, Tolerances, adapter


class Answer(NamedTuple):
    """What a solver returned, and the tolerances that it had stated."""

    solver: str
    setting: Setting
    tolerances: Tolerances
    result: Result
    crashed: bool = False


def solve_in_worker(
    caller: Caller,
    solver: str,
    setting: Setting,
    tolerances: Tolerances,
    model: object,
    loading_seconds: float = 0.0,
) -> Answer:
    """`model` may be exact, or shared by `caller`.

    Raises `Unsupported` if the solver or its licence cannot take the model.
    """
    # Settling "infeasible or unbounded" takes a second solve, and loading a solver takes time.
    timeout = 2 * (setting.time_limit + GRACE_SECONDS) + loading_seconds
    try:
        result = caller.call(_solve, solver, setting, model, timeout=timeout)
    except WorkerLost as loss:
        hung = isinstance(loss, WorkerHung)
        result = Result(Status.TIMEOUT if hung else Status.ERROR, message=str(loss))
        return Answer(solver, setting, tolerances, result, crashed=not hung)
    return Answer(solver, setting, tolerances, result)


def _solve(solver: str, setting: Setting, model: Model[Any]) -> Result:
    with adapter(solver)(setting) as handle:
        return handle.solve(model.as_doubles())
