"""Which answers no tolerance explains. Everything here is judged on the solver's own doubles."""

from collections.abc import Iterator, Sequence
from enum import StrEnum
from math import inf
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.judge.objectives import gains, objective_noise
from tolbench.audit.thresholds import CLEAR_LOSS, CLEAR_VIOLATION
from tolbench.exact.engine import solve_exactly
from tolbench.exact.points import Point, is_point
from tolbench.exact.rationals import ZERO
from tolbench.exact.residuals import (
    Residual,
    as_loaded,
    excess_as_double,
    objective_value,
    residuals,
    uncertainty_of,
    worst_excess,
)
from tolbench.runtime.solve import Answer
from tolbench.verdicts import Verdict
from tolbench_solvers import Model, Status


class FaultKind(StrEnum):
    FALSE_INFEASIBLE = "false_infeasible"
    FALSE_UNBOUNDED = "false_unbounded"
    SUBOPTIMAL = "suboptimal"
    VIOLATED_ROW = "violated_row"
    SOLVER_ERROR = "solver_error"
    CRASH = "crash"

    @property
    def verdict(self) -> Verdict:
        """The verdict that cases.csv stores."""
        if self is FaultKind.VIOLATED_ROW:
            return Verdict.FALSE_FEASIBLE
        return Verdict(self.value).in_sweep

    @property
    def needs_a_witness(self) -> bool:
        """The others are faults even on a model that is infeasible."""
        return self in (FaultKind.FALSE_INFEASIBLE, FaultKind.FALSE_UNBOUNDED, FaultKind.SUBOPTIMAL)


class Fault(NamedTuple):
    kind: FaultKind
    excess: float = inf
    """How many times larger it is than what the tolerances allow."""
    is_clear: bool = True
    """Whether it is far from the edge of the tolerances. The hunt keeps only those."""
    amount: mpq = ZERO
    """The violation, or how much better the witness is."""
    violated: Residual | None = None
    message: str = ""
    """An error's text."""


def faults_in(
    model: Model[mpq], answer: Answer, witness: Point | None, seconds: float
) -> Iterator[Fault]:
    """`model` holds the solver's doubles, and `witness` is exactly feasible for them."""
    result = answer.result
    if answer.crashed:
        yield Fault(FaultKind.CRASH)
        return
    if result.status is Status.ERROR:
        yield Fault(FaultKind.SOLVER_ERROR, message=result.message)
        return
    loaded = as_loaded(model.as_doubles(), answer.tolerances)
    if witness is not None and worst_excess(residuals(loaded, witness, answer.tolerances)) > 1:
        witness = None  # It relies on a coefficient that the solver says it drops.
    if result.status is Status.INFEASIBLE and witness is not None:
        yield Fault(FaultKind.FALSE_INFEASIBLE)
    elif result.status is Status.UNBOUNDED and witness is not None:
        if solve_exactly(loaded.converted(mpq), seconds, witness).bound is not None:
            yield Fault(FaultKind.FALSE_UNBOUNDED)
    elif result.status is Status.OPTIMAL and is_point(result.values, model):
        if witness is not None and (missed := _missed_optimum(model, answer, witness)):
            yield missed
        if violation := violated_row(loaded, answer, result.values):
            yield violation


def violated_row(loaded: Model[float], answer: Answer, values: Sequence[float]) -> Fault | None:
    """The worst violation of a row, bound or integrality that the solver's own rules reject."""
    unsure = uncertainty_of(loaded, answer.tolerances)
    found = residuals(loaded, list(map(mpq, values)), answer.tolerances, unsure)
    worst = max(found, key=lambda residual: residual.excess, default=None)
    if worst is None or worst.excess <= 1:
        return None
    excess = excess_as_double(worst.excess)
    return Fault(
        FaultKind.VIOLATED_ROW, excess, excess >= CLEAR_VIOLATION, worst.violation, violated=worst
    )


def _missed_optimum(model: Model[mpq], answer: Answer, witness: Point) -> Fault | None:
    returned = tuple(map(mpq, answer.result.values or ()))
    gain = sum(gains(model, returned, witness), ZERO)
    distance = sum([abs(a - b) for a, b in zip(returned, witness, strict=True)], ZERO)
    # A solver may stop where each unit of the way on gains less than its optimality tolerance.
    allowed = max(mpq(answer.optimality_tolerance) * distance, mpq(answer.tolerances.row))
    pruning, _ = answer.gaps
    allowed = max(allowed, mpq(pruning) * (1 + abs(objective_value(model, witness))))
    if gain <= allowed:
        return None
    is_clear = gain >= CLEAR_LOSS * (allowed + objective_noise(model, answer, witness))
    return Fault(FaultKind.SUBOPTIMAL, excess_as_double(gain / allowed), is_clear, gain)
