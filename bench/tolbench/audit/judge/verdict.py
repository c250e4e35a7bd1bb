"""The verdict on one answer to a user's model: its values, its assignment, and then the optimum."""

from collections.abc import Sequence
from math import isfinite
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.findings import Gap, Judged
from tolbench.audit.judge.causes import accepting_cause, missing_cause
from tolbench.audit.judge.objectives import is_better, is_improvable, is_within_gap, objective_noise
from tolbench.audit.judge.values import (
    MATERIAL_SHARE,
    SMALL_SHARE,
    excused_violation,
    far_from_whole,
    find_crossings,
    find_misfit,
    is_plainly_broken,
)
from tolbench.audit.judge.violations import find_violations, tiny_terms
from tolbench.audit.rounded_data import has_rounded_data, nearby_model, row_uncertainty, uncertainty
from tolbench.exact.engine import complete_assignment, shadow_prices, solve_exactly
from tolbench.exact.points import (
    Point,
    all_rows,
    fix_integers,
    is_point,
    rounded_point,
    settle_either_ors,
)
from tolbench.exact.residuals import (
    Requirement,
    as_loaded,
    excess_as_double,
    residuals,
    uncertainty_of,
    worst_excess,
)
from tolbench.exact.result import UNKNOWN, ExactResult, ExactStatus
from tolbench.runtime.solve import Answer
from tolbench.verdicts import WRONG, Cause, Judgement, Verdict
from tolbench_solvers import Model, Status
from tolbench_solvers.result import WITHOUT_A_POINT

LEAKED = (Verdict.IMPOSSIBLE, Verdict.WRONG_COST, Verdict.WRONG_VALUES)


class Standard(NamedTuple):
    """What an answer is held to. `seconds` limits each exact computation."""

    seconds: float
    strict: bool = False
    gaps: Sequence[Gap] = ()
    share: float = MATERIAL_SHARE


def judge_answer(
    model: Model[mpq],
    answer: Answer,
    completion: ExactResult | None,
    reference: ExactResult,
    standard: Standard,
) -> Judged:
    """`completion` completes the answer's integers; `reference` is the best known."""
    judged = _judge(model, answer, completion, reference, standard)
    if answer.result.dropped and judged.judgement.cause is Cause.ROUNDING:
        dropped = tiny_terms(model, all_rows(model), answer.tolerances.drop)
        return judged._replace(tiny_terms=dropped)
    return judged


def _judge(
    model: Model[mpq],
    answer: Answer,
    completion: ExactResult | None,
    reference: ExactResult,
    standard: Standard,
) -> Judged:
    values = answer.result.values
    if answer.crashed:
        return Judged(answer, Judgement(Verdict.CRASH))
    if answer.result.status in WITHOUT_A_POINT:
        return Judged(answer, _judge_claim(model, answer, reference))
    if completion is None or not is_point(values, model):
        timed_out = answer.result.status is Status.TIMEOUT
        return Judged(answer, Judgement(Verdict.TIMEOUT if timed_out else Verdict.SOLVER_ERROR))
    judged = _judge_point(model, answer, values, completion, reference, standard)
    if standard.strict or judged.judgement.verdict not in WRONG or not has_rounded_data(model):
        return judged

    point = rounded_point(model, values)
    nearby = nearby_model(model, point)
    completion = complete_assignment(nearby, values, standard.seconds)
    if reference.status is ExactStatus.UNBOUNDED:
        reference = solve_exactly(nearby, standard.seconds, completion.point)
    elif reference.status is ExactStatus.INFEASIBLE:
        reference = UNKNOWN
    again = _judge_point(nearby, answer, values, completion, reference, standard)
    if again.judgement.verdict is not Verdict.SOUND:
        return again
    return again._replace(rounded_rows=_rounded_rows(model, point, standard.seconds))


def _judge_claim(model: Model[mpq], answer: Answer, reference: ExactResult) -> Judgement:
    """Of infeasibility or unboundedness."""
    status = answer.result.status
    if str(reference.status) in status.split(" or "):
        return Judgement(Verdict.SOUND)
    is_bounded = reference.is_decided or reference.bound is not None
    denies_a_point = status is Status.INFEASIBLE or (status is not Status.UNBOUNDED and is_bounded)
    if denies_a_point and reference.point is not None:
        return Judgement(Verdict.FALSE_INFEASIBLE, missing_cause(model, answer, reference.point))
    if status is Status.UNBOUNDED and is_bounded:
        # No point or ray comes with this status, so there are no residuals to name a cause.
        return Judgement(
            Verdict.FALSE_UNBOUNDED, Cause.ROUNDING if answer.result.dropped else Cause.NONE
        )
    return Judgement(Verdict.UNDECIDED)


