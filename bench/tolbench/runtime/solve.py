"""One solve on a fresh handle, in a worker, where a crash or hang becomes a result."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, TypeVar

from tolbench.runtime.worker import WorkerHung, WorkerLost
from tolbench_solvers import Model, Result, Setting, Status, Tolerances, adapter

T = TypeVar("T")
GRACE_SECONDS = 5.0
"""How long past its time limit a call may run before it counts as hung."""


class Caller(Protocol):
    def call(self, function: Callable[..., T], *arguments: object, timeout: float) -> T: ...


class InProcess:
    """A `Caller` for code that is already in a supervised worker."""

    def call(self, function: Callable[..., T], *arguments: Any, timeout: float) -> T:
        return function(*arguments)


class Answer(NamedTuple):
    solver: str
    setting: Setting
    tolerances: Tolerances
    result: Result
    crashed: bool = False


def solve_in_worker(
    caller: Caller, solver: str, setting: Setting, tolerances: Tolerances, model: Model[float]
) -> Answer:
    """Raises `Unsupported` if the solver or its licence cannot take the model."""
    # Settling "infeasible or unbounded" takes a second solve, and a new worker takes time to start.
    timeout = 2 * (setting.time_limit + GRACE_SECONDS)
    try:
        result = caller.call(_solve, solver, setting, model, timeout=timeout)
    except WorkerLost as loss:
        hung = isinstance(loss, WorkerHung)
        result = Result(Status.TIMEOUT if hung else Status.ERROR, message=str(loss))
        return Answer(solver, setting, tolerances, result, crashed=not hung)
    return Answer(solver, setting, tolerances, result)


def _solve(solver: str, setting: Setting, model: Model[float]) -> Result:
    with adapter(solver)(setting) as handle:
        return handle.solve(model)
