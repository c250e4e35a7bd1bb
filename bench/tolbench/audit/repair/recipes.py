"""The repairs that an audit tries, from those that hold for any data to those that change most."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.findings import Gap, Judged, Repair, Scope
from tolbench.audit.repair.big_m import smaller_ms, staged_ms
from tolbench.audit.repair.scaling import power_of_ten, scaled_objective, scaled_rows, whole_steps
from tolbench.audit.repair.wider_gaps import wider_gaps
from tolbench.audit.splits.choices import ranges_by_cases
from tolbench.exact.points import all_rows, objective_row
from tolbench.exact.ranges import declared_ranges, implied_ranges
from tolbench.exact.rationals import ONE
from tolbench.exact.residuals import Requirement
from tolbench.exact.result import ExactResult
from tolbench.verdicts import Cause
from tolbench_solvers import Model, Tolerances

_MARGIN = 100
_LARGEST_FACTOR = 1e9


class Recipe(Enum):
    DECLARED_BOUNDS = auto()
    RESCALED = auto()
    STAGED = auto()
    IMPLIED_BOUNDS = auto()
    OPTIMAL_BOUNDS = auto()
    WIDER_GAPS = auto()
    OPTIMAL_BOUNDS_AND_WIDER_GAPS = auto()


class Evidence(NamedTuple):
    """The wrong answers and witnesses so far, and the unsafe gaps."""

    answers: Sequence[Judged]
    gaps: Sequence[Gap]
    stated: Sequence[Tolerances]
    reference: ExactResult
    strict: bool


def make_repair(model: Model[mpq], recipe: Recipe, evidence: Evidence) -> Repair:
    rows, answers = all_rows(model), evidence.answers
    conflicts = [conflict for judged in answers for conflict in judged.conflicts]
    blamed = {violation.name for judged in answers for violation in judged.violations}
    blamed |= {conflict.name for conflict in conflicts}
    blamed |= {
        rows[branch.limit.row].name for gap in evidence.gaps for branch in (gap.left, gap.right)
    }
    fraction = mpq(max(tolerances.integrality for tolerances in evidence.stated))

    repair = whole_steps(Repair(model), blamed)
    repair = smaller_ms(repair, declared_ranges(model), Scope.ANY_DATA, fraction, blamed)
    if recipe is Recipe.RESCALED:
        repair = scaled_rows(repair, _row_factors(answers))
    elif recipe is Recipe.STAGED:
        # A staged row no longer shows its split, so nothing would check that the gap holds.
        repair = repair if evidence.gaps else staged_ms(repair, fraction)
    elif recipe is not Recipe.DECLARED_BOUNDS:
        # Cases can show that a branch is unused, and its row then keeps the M from plain bounds.
        implied = implied_ranges(model)
        for ranges in (implied, ranges_by_cases(model, implied)):
            repair = smaller_ms(repair, ranges, Scope.THIS_DATA, fraction, blamed)
    best = evidence.reference.objective
    if recipe in (Recipe.OPTIMAL_BOUNDS, Recipe.OPTIMAL_BOUNDS_AND_WIDER_GAPS) and best is not None:
        as_good = model._replace(rows=(*model.rows, objective_row(model, best)))
        repair = smaller_ms(repair, implied_ranges(as_good), Scope.THE_OPTIMA, fraction, blamed)
    if recipe in (Recipe.WIDER_GAPS, Recipe.OPTIMAL_BOUNDS_AND_WIDER_GAPS):
        repair = wider_gaps(repair, evidence.stated, conflicts, evidence.strict)
    if any(judged.judgement.cause is Cause.OPTIMALITY for judged in answers):
        repair = scaled_objective(repair)
    return repair


def _row_factors(answers: Sequence[Judged]) -> dict[str, mpq]:
    """Rows that fail together are scaled alike, or the error would move to the next of them."""
    factors: dict[str, mpq] = {}
    for judged in answers:
        needs = {
            v.name: mpq(min(_MARGIN * v.tolerance / v.amount, _LARGEST_FACTOR))
            for v in judged.violations
            if v.kind in (Requirement.ROW, Requirement.INDICATOR) and 0 < v.amount <= v.tolerance
        }
        needs |= {term.row: 1 / abs(term.coefficient) for term in judged.tiny_terms}
        for name in needs:
            factors[name] = max(factors.get(name, ONE), power_of_ten(max(needs.values())))
    return factors