def _judge_point(
    model: Model[mpq],
    answer: Answer,
    values: Sequence[float],
    completion: ExactResult,
    reference: ExactResult,
    standard: Standard,
) -> Judged:
    tolerances, point = answer.tolerances, rounded_point(model, values)
    unsure = uncertainty_of(model, tolerances, answer.printed.values)
    loaded = as_loaded(model.as_doubles(), tolerances)
    found = residuals(loaded, list(map(mpq, values)), tolerances, unsure)
    crossings, misfit = find_crossings(standard.gaps, point, unsure), None
    if completion.point is not None:
        share = SMALL_SHARE if answer.is_held and is_plainly_broken(found) else standard.share
        misfit = find_misfit(model, point, tolerances, share, standard.seconds, unsure)
    fractions = far_from_whole(found)
    values_hold = not (crossings or misfit or fractions)
    verdict = _verdict(model, answer, point, completion, reference, values_hold)
    judged = Judged(
        answer,
        Judgement(verdict, violation=excess_as_double(worst_excess(found))),
        completion,
        crossings=tuple(crossings),
        values_hold=values_hold,
    )
    if verdict is Verdict.SUBOPTIMAL:
        best = reference if is_better(model, reference, completion) else completion
        cause = missing_cause(
            model, answer, best.point, point if best.objective is not None else None
        )
        return judged._replace(judgement=judged.judgement._replace(cause=cause))
    if verdict not in LEAKED:
        # Without a fraction, rounding changes nothing, and `found` already says if any is visible.
        may_show = answer.is_held and any(
            r.kind is Requirement.INTEGRALITY or r.violation > r.tolerance for r in found
        )
        return (
            judged._replace(excused=excused_violation(loaded, point, tolerances, unsure))
            if may_show
            else judged
        )
    lp = settle_either_ors(fix_integers(model, point), point)
    rows = all_rows(model)
    also = [rows[(c.gap.left if c.claims_left else c.gap.right).limit.row].name for c in crossings]
    if misfit:
        lp, also = misfit.nearby if verdict is Verdict.WRONG_VALUES else lp, also + misfit.rows
    blame = find_violations(model, lp, values, tolerances, also, standard.seconds, unsure)
    cause = accepting_cause(loaded, judged, found, unsure, standard.seconds)
    return judged._replace(
        judgement=judged.judgement._replace(cause=cause),
        violations=(*fractions, *blame.violations),
        conflicts=blame.conflicts if verdict is Verdict.IMPOSSIBLE else (),
        tiny_terms=blame.tiny_terms,
    )


def _verdict(
    model: Model[mpq],
    answer: Answer,
    point: Point,
    completion: ExactResult,
    reference: ExactResult,
    values_hold: bool,
) -> Verdict:
    result = answer.result
    # An answer that stopped early never claimed to be best.
    beaten = Verdict.SUBOPTIMAL if result.status is Status.OPTIMAL else Verdict.SOUND
    if ExactStatus.INFEASIBLE in (completion.status, reference.status):
        return Verdict.IMPOSSIBLE
    if completion.status is ExactStatus.UNBOUNDED:
        return beaten if values_hold else Verdict.WRONG_VALUES
    if completion.objective is None or completion.point is None:
        return Verdict.UNDECIDED if values_hold else Verdict.WRONG_VALUES
    if result.objective is None or not isfinite(result.objective):
        return Verdict.SOLVER_ERROR
    too_good_by = (completion.objective - mpq(result.objective)) * (-1 if model.maximize else 1)
    noise = objective_noise(model, answer, completion.point)
    if too_good_by > noise and completion.status is ExactStatus.OPTIMAL:
        return Verdict.WRONG_COST
    if not values_hold:
        return Verdict.WRONG_VALUES
    if too_good_by > noise:
        # Only a proof rules out that another point with these integers reaches the reported value.
        return Verdict.UNDECIDED
    improvable = -too_good_by > noise or is_improvable(model, answer, point, completion.point)
    is_beaten = improvable or is_better(model, reference, completion)
    return beaten if is_beaten and not is_within_gap(model, answer, reference) else Verdict.SOUND


def _rounded_rows(model: Model[mpq], point: Point, seconds: float) -> tuple[str, ...]:
    """The rows and bounds with rounded numbers that stand against the answer as written."""
    lp = settle_either_ors(fix_integers(model, point), point)
    if (prices := shadow_prices(lp, seconds)) is None:
        return ()
    rows = [
        row.name
        for row, y in zip(lp.rows, prices.rows, strict=True)
        if y and row_uncertainty(row, point)
    ]
    bounds = [
        f"the bound of {v.name}"
        for v, x in zip(model.variables, point, strict=True)
        if not v.lower <= x <= v.upper and (uncertainty(v.lower) or uncertainty(v.upper))
    ]
    return (*rows, *bounds)
