"""The fields of an audit's result, which `--json` prints."""

from dataclasses import dataclass, field
from enum import StrEnum

from tolbench.exact.result import ExactStatus
from tolbench.verdicts import AuditVerdict, Cause, Exposure, Verdict
from tolbench_solvers import Status


class Topic(StrEnum):
    """The first is about a real answer, the next two are warnings, and the rest are notes."""

    WRONG_ANSWER = "wrong_answer"
    EXPOSED = "exposed"
    UNSAFE_GAP = "unsafe_gap"
    NO_GAP = "no_gap"
    NARROW_GAP = "narrow_gap"
    ROUNDED_DATA = "rounded_data"
    STRICT_INEQUALITY = "strict_inequality"
    SMALL_M = "small_m"
    NO_FIX = "no_fix"
    SOLVE = "solve"
    CUT_SHORT = "cut_short"
    RESPELLED = "respelled"
    ASSUMED = "assumed"
    TOO_FEW_DIGITS = "too_few_digits"
    COMPLETED = "completed"
    READING = "reading"
    LIKELY_MISTAKE = "likely_mistake"
    INFEASIBLE = "infeasible"
    FLOOR = "floor"
    SOLVER_BUG = "solver_bug"
    OBJECTIVES_DIFFER = "objectives_differ"


@dataclass(frozen=True)
class BrokenRow:
    """A row that the answer violates by `amount` once its integers are rounded."""

    row: str
    switch: str | None
    amount: float


@dataclass(frozen=True)
class AuditRun:
    """`plan_objective` is the exact value of the run's integer choices."""

    solver: str
    solver_version: str
    setting: str
    verdict: Verdict
    cause: Cause
    within_tolerance: bool | None
    status: Status
    reported_objective: float | None
    plan_objective: float | None
    seconds: float
    explanation: str
    culprits: list[BrokenRow]
    reproducer: str | None


@dataclass(frozen=True)
class SkippedSolver:
    solver: str
    reason: str


@dataclass(frozen=True)
class Suggestion:
    """A repair or setting. Only a confirmed one is offered, so `not_sound_on` is empty."""

    kind: str
    description: str
    rows: list[str]
    confirmed: bool
    sound_on: list[str]
    not_sound_on: list[str]
    exact_status: ExactStatus
    exact_objective: float | None
    replaces: list[str] = field(default_factory=list)
    """The rows and bounds that `rows` take the place of."""
    holds_for_any_data: bool = False
    """Whether it keeps every solution, whatever the right-hand sides and bounds become."""
    kinds: list[str] = field(default_factory=list)
    """Those of all its parts. `kind` is that of the part which changes the most."""


@dataclass(frozen=True)
class ConflictSet:
    """Constraints and bounds of an infeasible model that are proven to conflict."""

    rows: list[str]
    bounds: list[str]
    """Such as "x >= 5"."""
    is_minimal: bool
    reason: str
    """Empty, "rounded_data", "below_tolerance" or "small_m"."""
    amount: float | None
    """The least total by which they must be loosened."""
    advice: str
    constraints: list[str]
    """The `rows`, written out."""


@dataclass(frozen=True)
class Finding:
    kind: Topic
    message: str
    rows: list[str]


@dataclass(frozen=True)
class SplitGap:
    """`expression` is at most `below` when `below_when`, and at least `above` when `above_when`."""

    expression: str
    below: float
    below_when: str
    above: float
    above_when: str
    gap: float
    safe_gap: float
    rows: list[str]
    value: float | None = None
    """Where the expression lies in an answer: a wrong one, if there is one."""
    claimed: str = ""
    """The side that the same answer's binaries select: "below", "above", or neither."""
    safe_gap_in_model: float = 0.0
    """`safe_gap` covers the split's own rows. This adds what the model's other rows leak."""
    leaking_rows: list[str] = field(default_factory=list)
    """The rows that set it, from the largest leak down. Empty if it is `safe_gap`."""
    is_bound: bool = False
    """Whether `safe_gap_in_model` is a bound, or only the worst that was found."""


@dataclass(frozen=True)
class AuditFields:
    """`Audit` without its ways of printing, so that the wording can depend on it."""

    file: str
    verdict: AuditVerdict
    exact_status: ExactStatus
    exact_objective: float | None
    exact_fraction: str | None
    best_objective: float | None
    runs: list[AuditRun]
    skipped: list[SkippedSolver]
    warnings: list[str]
    suggestions: list[Suggestion]
    proven_bound: float | None
    """No exactly feasible point has a better objective."""
    time_limit: float
    notes: list[str]
    findings: list[Finding]
    """Every wrong answer, warning and note, with the rows that it concerns."""
    exposure: Exposure
    splits: list[SplitGap]
    variables: dict[str, int]
    """How many there are of each kind."""
    constraints: dict[str, int]
    fixed_file: str | None
    solution: str | None = None
    """Where the answer came from, if the user brought it."""
    completed_file: str | None = None
    proven_by: str = ""
    """Either tolbench or exact SCIP with its version, if `exact_status` is proven."""
    conflict: ConflictSet | None = None
    rounded_objective: float | None = None
    """The best objective among the answers that are sound only through rounded data."""
