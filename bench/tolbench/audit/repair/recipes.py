"""The repairs that an audit tries, from the plainest to those that change the most."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.findings import Bound, EditKind, Findings, Gap, Judged, Repair, Violation
from tolbench.audit.repair.big_m import Suspects, smaller_ms
from tolbench.audit.repair.bounds import Source
from tolbench.audit.repair.scaling import (
    power_of_ten,
    scaled_objective,
    scaled_rows,
    whole_steps,
    with_scaled_bounds,
)
from tolbench.audit.repair.staging import staged_ms
from tolbench.audit.repair.substitution import substituted
from tolbench.audit.repair.wider_gaps import wider_gaps
from tolbench.audit.splits.epsilons import is_an_epsilon
from tolbench.audit.splits.gaps import find_gaps
from tolbench.audit.splits.safe_widths import raised_by_answers
from tolbench.audit.thresholds import LARGEST_SCALED_NUMBER, SCALING_MARGIN, WIDER_GAP_FOR_PLAINNESS
from tolbench.exact.points import Point, all_rows
from tolbench.exact.ranges import Range
from tolbench.exact.rationals import ONE, ZERO
from tolbench.exact.residuals import Requirement
from tolbench.verdicts import Cause
from tolbench_solvers import Model, Tolerances


class Recipe(NamedTuple):
    """Each M is first cut to what `source`, and every surer one, allows."""

    source: Source
    row_by_row: bool = False
    staged: bool = False
    substituted: bool = False
    widened: bool = False
    scaled: bool = False
    keeps_each_m: bool = False
    """Only widen the gaps, if that costs little more than cutting each M first."""


STAGED = Recipe(Source.DECLARED, staged=True)
RECIPES = (
    Recipe(Source.DECLARED),
    Recipe(Source.IMPLIED),
    Recipe(Source.SOLVED),
    Recipe(Source.OPTIMAL),
    STAGED,
    Recipe(Source.IMPLIED, row_by_row=True),
    Recipe(Source.OPTIMAL, row_by_row=True),
    Recipe(Source.IMPLIED, substituted=True),
    Recipe(Source.AT_THE_OPTIMUM),
    # A leak is stopped at its source before any gap is widened.
    Recipe(Source.IMPLIED, staged=True, widened=True),
    Recipe(Source.IMPLIED, widened=True, keeps_each_m=True),
    Recipe(Source.IMPLIED, widened=True),
    Recipe(Source.OPTIMAL, widened=True),
    Recipe(Source.OPTIMAL, row_by_row=True, widened=True),
)


class Evidence(NamedTuple):
    """The wrong answers and witnesses so far, and what else a repair is made from."""

    answers: Sequence[Judged]
    gaps: Sequence[Gap]
    """All those of the model as it was."""
    crossed: Sequence[Gap]
    """Those that only the leaks of other rows let an answer cross."""
    ranges: Mapping[Source, Sequence[Range] | None]
    stated: Sequence[Tolerances]
    best: Point | None
    strict: bool
    seconds: float


def suspects_of(
    findings: Findings, answers: Sequence[Judged], stated: Sequence[Tolerances]
) -> Suspects:
    """The rows and variables that `answers` or the unsafe gaps point to."""
    rows = all_rows(findings.model)
    names = {rows[b.limit.row].name for gap in findings.unsafe_gaps for b in gap.branches}
    for gap in findings.crossed_gaps:
        names.update(leak.slack.row for leak in gap.in_model.drift.leaks)
    for judged in answers:
        names.update(violation.name for violation in judged.violations)
        names.update(conflict.name for conflict in judged.conflicts)
        if judged.large_m:
            names.add(judged.large_m.row)
    return Suspects(names, mpq(max(tolerances.integrality for tolerances in stated)))


def make_repair(
    model: Model[mpq], recipe: Recipe, suspects: Suspects, evidence: Evidence
) -> Repair:
    with_old_ms = whole_steps(Repair(model), suspects.blamed)
    repair = with_old_ms
    for source in Source:
        if source <= recipe.source and (ranges := evidence.ranges[source]):
            repair = smaller_ms(
                repair, ranges, source.scope, suspects, row_by_row=recipe.row_by_row
            )
    if recipe.staged:
        repair = _staged(repair, recipe, evidence, suspects.fraction)
        if not any(edit.kind is EditKind.STAGED_M for edit in repair.edits):
            return Repair(model)
    if recipe.substituted and evidence.best and (ranges := evidence.ranges[Source.IMPLIED]):
        repair = substituted(repair, evidence.best, ranges, suspects.blamed)
    if recipe.widened:
        repair = _widened(repair, evidence)
    if recipe.keeps_each_m:
        plain = _widened(with_old_ms, evidence)
        if not 0 < _widest_gap(plain) <= WIDER_GAP_FOR_PLAINNESS * _widest_gap(repair):
            return Repair(model)
        repair = plain
    if recipe.scaled:
        repair = scaled_rows(repair, _row_factors(evidence.answers))
        if not recipe.substituted:
            repair = with_scaled_bounds(repair, _bound_factors(model, evidence.answers))
    if any(judged.judgement.cause is Cause.OPTIMALITY for judged in evidence.answers):
        repair = scaled_objective(repair)
    return repair


def _staged(earlier: Repair, recipe: Recipe, evidence: Evidence, fraction: mpq) -> Repair:
    """A staged row no longer shows its split, so its gap could be neither checked nor widened."""
    if not recipe.widened:
        has_unsafe_gaps = any(gap.is_unsafe for gap in evidence.gaps)
        return earlier if has_unsafe_gaps else staged_ms(earlier, fraction)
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
    epsilons = {(gap.expression, gap.width) for gap in evidence.gaps if is_an_epsilon(gap)}
    return wider_gaps(
        earlier,
        gaps,
        [c for judged in evidence.answers for c in (*judged.conflicts, *judged.plain_conflicts)],
        evidence.stated,
        may_widen=lambda gap: (gap.expression, gap.width) in epsilons,
        in_model=bool(evidence.crossed),
    )


def _widest_gap(repair: Repair) -> mpq:
    return max((e.value for e in repair.edits if e.kind is EditKind.WIDER_GAP), default=ZERO)


def _gaps(repair: Repair, evidence: Evidence) -> list[Gap]:
    return find_gaps(repair.model, evidence.stated, evidence.strict, evidence.seconds)


def _factor_for(violation: Violation) -> mpq:
    return mpq(min(SCALING_MARGIN * violation.tolerance / violation.amount, LARGEST_SCALED_NUMBER))


def _bound_factors(model: Model[mpq], answers: Sequence[Judged]) -> dict[Bound, mpq]:
    columns = {variable.name: j for j, variable in enumerate(model.variables)}
    factors: dict[Bound, mpq] = {}
    for v in (v for judged in answers for v in judged.violations):
        if v.kind is Requirement.BOUND and v.amount <= v.tolerance:
            for name, value in v.values:
                if (j := columns.get(name)) is not None:
                    bound = Bound(j, 1 if value > model.variables[j].upper else -1)
                    factors[bound] = max(factors.get(bound, ONE), power_of_ten(_factor_for(v)))
    return factors


def _row_factors(answers: Sequence[Judged]) -> dict[str, mpq]:
    """Rows that fail together are scaled alike, or the error would move to the next of them."""
    factors: dict[str, mpq] = {}
    for judged in answers:
        needs = {}
        for v in judged.violations:
            if v.kind in (Requirement.ROW, Requirement.INDICATOR) and 0 < v.amount <= v.tolerance:
                needs[v.name] = _factor_for(v)
        for term in judged.tiny_terms:
            needs[term.row] = 1 / abs(term.coefficient)
        if needs:
            factor = power_of_ten(max(needs.values()))
            for name in (*needs, *(conflict.name for conflict in judged.conflicts)):
                factors[name] = max(factors.get(name, ONE), factor)
    return factors
