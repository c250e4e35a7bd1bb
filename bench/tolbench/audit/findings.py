"""What an audit finds, as data. `wording/` puts it into words."""

from collections.abc import Mapping, Sequence
from enum import Enum, IntEnum, StrEnum, auto
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.rounded_data import significant_digits
from tolbench.exact.rationals import ONE
from tolbench.exact.residuals import Requirement, Residual
from tolbench.exact.result import ExactResult, ExactStatus
from tolbench.partition.drift import Drift
from tolbench.runtime.solve import Answer
from tolbench.verdicts import WRONG, AuditVerdict, Cause, Exposure, Judgement, Verdict
from tolbench_solvers import Model, Status, Tolerances
from tolbench_solvers.setting import Parameter

Expression = tuple[tuple[int, mpq], ...]
"""Columns with their coefficients, of which the first is 1."""


class Stated(NamedTuple):
    """The tolerances that a solver says it keeps to."""

    solver: str
    tolerances: Tolerances


class SwitchValue(NamedTuple):
    """The integer whose rounded value should have prevented a row's violation."""

    name: str
    is_binary: bool
    value: float
    rounded: int
    fraction: float
    coefficient: float
    leaks: bool
    """Whether its fraction accounts for most of the violation."""
    was_rounded: bool = False
    """Whether it came back whole, so that any `fraction` is the one that it would take."""


class Violation(NamedTuple):
    """A requirement that the answer violates by `amount` once its integers are rounded."""

    kind: Requirement
    name: str
    amount: float
    tolerance: float
    values: tuple[tuple[str, float], ...] = ()
    switch: SwitchValue | None = None
    hidden: float = 0.0
    """What fractions that were rounded away could have let pass."""


class TinyTerm(NamedTuple):
    """A coefficient so small that a solver drops it, or that its tolerance hides it."""

    row: str
    variable: str
    coefficient: mpq


class LargeM(NamedTuple):
    """A fraction of `variable` that counts as none lets `amount` pass in `row`."""

    row: str
    variable: str
    coefficient: float
    amount: float


class Limit(NamedTuple):
    """One side of a row, as it stands while the binaries have certain values."""

    row: int
    """Its place among the rows and then the indicators."""
    sign: int
    """1 for the row's upper side, and -1 for its lower one."""
    on: int | None
    """The binary of the row that is 1; None if all are 0."""
    bounded: int | None = None
    """A variable of the row, if the limit is not the row's side but that variable's bound."""


class Conflict(NamedTuple):
    """A limit that the rest of the model misses by `shortfall`."""

    name: str
    limit: Limit
    shortfall: mpq
    drift: Drift
    """How far the tolerances of all the rows in that proof let the limit be missed."""


class Branch(NamedTuple):
    """While `binary` is `value`, `limit` holds the expression to `end`."""

    binary: int
    value: int
    end: mpq
    limit: Limit
    is_point: bool
    others_off: tuple[int, ...] = ()
    """Further binaries that must be 0, for the branch in which none of a choice is on."""
    far_end: Limit | None = None
    """In a staged split, the other end of the remainder, which must stay one unit away."""
    is_count: bool = False
    """In a floor, `binary` is a general integer, and `value` is how far it is from its own."""

    def is_selected(self, values: Sequence[float] | Sequence[mpq]) -> bool:
        """Whether the binaries in `values` select this branch once they are rounded."""
        if self.is_count:
            return not self.value
        if round(values[self.binary]) != self.value:
            return False
        return not any(round(values[j]) for j in self.others_off)


class InModel(NamedTuple):
    """The width that tolerance cannot cross, with what the rest of the model leaks."""

    safe: float = 0.0
    drift: Drift = Drift()
    """Empty if the split's own rows set the width."""
    is_bound: bool = False
    """Whether it is proven for all values of the integers, or only the worst that was found."""
    is_cut_short: bool = False


class Gap(NamedTuple):
    """Where binaries split an expression: it is at most `left.end`, or at least `right.end`."""

    expression: Expression
    left: Branch
    right: Branch
    width: mpq
    safe: float
    """The width that tolerance cannot cross through the split's own rows."""
    in_model: InModel = InModel()

    @property
    def branches(self) -> tuple[Branch, Branch]:
        return self.left, self.right

    @property
    def threshold(self) -> mpq:
        """What the modeller split at: an end that is a single point, or else the roundest number.

        That is the middle where both ends hold an ε, as in x ≠ y.
        """
        if self.is_floor:
            return next(branch.end for branch in self.branches if branch.value)
        candidates = [branch.end for branch in self.branches if branch.is_point]
        if not candidates:
            middle = (self.left.end + self.right.end) / 2
            candidates = [self.left.end, self.right.end, middle]
        return min(candidates, key=lambda value: (value != 0, significant_digits(value)))

    @property
    def shifted(self) -> list[Branch]:
        """The ends that hold an ε. Where the two meet, one is chosen to take it."""
        if self.is_floor:
            return [branch for branch in self.branches if not branch.value]
        if apart := [branch for branch in self.branches if branch.end != self.threshold]:
            return apart
        if self.right.is_point and not self.left.is_point:
            return [self.left]
        return [self.right]

    @property
    def is_unsafe(self) -> bool:
        return 0 < float(self.width) < self.safe

    @property
    def is_unsafe_in_model(self) -> bool:
        return 0 < float(self.width) < self.in_model.safe

    @property
    def is_floor(self) -> bool:
        """Whether a general integer splits it at every step: a floor, ceiling or remainder."""
        return self.left.is_count

    @property
    def is_staged(self) -> bool:
        return any(branch.far_end for branch in self.branches)


