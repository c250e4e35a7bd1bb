"""The verdicts and causes that every result uses. docs/method.md defines them."""

from enum import StrEnum
from typing import NamedTuple


class Verdict(StrEnum):
    """What one answer was found to be."""

    CORRECT = "correct"
    AMBIGUOUS = "ambiguous"
    MISCLASSIFIED = "misclassified"
    SUBOPTIMAL = "suboptimal"
    FALSE_FEASIBLE = "false_feasible"
    FALSE_INFEASIBLE = "false_infeasible"
    SOLVER_ERROR = "solver_error"
    TIMEOUT = "timeout"
    CRASH = "crash"
    UNDECIDED = "undecided"
    # Only an audit gives these.
    SOUND = "sound"
    IMPOSSIBLE = "impossible"
    WRONG_COST = "wrong_cost"
    WRONG_VALUES = "wrong_values"
    FALSE_UNBOUNDED = "false_unbounded"

    @property
    def in_sweep(self) -> "Verdict":
        """The verdict that cases.csv stores for this one."""
        return _IN_SWEEP.get(self, self)


class AuditVerdict(StrEnum):
    """What all the answers of an audit add up to."""

    SOUND = "sound"
    WRONG = "wrong"
    UNDECIDED = "undecided"


class Exposure(StrEnum):
    """Whether a solver that keeps to its tolerances could get a model wrong."""

    EXPOSED = "exposed"
    NONE_FOUND = "none_found"
    UNKNOWN = "unknown"


class Cause(StrEnum):
    """Why an answer is wrong. `tolbench.causes` chooses among them."""

    NONE = ""
    ROUNDING = "rounding"
    FEASIBILITY = "feasibility"
    INTEGRALITY = "integrality"
    OPTIMALITY = "optimality"
    BEYOND_TOLERANCE = "beyond_tolerance"


class Judgement(NamedTuple):
    verdict: Verdict
    cause: Cause = Cause.NONE
    violation: float | None = None
    """The answer's worst residual over its tolerance."""
    chosen: tuple[int, ...] = ()
    """In a partition case, the intervals that the binaries select, counted from 0."""


_IN_SWEEP = {
    Verdict.SOUND: Verdict.CORRECT,
    Verdict.IMPOSSIBLE: Verdict.FALSE_FEASIBLE,
    Verdict.WRONG_COST: Verdict.MISCLASSIFIED,
    Verdict.WRONG_VALUES: Verdict.MISCLASSIFIED,
    Verdict.FALSE_UNBOUNDED: Verdict.FALSE_FEASIBLE,
}
_WRONG_IN_SWEEP = (
    Verdict.MISCLASSIFIED,
    Verdict.SUBOPTIMAL,
    Verdict.FALSE_FEASIBLE,
    Verdict.FALSE_INFEASIBLE,
)

STORED = tuple(verdict for verdict in Verdict if verdict.in_sweep is verdict)
WRONG = frozenset(verdict for verdict in Verdict if verdict.in_sweep in _WRONG_IN_SWEEP)
NO_ANSWER = frozenset({Verdict.SOLVER_ERROR, Verdict.TIMEOUT, Verdict.CRASH})
FAILED = WRONG | NO_ANSWER
"""`ambiguous` is the formulation's fault and `undecided` is ours, so neither is a failure."""
