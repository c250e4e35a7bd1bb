"""The notes of a plan: what `solve` assumed, and what went wrong on the way."""

from collections.abc import Iterator

from gmpy2 import mpq

from tolbench.audit.solving.loop import Ending
from tolbench.audit.solving.run import Solved
from tolbench.formatting import listed
from tolbench.runtime.discovery import SolverInfo
from tolbench.runtime.releases import title_of
from tolbench_solvers import Model, Status


def nothing_written(out: object) -> str:
    return f"There is no plan, so nothing was written to {out}."


def plan_notes(model: Model[mpq], info: SolverInfo, solved: Solved) -> Iterator[str]:
    solver = title_of(info.name)
    if solved.best.is_rounded:
        yield (
            "The plan is exactly feasible for data within the rounding of the model's numbers, "
            "but not as they are written. --strict holds it to them."
        )
    if solved.state.solves and solved.state.first is None:
        kinds = listed(sorted(model.features()))
        yield f"{solver} cannot take the {kinds} constraints as they are, so they were rewritten."
    if solved.is_refuted and solved.ending is Ending.FINISHED:
        yield f"{solver} missed this plan, and the exact engine found it."
    if solved.ending is Ending.SOLVER_FAILED and (failure := solved.state.failure):
        status = failure.result.status
        is_repeated = status is Status.OPTIMAL
        reason = "repeated an answer that was ruled out" if is_repeated else f"said {status}"
        message = f": {failure.result.message}" if failure.result.message else "."
        yield f"No setting that was tried got {solver} further. At last it {reason}{message}"