class Crossing(NamedTuple):
    """The binaries claim one side of `gap`, and `value` lies on the other."""

    gap: Gap
    claims_left: bool
    value: float

    @property
    def claimed(self) -> Branch:
        return self.gap.left if self.claims_left else self.gap.right


class Judged(NamedTuple):
    answer: Answer
    judgement: Judgement
    completion: ExactResult | None = None
    """The best exact point with the answer's integers."""
    violations: tuple[Violation, ...] = ()
    crossings: tuple[Crossing, ...] = ()
    conflicts: tuple[Conflict, ...] = ()
    """The switched limits in the proof that its integers are infeasible."""
    plain_conflicts: tuple[Conflict, ...] = ()
    """The other inequalities and the bounds in that proof."""
    tiny_terms: tuple[TinyTerm, ...] = ()
    values_hold: bool = True
    """Whether an exactly feasible point lies near the values."""
    rounded_rows: tuple[str, ...] | None = None
    """If it is sound only for data within their rounding, the rows concerned."""
    excused: Residual | None = None
    """A violation that a user would see, but that the verdict does not count."""
    unexplained: Residual | None = None
    """The violation that is furthest beyond what the tolerances allow."""
    large_m: LargeM | None = None
    """What explains a missed solution."""


def all_sound(runs: Sequence[Judged]) -> bool:
    return all(run.judgement.verdict is Verdict.SOUND for run in runs)


class ExposureSearch(NamedTuple):
    """Each witness is a wrong answer that keeps to its solver's tolerances."""

    witnesses: list[Judged]
    finished: bool


class SmallM(NamedTuple):
    """Switched-off rows that still limit the optimum, which is `objective` without them."""

    rows: tuple[str, ...]
    binary: str
    m: mpq
    objective: mpq


class Bound(NamedTuple):
    column: int
    sign: int
    """1 for the upper bound, and -1 for the lower one."""


class Loosening(NamedTuple):
    """A side of a row, or a bound, that would have to become `to`."""

    name: str
    to: mpq


class ConflictReason(StrEnum):
    """What makes a model infeasible, if it is anything but its constraints as they are meant."""

    NONE = ""
    ROUNDED_DATA = "rounded_data"
    BELOW_TOLERANCE = "below_tolerance"
    SMALL_M = "small_m"


class RaisedM(NamedTuple):
    """With `enough` in place of `m` in these rows, the whole model is feasible."""

    rows: tuple[str, ...]
    m: mpq
    enough: mpq


class Infeasibility(NamedTuple):
    """Constraints and bounds that are proven to conflict."""

    rows: tuple[int, ...]
    """Places among the rows, the indicators and then the SOS."""
    bounds: tuple[Bound, ...]
    is_minimal: bool
    """Whether each of them is proven to be needed."""
    reason: ConflictReason = ConflictReason.NONE
    amount: mpq | None = None
    """The least total by which they must be loosened."""
    allowance: float = 0.0
    """What the loosest tolerances allow where they are loosened."""
    loosenings: tuple[Loosening, ...] = ()
    is_the_only_one: bool = False
    """Whether those loosenings are proven to make the whole model feasible."""
    raised_m: RaisedM | None = None


class Scope(IntEnum):
    """What a repair keeps, from the most to the least."""

    ANY_DATA = auto()
    THESE_LIMITS = auto()
    """Every solution, while the bounds and the changed rows' own sides stay as they are."""
    THIS_DATA = auto()
    THE_OPTIMA = auto()
    ONE_OPTIMUM = auto()
    OUTSIDE_THE_GAPS = auto()


class EditKind(StrEnum):
    SMALLER_M = "big_m"
    STAGED_M = "staged"
    WHOLE_STEP = "whole_step"
    SCALED_ROW = "rescale"
    SCALED_OBJECTIVE = "rescale_objective"
    WIDER_GAP = "epsilon"
    SEMI_BOUND = "semi_bound"
    SHIFTED_VARIABLE = "shift_variable"
    SCALED_VARIABLE = "rescale_variable"


