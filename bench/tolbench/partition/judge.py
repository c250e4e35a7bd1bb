"""The exact verdict on a solver's answer to a partition case. No solver is imported here."""

from collections.abc import Sequence
from math import inf

from gmpy2 import mpq

from tolbench.causes import cause_of_accepting, cause_of_missing
from tolbench.exact.points import is_point, rounded_point
from tolbench.exact.rationals import ZERO
from tolbench.exact.residuals import (
    Requirement,
    Residual,
    as_loaded,
    excess_as_double,
    objective_value,
    residuals,
    residuals_of_doubles,
    uncertainty_of,
    worst_excess,
)
from tolbench.partition.case import CaseModel
from tolbench.partition.core import point_in
from tolbench.verdicts import Cause, Judgement, Verdict
from tolbench_solvers import Kind, Result, Status, Tolerances

_COST_NOISE = mpq(1, 10**6)
"""The relative error allowed in a reported cost, which the solver sums in floating point."""


def judge(case_model: CaseModel, result: Result, tolerances: Tolerances) -> Judgement:
    _, core, model, intended, expected = case_model
    values = result.values
    if result.status is not Status.OPTIMAL or not is_point(values, model):
        return _judge_without_a_point(case_model, result.status, tolerances)
    chosen, one_hot = core.selectors.choice(tuple(values[1 : 1 + core.selectors.binaries]))
    loaded = as_loaded(model, tolerances) if result.dropped or model.indicators else model
    found = residuals_of_doubles(loaded, values, tolerances)
    if found and tolerances.rounds_integers:
        unsure = uncertainty_of(loaded, tolerances)
        found = residuals(loaded, list(map(mpq, values)), tolerances, unsure)
    violation = excess_as_double(worst_excess(found)) if found else 0.0
    if one_hot and chosen[0] in expected:
        settled = len(expected) == 1 or chosen[0] == intended
        verdict = Verdict.CORRECT if settled else Verdict.AMBIGUOUS
        cause = Cause.NONE
    elif one_hot and expected and _is_feasible_but_worse(case_model, result, tolerances):
        verdict = Verdict.SUBOPTIMAL
        cause = _missing_cause(case_model, tolerances)
    else:
        verdict = Verdict.MISCLASSIFIED if expected else Verdict.FALSE_FEASIBLE
        consequence = chosen[0] if one_hot else None
        cause = _accepting_cause(case_model, values, tolerances, found=found, chosen=consequence)
    return Judgement(verdict, cause, violation, chosen)


def _judge_without_a_point(
    case_model: CaseModel, status: Status, tolerances: Tolerances
) -> Judgement:
    if status is not Status.INFEASIBLE:
        return Judgement(Verdict.TIMEOUT if status is Status.TIMEOUT else Verdict.SOLVER_ERROR)
    if not case_model.expected:
        return Judgement(Verdict.CORRECT)
    return Judgement(Verdict.FALSE_INFEASIBLE, _missing_cause(case_model, tolerances))


def _accepting_cause(
    case_model: CaseModel,
    values: Sequence[float],
    tolerances: Tolerances,
    *,
    found: list[Residual],
    chosen: int | None,
) -> Cause:
    """`found` are the residuals of the whole model; the cause rests on those of the core."""
    core = case_model.core
    target = case_model.case.target
    probe_rows = case_model.model.rows[len(core.model.rows) :]
    probe_variables = case_model.model.variables[len(core.model.variables) :]
    probe_names = {item.name for item in probe_rows + probe_variables}
    as_returned = [residual for residual in found if residual.name not in probe_names]
    fractional = any(residual.kind is Requirement.INTEGRALITY for residual in as_returned)
    when_rounded = as_returned
    if fractional:
        rounded = rounded_point(core.model, values[: len(core.model.variables)])
        when_rounded = residuals(as_loaded(core.model, tolerances), rounded, tolerances)
    if _leaks_through_a_probes_integer(case_model, values, tolerances, found=found):
        return Cause.INTEGRALITY
    only_binaries = len(core.selectors.variables) == core.selectors.binaries
    if chosen is None:
        agrees = False
    elif values[0] == target and only_binaries and not fractional:
        # The solution is the very point that `_doubles_allow` would test.
        agrees = not as_returned
    else:
        agrees = _doubles_allow(case_model, chosen, tolerances)
    return cause_of_accepting(
        loaded_model_agrees=agrees,
        as_returned=as_returned,
        when_rounded=when_rounded,
        drift=abs(mpq(values[0]) - mpq(target)) if fractional else ZERO,
        excess=worst_excess(found),
    )


def _leaks_through_a_probes_integer(
    case_model: CaseModel, values: Sequence[float], tolerances: Tolerances, *, found: list[Residual]
) -> bool:
    """Whether the answer is within tolerance only thanks to a fraction in the surroundings."""
    model = case_model.model
    first = len(case_model.core.model.variables)
    if worst_excess(found) > 1 or all(v.kind is Kind.CONTINUOUS for v in model.variables[first:]):
        return False
    rounded = [*map(mpq, values[:first]), *rounded_point(model, values)[first:]]
    return worst_excess(residuals(as_loaded(model, tolerances), rounded, tolerances)) > 1


def _doubles_allow(case_model: CaseModel, consequence: int, tolerances: Tolerances) -> bool:
    """Whether the rows that the solver holds admit `consequence` at the target, exactly."""
    loaded = as_loaded(case_model.core.model, tolerances)
    return point_in(case_model.core, loaded, case_model.case.target, consequence) is not None


def _missing_cause(case_model: CaseModel, tolerances: Tolerances) -> Cause:
    allowed = any(_doubles_allow(case_model, k, tolerances) for k in case_model.expected)
    return cause_of_missing(loaded_model_agrees=not allowed)


def _is_feasible_but_worse(case_model: CaseModel, result: Result, tolerances: Tolerances) -> bool:
    """Whether x truly lies in the chosen interval and the solver paid for putting it there."""
    # With the lure out of reach the optimum is 0.
    if (reported := result.objective) is None or not 0 < reported < inf:
        return False
    point = list(map(mpq, result.values or ()))
    cost = objective_value(case_model.model, point)
    if cost <= 0 or abs(mpq(reported) - cost) > _COST_NOISE * (1 + cost):
        return False
    core = case_model.core.model
    if residuals(core, point[: len(core.variables)], tolerances):
        return False
    # A probe's helper variables need not be representable, so rounding noise is allowed.
    return all(r.violation <= r.noise for r in residuals(case_model.model, point, tolerances))
