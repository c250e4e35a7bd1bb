"""The verdict on one answer to a user's model: its values, its assignment, and then the optimum."""

from collections.abc import Sequence
from math import isfinite
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.findings import Gap, Judged
from tolbench.audit.rounded_data import has_rounded_data, nearby_model, row_uncertainty, uncertainty
from tolbench.audit.values import MATERIAL_SHARE, find_crossings, find_misfit
from tolbench.audit.violations import find_violations, tiny_terms
from tolbench.causes import cause_of_accepting, cause_of_missing
from tolbench.exact.engine import complete_assignment, shadow_prices, solve_exactly
from tolbench.exact.points import (
    Point,
    all_rows,
    fix_integers,
    is_point,
    rounded_point,
    settle_either_ors,
)
from tolbench.exact.rationals import ONE, ZERO
from tolbench.exact.residuals import Residual, as_loaded, excess_as_double, residuals, worst_excess
from tolbench.exact.result import UNKNOWN, ExactResult, ExactStatus
from tolbench.runtime.solve import Answer
from tolbench.verdicts import WRONG, Cause, Judgement, Verdict
from tolbench_solvers import Model, Status, Tolerances

_USUAL_TOLERANCE = mpq(1, 10**6)
_TIE = mpq(1, 10**9)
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
    if answer.result.status in (Status.INFEASIBLE, Status.UNBOUNDED):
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


def is_better(model: Model[mpq], rival: ExactResult, other: ExactResult, tie: mpq = _TIE) -> bool:
    """Whether `rival` wins by more than the share `tie` of the costs in which the two differ."""
    if rival.status is ExactStatus.UNBOUNDED:
        return True
    if rival.point is None or other.point is None:
        return False
    changes = _changes(model, other.point, rival.point)
    return sum(changes, ZERO) > tie * sum(map(abs, changes), ZERO) + _TIE * _unit(model)


def _changes(model: Model[mpq], start: Point, end: Point) -> list[mpq]:
    """What each term of the objective gains on the way."""
    sign, triples = -1 if model.maximize else 1, zip(model.costs, start, end, strict=True)
    return [sign * cost * (a - b) for cost, a, b in triples if cost and a != b]


def _judge_claim(model: Model[mpq], answer: Answer, reference: ExactResult) -> Judgement:
    """Of infeasibility or unboundedness."""
    if str(answer.result.status) == str(reference.status):
        return Judgement(Verdict.SOUND)
    if answer.result.status is Status.INFEASIBLE and reference.point is not None:
        return Judgement(Verdict.FALSE_INFEASIBLE, _missing_cause(model, answer, reference.point))
    if answer.result.status is Status.UNBOUNDED and (
        reference.is_decided or reference.bound is not None
    ):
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
    loaded = as_loaded(model.as_doubles(), tolerances)
    found = residuals(loaded, list(map(mpq, values)), tolerances)
    crossings, misfit = find_crossings(standard.gaps, point), None
    if completion.point is not None:
        misfit = find_misfit(model, point, tolerances, standard.share, standard.seconds)
    values_hold = not (crossings or misfit)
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
        cause = _missing_cause(
            model, answer, best.point, point if best.objective is not None else None
        )
        return judged._replace(judgement=judged.judgement._replace(cause=cause))
    if verdict not in LEAKED:
        return judged
    lp = settle_either_ors(fix_integers(model, point), point)
    rows = all_rows(model)
    also = [rows[(c.gap.left if c.claims_left else c.gap.right).limit.row].name for c in crossings]
    if misfit:
        lp, also = misfit.nearby if verdict is Verdict.WRONG_VALUES else lp, also + misfit.rows
    blame = find_violations(model, lp, values, tolerances, also, standard.seconds)
    return judged._replace(
        judgement=judged.judgement._replace(
            cause=_accepting_cause(loaded, values, found, tolerances)
        ),
        violations=blame.violations,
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
    noise = _noise(model, result.values or (), completion.point, answer.tolerances)
    if too_good_by > noise and completion.status is ExactStatus.OPTIMAL:
        return Verdict.WRONG_COST
    if not values_hold:
        return Verdict.WRONG_VALUES
    if too_good_by > noise:
        # Only a proof rules out that another point with these integers reaches the reported value.
        return Verdict.UNDECIDED
    improvable = -too_good_by > noise or _is_improvable(
        model, point, completion.point, answer.tolerances
    )
    return beaten if improvable or is_better(model, reference, completion) else Verdict.SOUND


def _is_improvable(model: Model[mpq], point: Point, best: Point, tolerances: Tolerances) -> bool:
    """Whether the way to `best` gains more than tolerance on the values that differ could."""
    triples = zip(model.costs, point, best, strict=True)
    sizes = [abs(cost) * max(ONE, abs(a), abs(b)) for cost, a, b in triples if cost and a != b]
    slack = 100 * max(mpq(tolerances.row), _USUAL_TOLERANCE) * sum(sizes, ZERO)
    return sum(_changes(model, point, best), ZERO) > slack + _TIE * _unit(model)


def _missing_cause(
    model: Model[mpq], answer: Answer, better: Point | None, point: Point | None = None
) -> Cause:
    tolerances, loaded = answer.tolerances, as_loaded(model.as_doubles(), answer.tolerances)
    excluded = better is not None and worst_excess(residuals(loaded, better, tolerances)) > 1
    if better is None or point is None:
        # A ray comes with no slope here, so only the costs themselves can be below the tolerance.
        tiny = any(0 < abs(cost) <= answer.optimality_tolerance for cost in model.costs)
        is_ray = answer.result.status is Status.OPTIMAL
        return cause_of_missing(
            loaded_model_agrees=excluded, gain_within_optimality=tiny and is_ray
        )
    gain = sum(_changes(model, point, better), ZERO)
    way = sum([abs(a - b) for a, b in zip(point, better, strict=True)], ZERO)
    return cause_of_missing(
        loaded_model_agrees=excluded,
        gain_within_optimality=gain <= mpq(answer.optimality_tolerance) * way,
        loss_within_tolerance=gain <= tolerances.row,
    )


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


def _unit(model: Model[mpq]) -> mpq:
    """1, or the largest cost in a model whose costs are all smaller."""
    return min(ONE, max(map(abs, model.costs)) or ONE)


def _noise(
    model: Model[mpq], values: Sequence[float], exact: Sequence[mpq], tolerances: Tolerances
) -> mpq:
    """How far a reported objective may be from the true one and still be the same answer.

    It must be small against the whole objective and against the terms that moved, so that a large
    fixed cost or offset cannot hide a real difference.
    """
    tolerance = max(mpq(tolerances.row), _USUAL_TOLERANCE)
    whole, moved = abs(mpq(model.offset)), ZERO
    for cost, raw, value in zip(model.costs, values, exact, strict=True):
        whole += abs(cost * value)
        if raw != float(value):
            moved += abs(cost) * max(ONE, abs(value))
    slack = max(100 * _unit(model), min(10 * whole, 100 * moved))
    return tolerance * slack + whole / 10**12


def _accepting_cause(
    loaded: Model[float], values: Sequence[float], found: list[Residual], tolerances: Tolerances
) -> Cause:
    after = residuals(loaded, rounded_point(loaded, values), tolerances)
    # The continuous values were computed in doubles, so they get the last bit.
    agrees = worst_excess(found) <= 1 and all(r.violation <= r.noise for r in after)
    return cause_of_accepting(loaded_model_agrees=agrees, as_returned=found, when_rounded=after)