class Edit(NamedTuple):
    """`value` is the new M, unit, step, factor, gap, bound or origin of `name`."""

    kind: EditKind
    name: str
    value: mpq
    scope: Scope = Scope.ANY_DATA
    switch: tuple[int, int] | None = None
    """A binary, and the value of it that the edit restricts further."""
    gap: Gap | None = None
    """For a wider gap of a split, the gap as it now is."""


class Repair(NamedTuple):
    model: Model[mpq]
    edits: tuple[Edit, ...] = ()

    @property
    def scope(self) -> Scope:
        return max((edit.scope for edit in self.edits), default=Scope.ANY_DATA)

    @property
    def objective_factor(self) -> mpq:
        return next((e.value for e in self.edits if e.kind is EditKind.SCALED_OBJECTIVE), ONE)


class SettingChange(NamedTuple):
    solver: str
    parameters: Mapping[str, Parameter]


class ConfirmedFix(NamedTuple):
    """Every re-run was sound, and no witness was found against it."""

    change: Repair | SettingChange
    reruns: list[Judged]
    reference: ExactResult
    search_finished: bool
    narrow_gaps: int = 0
    """How many gaps it leaves below their safe width in the model."""

    @property
    def holds_for_any_data(self) -> bool:
        """A setting changes no solution."""
        return not isinstance(self.change, Repair) or self.change.scope is Scope.ANY_DATA


class Step(Enum):
    """The parts of an audit that the check of one answer may leave out."""

    PROOF = auto()
    WITNESSES = auto()
    REPAIRS = auto()
    SETTINGS = auto()


class Findings(NamedTuple):
    model: Model[mpq]
    runs: list[Judged]
    reference: ExactResult
    """The best that exact arithmetic knows of the optimum."""
    gaps: list[Gap] | None
    """The tightest first; None if the search for them did not finish."""
    search: ExposureSearch
    small_ms: list[SmallM]
    fixes: list[ConfirmedFix]
    fixes_cut_short: bool = False
    left_out: frozenset[Step] = frozenset()
    infeasibility: Infeasibility | None = None
    tried: tuple[EditKind, ...] = ()
    """The kinds of repair that were tested."""

    @property
    def is_infeasible(self) -> bool:
        """Proven so, and not merely through the last digits of rounded data."""
        if self.infeasibility and self.infeasibility.reason is ConflictReason.ROUNDED_DATA:
            return False
        is_excused = any(run.rounded_rows is not None for run in self.runs)
        return self.reference.status is ExactStatus.INFEASIBLE and not is_excused

    @property
    def wrong(self) -> list[Judged]:
        return [run for run in self.runs if run.judgement.verdict in WRONG]

    @property
    def failed(self) -> list[Judged]:
        """The runs that a fix must mend."""
        return [
            run
            for run in self.runs
            if run.judgement.verdict in (*WRONG, Verdict.SOLVER_ERROR)
            and not run.answer.printed.cut_integers
        ]

    @property
    def unsafe_gaps(self) -> list[Gap]:
        return [gap for gap in self.gaps or () if gap.is_unsafe]

    @property
    def crossed_gaps(self) -> list[Gap]:
        """Those that only other rows make unsafe, and that a wrong answer or a witness rests on."""
        sides: set[tuple[int, int]] = set()
        for run in (*self.wrong, *self.search.witnesses):
            limits = [conflict.limit for conflict in run.conflicts]
            limits += [crossing.claimed.limit for crossing in run.crossings]
            sides.update((limit.row, limit.sign) for limit in limits)
        return [
            gap
            for gap in self.gaps or ()
            if gap.is_unsafe_in_model and not gap.is_unsafe
            if any((branch.limit.row, branch.limit.sign) in sides for branch in gap.branches)
        ]

    @property
    def verdict(self) -> AuditVerdict:
        verdicts = {run.judgement.verdict for run in self.runs}
        if verdicts & WRONG:
            return AuditVerdict.WRONG
        # A feasible incumbent says nothing of the answer that the solver would have ended with.
        any_finished = any(
            run.answer.is_held or run.answer.result.status not in (Status.TIMEOUT, Status.ERROR)
            for run in self.runs
        )
        checked = Verdict.SOUND in verdicts and Verdict.UNDECIDED not in verdicts
        return AuditVerdict.SOUND if checked and any_finished else AuditVerdict.UNDECIDED

    @property
    def exposure(self) -> Exposure:
        """A real answer that is wrong within tolerance is a witness too."""
        causes = {run.judgement.cause for run in self.failed}
        if self.search.witnesses or causes - {Cause.NONE, Cause.BEYOND_TOLERANCE}:
            return Exposure.EXPOSED
        return Exposure.NONE_FOUND if self.search.finished else Exposure.UNKNOWN
