"""The words that results use."""

from enum import StrEnum


class Verdict(StrEnum):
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


class Cause(StrEnum):
    NONE = ""
    ROUNDING = "rounding"
    FEASIBILITY = "feasibility"
    INTEGRALITY = "integrality"
    BEYOND_TOLERANCE = "beyond_tolerance"


WRONG = (
    Verdict.MISCLASSIFIED,
    Verdict.SUBOPTIMAL,
    Verdict.FALSE_FEASIBLE,
    Verdict.FALSE_INFEASIBLE,
)
NO_ANSWER = (Verdict.SOLVER_ERROR, Verdict.TIMEOUT, Verdict.CRASH)
FAILED = (*WRONG, *NO_ANSWER)
"""`ambiguous` is the formulation's fault and `undecided` is ours, so neither is a failure."""
