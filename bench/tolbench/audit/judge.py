"""The verdict on one solver's answer to a user's model."""

from collections.abc import Sequence

from gmpy2 import mpq

from tolbench.causes import cause_of_accepting, cause_of_missing
from tolbench.exact.points import is_point, rounded_point
from tolbench.exact.rationals import ONE, ZERO
from tolbench.exact.residuals import Residual, as_loaded, excess_as_double, residuals, worst_excess
from tolbench.exact.result import ExactResult, ExactStatus
from tolbench.verdicts import Cause, Judgement, Verdict
from tolbench_solvers import Model, Result, Status, Tolerances

_USUAL_TOLERANCE = mpq(1, 10**6)
_TIE = mpq(1, 10**9)


LEAKED = (Verdict.IMPOSSIBLE, Verdict.WRONG_COST)


def judge_answer(
    model: Model[mpq],
    result: Result,
    tolerances: Tolerances,
    completion: ExactResult | None,
    reference: ExactResult,
) -> Judgement:
    """`completion` completes the answer's integers; `reference` is the best known."""
    loaded = as_loaded(model.as_doubles(), tolerances)
    if result.status is Status.INFEASIBLE:
        if reference.point is not None:
            return Judgement(
                Verdict.FALSE_INFEASIBLE, _missing_cause(loaded, reference, tolerances)
            )
        return Judgement(
            Verdict.SOUND if reference.status is ExactStatus.INFEASIBLE else Verdict.UNDECIDED
        )
    if result.status is Status.UNBOUNDED:
        if reference.status in (ExactStatus.OPTIMAL, ExactStatus.INFEASIBLE):
            # No point or ray comes with this status, so there are no residuals to name a cause.
            return Judgement(
                Verdict.FALSE_UNBOUNDED, Cause.ROUNDING if result.dropped else Cause.NONE
            )
        return Judgement(
            Verdict.SOUND if reference.status is ExactStatus.UNBOUNDED else Verdict.UNDECIDED
        )
    values = result.values
    if completion is None or not is_point(values, loaded):
        return Judgement(
            Verdict.TIMEOUT if result.status is Status.TIMEOUT else Verdict.SOLVER_ERROR
        )

    found = residuals(loaded, list(map(mpq, values)), tolerances)
    verdict = _verdict_on_assignment(
        model, values, result.objective, tolerances, completion, reference
    )
    if verdict is Verdict.SUBOPTIMAL and result.status is not Status.OPTIMAL:
        verdict = Verdict.SOUND  # It never claimed to be best.
    if verdict in LEAKED:
        cause = _accepting_cause(loaded, values, found, tolerances)
    elif verdict is Verdict.SUBOPTIMAL:
        close = reference.objective is not None and result.objective is not None
        close = (
            close
            and abs(float(reference.objective or 0) - (result.objective or 0)) <= tolerances.row
        )
        cause = _missing_cause(loaded, reference, tolerances, close)
    else:
        cause = Cause.NONE
    return Judgement(verdict, cause, excess_as_double(worst_excess(found)))


def is_better(model: Model[mpq], rival: ExactResult, completion: ExactResult) -> bool:
    """Whether `rival` wins by more than a billionth of the costs in which the two differ."""
    if rival.status is ExactStatus.UNBOUNDED:
        return True
    if rival.point is None or completion.point is None:
        return False
    changes = [
        c * (a - b) for c, a, b in zip(model.costs, completion.point, rival.point, strict=True)
    ]
    gain = sum(changes, ZERO) * (-1 if model.maximize else 1)
    return gain > _TIE * sum(map(abs, changes), _unit(model))


def _verdict_on_assignment(
    model: Model[mpq],
    values: Sequence[float],
    reported: float | None,
    tolerances: Tolerances,
    completion: ExactResult,
    reference: ExactResult,
) -> Verdict:
    if completion.status is ExactStatus.INFEASIBLE or reference.status is ExactStatus.INFEASIBLE:
        return Verdict.IMPOSSIBLE
    if completion.status is ExactStatus.UNBOUNDED:
        return Verdict.SUBOPTIMAL
    if completion.objective is None or completion.point is None:
        return Verdict.UNDECIDED
    if reported is None or not abs(reported) < float("inf"):
        return Verdict.SOLVER_ERROR
    objective_error = (completion.objective - mpq(reported)) * (-1 if model.maximize else 1)
    if abs(objective_error) > _noise(model, values, completion.point, tolerances):
        if objective_error < 0:
            return Verdict.SUBOPTIMAL
        # Only a proof rules out that another point with these integers reaches the reported value.
        return Verdict.WRONG_COST if completion.status is ExactStatus.OPTIMAL else Verdict.UNDECIDED
    return Verdict.SUBOPTIMAL if is_better(model, reference, completion) else Verdict.SOUND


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


def _missing_cause(
    loaded: Model[float], reference: ExactResult, tolerances: Tolerances, close: bool = False
) -> Cause:
    better = reference.point
    excluded = better is not None and worst_excess(residuals(loaded, better, tolerances)) > 1
    return cause_of_missing(loaded_model_agrees=excluded, loss_within_tolerance=close)
