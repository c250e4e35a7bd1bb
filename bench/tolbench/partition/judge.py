"""The exact verdict on a solver's answer to a partition case. No solver is imported here."""

from collections.abc import Sequence
from math import inf

from gmpy2 import mpq

from tolbench.causes import cause_of_accepting, cause_of_missing
from tolbench.exact.points import is_point, rounded_point
from tolbench.exact.residuals import (
    Residual,
    as_loaded,
    excess_as_double,
    objective_value,
    plainly_feasible,
    residuals,
    worst_excess,
)
from tolbench.partition.case import CaseModel
from tolbench.partition.core import point_in
from tolbench.verdicts import Cause, Judgement, Verdict
from tolbench_solvers import Result, Status, Tolerances

_COST_NOISE = mpq(1, 10**6)


def judge(case_model: CaseModel, result: Result, tolerances: Tolerances) -> Judgement:
    core, model, expected = case_model.core, case_model.model, case_model.expected
    if result.status is Status.INFEASIBLE:
        if not expected:
            return Judgement(Verdict.CORRECT)
        return Judgement(Verdict.FALSE_INFEASIBLE, _missing_cause(case_model, tolerances))
    values = result.values
    if result.status is not Status.OPTIMAL or not is_point(values, model):
        return Judgement(
            Verdict.TIMEOUT if result.status is Status.TIMEOUT else Verdict.SOLVER_ERROR
        )

    rounded = list(map(round, values[1 : len(core.model.variables)]))
    selection = core.selectors.selection(rounded)
    chosen = tuple([k for k, y in enumerate(selection) if y > 0])
    one_hot = sum(map(abs, selection)) == len(chosen) == 1
    loaded = as_loaded(model, tolerances) if result.dropped or model.indicators else model
    if one_hot and chosen == expected and plainly_feasible(loaded, values):
        return Judgement(Verdict.CORRECT, violation=0.0, chosen=chosen)
    point = list(map(mpq, values))
    excess = worst_excess(residuals(loaded, point, tolerances))

    if one_hot and chosen[0] in expected:
        settled = len(expected) == 1 or chosen[0] == case_model.intended
        verdict, cause = Verdict.CORRECT if settled else Verdict.AMBIGUOUS, Cause.NONE
    elif (
        one_hot
        and expected
        and _is_feasible_but_worse(case_model, point, result.objective, tolerances)
    ):
        verdict, cause = Verdict.SUBOPTIMAL, _missing_cause(case_model, tolerances)
    else:
        verdict = Verdict.MISCLASSIFIED if expected else Verdict.FALSE_FEASIBLE
        raw = point[: len(core.model.variables)]
        cause = cause_of_accepting(
            loaded_model_agrees=one_hot and _doubles_allow(case_model, chosen[0], tolerances),
            as_returned=_core_residuals(case_model, raw, tolerances),
            when_rounded=_core_residuals(
                case_model, rounded_point(core.model, values[: len(raw)]), tolerances
            ),
            drift=abs(raw[0] - mpq(case_model.case.target)),
            excess=excess,
        )
    return Judgement(verdict, cause, violation=excess_as_double(excess), chosen=chosen)


def _core_residuals(
    case_model: CaseModel, point: Sequence[mpq], tolerances: Tolerances
) -> list[Residual]:
    return residuals(as_loaded(case_model.core.model, tolerances), point, tolerances)


def _doubles_allow(case_model: CaseModel, consequence: int, tolerances: Tolerances) -> bool:
    """Whether the rows that the solver holds admit `consequence` at the target, exactly."""
    core, target = case_model.core, case_model.case.target
    return point_in(core, as_loaded(core.model, tolerances), target, consequence) is not None


def _missing_cause(case_model: CaseModel, tolerances: Tolerances) -> Cause:
    allowed = any(_doubles_allow(case_model, k, tolerances) for k in case_model.expected)
    return cause_of_missing(loaded_model_agrees=not allowed)


def _is_feasible_but_worse(
    case_model: CaseModel, point: list[mpq], reported: float | None, tolerances: Tolerances
) -> bool:
    """Whether x truly lies in the chosen interval and the solver paid for putting it there."""
    # With the lure out of reach the optimum is 0.
    if reported is None or not 0 < reported < inf:
        return False
    cost = objective_value(case_model.model, point)
    if cost <= 0 or abs(mpq(reported) - cost) > _COST_NOISE * (1 + cost):
        return False
    core = case_model.core.model
    if residuals(core, point[: len(core.variables)], tolerances):
        return False
    # A probe's helper variables need not be representable, so they get the last bit.
    return all(r.violation <= r.noise for r in residuals(case_model.model, point, tolerances))
