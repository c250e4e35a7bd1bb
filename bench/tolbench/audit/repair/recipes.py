"""The repairs that an audit tries, from those that hold for any data to those that change most."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.findings import EditKind, Gap, Judged, Repair, Scope
from tolbench.audit.repair.big_m import Suspects, smaller_ms, staged_ms
from tolbench.audit.repair.scaling import power_of_ten, scaled_objective, scaled_rows, whole_steps
from tolbench.audit.repair.wider_gaps import wider_gaps
from tolbench.audit.splits.choices import ranges_by_cases
from tolbench.audit.splits.gaps import find_gaps
from tolbench.audit.splits.safe_widths import raised_by_answers
from tolbench.audit.thresholds import LARGEST_SCALED_NUMBER, SCALING_MARGIN
from tolbench.exact.points import all_rows, at_least_as_good
from tolbench.exact.ranges import declared_ranges, implied_ranges
from tolbench.exact.rationals import ONE
from tolbench.exact.residuals import Requirement
from tolbench.exact.result import ExactResult
from tolbench.verdicts import Cause
from tolbench_solvers import Model, Tolerances


class Recipe(Enum):
    DECLARED_BOUNDS = auto()
    RESCALED = auto()
    STAGED = auto()
    IMPLIED_BOUNDS = auto()
    OPTIMAL_BOUNDS = auto()
    STAGED_AND_WIDER_GAPS = auto()
    WIDER_GAPS = auto()
    OPTIMAL_BOUNDS_AND_WIDER_GAPS = auto()


_WIDENING = (Recipe.STAGED_AND_WIDER_GAPS, Recipe.WIDER_GAPS, Recipe.OPTIMAL_BOUNDS_AND_WIDER_GAPS)


class Evidence(NamedTuple):
    """The wrong answers and witnesses so far, and the unsafe gaps."""

    answers: Sequence[Judged]
    gaps: Sequence[Gap]
    """Those that are unsafe alone."""
    crossed: Sequence[Gap]
    """Those that only the leaks of other rows let an answer cross."""
    stated: Sequence[Tolerances]
    reference: ExactResult
    strict: bool
    seconds: float


def make_repair(model: Model[mpq], recipe: Recipe, evidence: Evidence) -> Repair:
    fraction = mpq(max(tolerances.integrality for tolerances in evidence.stated))
    suspects = Suspects(_blamed(model, evidence), fraction)

    # Every recipe starts with the edits that hold for any data.
    repair = whole_steps(Repair(model), suspects.blamed)
    repair = smaller_ms(repair, declared_ranges(model), Scope.ANY_DATA, suspects)
    if recipe is Recipe.RESCALED:
        repair = scaled_rows(repair, _row_factors(evidence.answers))
    elif recipe is Recipe.STAGED:
        # A staged row no longer shows its split, so nothing would check that the gap holds.
        if not evidence.gaps:
            repair = staged_ms(repair, fraction)
    elif recipe is not Recipe.DECLARED_BOUNDS:
        # Cases can show that a branch is unused, and its row then keeps the M from plain bounds.
        implied = implied_ranges(model)
        for ranges in (implied, ranges_by_cases(model, implied)):
            repair = smaller_ms(repair, ranges, Scope.THIS_DATA, suspects)

    best = evidence.reference.objective
    if recipe in (Recipe.OPTIMAL_BOUNDS, Recipe.OPTIMAL_BOUNDS_AND_WIDER_GAPS) and best is not None:
        as_good = at_least_as_good(model, best)
        repair = smaller_ms(repair, implied_ranges(as_good), Scope.THE_OPTIMA, suspects)
    if recipe is Recipe.STAGED_AND_WIDER_GAPS:
        repair = _staged_outside_the_splits(repair, evidence, fraction)
        if not any(edit.kind is EditKind.STAGED_M for edit in repair.edits):
            return Repair(model)
    if recipe in _WIDENING:
        repair = _widened(repair, evidence)
    if any(judged.judgement.cause is Cause.OPTIMALITY for judged in evidence.answers):
        repair = scaled_objective(repair)
    return repair


def _staged_outside_the_splits(earlier: Repair, evidence: Evidence, fraction: mpq) -> Repair:
    """A staged row no longer shows its split, so that its gap could not be widened after it."""
    if not evidence.crossed:
        return earlier
    gaps = _gaps(earlier, evidence)
    in_splits = {branch.limit.row for gap in gaps if gap.width for branch in gap.branches}
    return staged_ms(earlier, fraction, spared=in_splits)


def _widened(earlier: Repair, evidence: Evidence) -> Repair:
    gaps = _gaps(earlier, evidence)
    if not earlier.edits:
        # The answers' leaks belong to the model as it was.
        gaps = raised_by_answers(gaps, evidence.answers) or []
    conflicts = [conflict for judged in evidence.answers for conflict in judged.conflicts]
    return wider_gaps(earlier, gaps, conflicts, evidence.stated, in_model=bool(evidence.crossed))


def _gaps(repair: Repair, evidence: Evidence) -> list[Gap]:
    return find_gaps(repair.model, evidence.stated, evidence.strict, evidence.seconds)


def _blamed(model: Model[mpq], evidence: Evidence) -> set[str]:
    """The names of the rows and variables that the evidence points to."""
    rows = all_rows(model)
    names = {rows[branch.limit.row].name for gap in evidence.gaps for branch in gap.branches}
    for gap in evidence.crossed:
        names.update(leak.slack.row for leak in gap.in_model.drift.leaks)
    for judged in evidence.answers:
        names.update(violation.name for violation in judged.violations)
        names.update(conflict.name for conflict in judged.conflicts)
    return names


def _row_factors(answers: Sequence[Judged]) -> dict[str, mpq]:
    """Rows that fail together are scaled alike, or the error would move to the next of them."""
    factors: dict[str, mpq] = {}
    for judged in answers:
        needs = {}
        for v in judged.violations:
            if v.kind in (Requirement.ROW, Requirement.INDICATOR) and 0 < v.amount <= v.tolerance:
                factor = SCALING_MARGIN * v.tolerance / v.amount
                needs[v.name] = mpq(min(factor, LARGEST_SCALED_NUMBER))
        for term in judged.tiny_terms:
            needs[term.row] = 1 / abs(term.coefficient)
        for name in needs:
            factors[name] = max(factors.get(name, ONE), power_of_ten(max(needs.values())))
    return factors
