"""What an audit finds, as data. `tolbench.explain` puts it into words."""

from collections.abc import Mapping
from enum import Enum, StrEnum, auto
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.exact.rationals import ZERO
from tolbench.exact.residuals import Requirement
from tolbench.exact.result import ExactResult
from tolbench.runtime.solve import Answer
from tolbench.verdicts import WRONG, AuditVerdict, Judgement, Verdict
from tolbench_solvers import Indicator, Model, Parameter, Row


class SwitchValue(NamedTuple):
    """The integer that should have held a violated row shut."""

    name: str
    is_binary: bool
    rounded: int
    fraction: float
    coefficient: float
    leaks: bool
    """Whether its fraction accounts for most of the violation."""


class Violation(NamedTuple):
    """A requirement that the answer breaks by `amount` once its integers are rounded."""

    kind: Requirement
    name: str
    amount: float
    tolerance: float
    values: tuple[tuple[str, float], ...] = ()
    switch: SwitchValue | None = None


class Judged(NamedTuple):
    answer: Answer
    judgement: Judgement
    completion: ExactResult | None
    """The best exact point with the answer's integers."""
    violations: list[Violation]


class Weakness(StrEnum):
    BIG_M = "big_m"
    EPSILON = "epsilon"
    NEAR_MISS = "near_miss"


class WeakRow(NamedTuple):
    """A weak spot on one side of a row. `row` counts through the rows, then the indicators.

    `big_m`: `slack` can pass while `column` is `state`, which should hold the row shut.
    `epsilon`: while `column` is `state`, the row stops `eps` short of a round number.
    `near_miss`: an integer point breaks the row by only `eps`.
    """

    kind: Weakness
    row: int
    sign: int
    slack: mpq
    column: int | None = None
    state: int = 0
    eps: mpq = ZERO


class Scope(Enum):
    """Which solutions a repair is known to keep, from the most to the fewest."""

    EVERY_FEASIBLE = auto()
    EVERY_OPTIMAL = auto()
    THE_BEST_FOUND = auto()
    OUTSIDE_THE_GAPS = auto()


class Edit(NamedTuple):
    """The new M, the new ε, or the common step that `row` is divided by."""

    row: str
    mends: Weakness
    value: mpq


class Repair(NamedTuple):
    kind: Weakness
    scope: Scope
    edits: list[Edit]
    rows: list[tuple[Row[mpq], Indicator[mpq] | None]]
    """The changed rows, each with the indicator that it belongs to."""
    model: Model[mpq]
    follows_smaller_ms: bool = False


class SettingChange(NamedTuple):
    """`parameters` is empty if no setting that was tried put the solver right."""

    solver: str
    parameters: Mapping[str, Parameter]


class TestedFix(NamedTuple):
    change: Repair | SettingChange
    reruns: list[Judged]
    reference: ExactResult


class Findings(NamedTuple):
    model: Model[mpq]
    runs: list[Judged]
    reference: ExactResult
    """The best that exact arithmetic knows of the optimum."""
    weak_rows: list[WeakRow] | None
    """Those that no answer broke; None if the search did not finish."""
    fixes: list[TestedFix]

    @property
    def verdict(self) -> AuditVerdict:
        verdicts = {run.judgement.verdict for run in self.runs}
        if verdicts & WRONG:
            return AuditVerdict.WRONG
        checked = Verdict.SOUND in verdicts and Verdict.UNDECIDED not in verdicts
        return AuditVerdict.SOUND if checked else AuditVerdict.UNDECIDED
