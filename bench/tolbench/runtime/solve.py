"""One solve on a fresh handle, in a worker, where a crash or hang becomes a result."""

import ctypes
import os
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import IO, Any, NamedTuple

from tolbench.runtime.discovery import opened
from tolbench.runtime.pool import GRACE_SECONDS, Caller
from tolbench.runtime.worker import WorkerHung, WorkerLost
from tolbench_solvers import Model, Result, Setting, Status, Tolerances
from tolbench_solvers.solver import Solver


class Printed(NamedTuple):
    """What an answer lost on its way through a file."""

    values: Sequence[float] = ()
    """How far each may be from the solver's own."""
    objective: float = 0.0
    cut_integers: tuple[int, ...] = ()
    """The columns of integers that had more digits than the file kept."""


class Answer(NamedTuple):
    """What a solver returned, and the tolerances that it had stated."""

    solver: str
    setting: Setting
    tolerances: Tolerances
    result: Result
    crashed: bool = False
    optimality_tolerance: float = 0.0
    log: str = ""
    """What the solver's log says of an error."""
    printed: Printed = Printed()
    gaps: tuple[float, float] = (0.0, 0.0)
    """The relative and absolute MIP gap within which it may stop and say optimal."""
    is_held: bool = False
    """Whether the user brought it, so that its tolerances are only assumed."""
    in_its_file: Sequence[float] | None = None
    """The values in the solver's own solution file, if an integer there is another."""


def solve_in_worker(
    caller: Caller,
    model: object,
    *,
    solver: str,
    setting: Setting,
    tolerances: Tolerances,
    loading_seconds: float = 0.0,
    read_log: bool = False,
    as_file: str = "",
    mps_numbers: Mapping[float, str] | None = None,
) -> Answer:
    """`model` may be exact, or shared by `caller`. `tolerances` stand in if the worker is lost.

    With `as_file`, "mps" or "lp", the solver loads it in that format with its own reader.
    `mps_numbers` are as for `Solver`.
    Raises `Unsupported` if the solver or its licence cannot take the model.
    """
    # Settling "infeasible or unbounded" takes a second solve, and loading a solver takes time.
    solves = 2
    if read_log:
        solves *= 2  # After an error, all of it is done again with the log on.
    timeout = solves * (setting.time_limit + GRACE_SECONDS) + loading_seconds
    try:
        if as_file:
            return caller.call(
                _solve_file, solver, setting, model, as_file, timeout=timeout, solver=solver
            )
        solve = partial(_solve, read_log=read_log, mps_numbers=mps_numbers)
        return caller.call(solve, solver, setting, model, timeout=timeout, solver=solver)
    except WorkerLost as loss:
        hung = isinstance(loss, WorkerHung)
        result = Result(Status.TIMEOUT if hung else Status.ERROR, message=str(loss))
        return Answer(solver, setting, tolerances, result, crashed=not hung)


def _solve(
    solver: str,
    setting: Setting,
    model: Model[Any],
    *,
    read_log: bool,
    mps_numbers: Mapping[float, str] | None,
) -> Answer:
    doubles = model.as_doubles()
    with opened(solver, setting) as handle:
        handle.mps_numbers = mps_numbers
        answer = answer_from(handle, doubles)._replace(solver=solver)
    if read_log and answer.result.status is Status.ERROR:
        with opened(solver, setting) as handle:
            handle.mps_numbers = mps_numbers
            return answer._replace(log=_complaints(handle, doubles))
    return answer


def _solve_file(solver: str, setting: Setting, model: Model[Any], file_format: str) -> Answer:
    from tolbench_solvers.replay import solve_as_file  # A sweep's workers never need the writers.

    doubles = model.as_doubles()
    with opened(solver, setting) as handle:
        tolerances = handle.tolerances_for(doubles)
        optimality = handle.optimality_tolerance()
        result = solve_as_file(handle, doubles, file_format)
        gaps = _gaps_in_force(handle)
    return Answer(solver, setting, tolerances, result, optimality_tolerance=optimality, gaps=gaps)


def _gaps_in_force(handle: Solver) -> tuple[float, float]:
    """The adapters set the MIP gaps to 0, but GLPK still prunes within its `tol_obj`."""
    pruning = handle.documented.pruning.under(handle.parameters) if handle.documented else 0.0
    return pruning, pruning


def answer_from(handle: Solver, model: Model[float]) -> Answer:
    tolerances = handle.tolerances_for(model)
    optimality = handle.optimality_tolerance()
    return Answer(
        handle.name,
        handle.setting,
        tolerances,
        handle.solve(model),
        optimality_tolerance=optimality,
        gaps=_gaps_in_force(handle),
        in_its_file=handle.printed_values,
    )


def _complaints(handle: Solver, model: Model[float]) -> str:
    """Solve again with the log on, and keep its first errors, or else its first warnings."""
    with tempfile.TemporaryFile() as log:
        with _output_sent_to(log):
            handle.show_log()
            handle.solve(model)
        log.seek(0)
        text = log.read().decode(errors="replace")
    lines = [" ".join(line.split()) for line in text.splitlines()]
    errors = [line for line in lines if "error:" in line.lower()]
    warnings = [line for line in lines if "warning" in line.lower()]
    complaints = errors or warnings
    return " ".join(complaints[:2])[:400]


@contextmanager
def _output_sent_to(file: IO[bytes]) -> Iterator[None]:
    """Redirects the descriptors themselves, since solvers write past `sys.stdout`."""
    saved = {descriptor: os.dup(descriptor) for descriptor in (1, 2)}
    try:
        for descriptor in saved:
            os.dup2(file.fileno(), descriptor)
        yield
    finally:
        sys.stdout.flush()
        if os.name == "posix":
            ctypes.CDLL(None).fflush(None)
        for descriptor, original in saved.items():
            os.dup2(original, descriptor)
            os.close(original)
