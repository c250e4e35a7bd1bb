"""The one way into exact solving. Every point that it returns has been checked.

An LP is certified, and anything else goes to a safe branch and bound. z3 gets what those leave
undecided, if the model is small enough for it.
"""

from collections.abc import Sequence
from contextlib import suppress
from math import inf
from time import monotonic

from gmpy2 import mpq

from tolbench.exact.certificate import (
    Certificate,
    Infeasible,
    Lp,
    Optimal,
    Unbounded,
    lower_bound,
    reduced_costs,
)
from tolbench.exact.deadline import OutOfTime
from tolbench.exact.exact_scip import ExactScip, can_read, solve_with_exact_scip
from tolbench.exact.points import (
    Point,
    best_of,
    convex_piece,
    fix_integers,
    nonzeros,
    rounded_point,
    settle_either_ors,
)
from tolbench.exact.ranges import implied_ranges, largest
from tolbench.exact.rationals import ZERO
from tolbench.exact.residuals import objective_value
from tolbench.exact.result import UNKNOWN, ExactResult, ExactStatus, Prices
from tolbench.exact.z3_engine import solve_with_z3
from tolbench_solvers import Kind, Model

_MOST_FOR_Z3 = 20_000
"""Nonzeros. Beyond this, z3 does not finish and is slow to stop."""
_NODES_BEFORE_Z3 = 1000
"""The search goes this far alone, so that a model which it closes quickly never needs z3."""
_Z3_SHARE_WITH_EITHER_ORS = 0.9
"""z3's share of the time left, on a model with indicators, SOS or semi variables."""
_Z3_SHARE_OTHERWISE = 0.5
"""Its share where the only difficulty is an integer without finite bounds."""
_SHARE_BEFORE_SCIP = 0.1
"""Our own search goes first for this share of the time, since its proofs need no trust."""


def solve_exactly(
    model: Model[mpq], seconds: float, start: Point | None = None, use_z3: bool = True
) -> ExactResult:
    """The optimum, or what is known of it after `seconds`. `start` may be infeasible."""
    deadline = monotonic() + seconds
    use_z3 = use_z3 and nonzeros(model) <= _MOST_FOR_Z3
    result = None
    if seconds > 0:
        with suppress(OutOfTime, OverflowError):
            if is_lp(model):
                result = _solve_lp(model, deadline)
            else:
                result = _solve_mip(model, deadline, start, use_z3)
    if result is None:
        result = _known(model, best_of(model, [start]))
    if use_z3 and not result.is_decided and monotonic() < deadline:
        other = solve_with_z3(model, deadline - monotonic(), result.point)
        return other if other.is_decided else other._replace(bound=result.bound)
    return result


def prove_optimum(
    model: Model[mpq], seconds: float, start: Point | None, scip: ExactScip | None
) -> ExactResult:
    """`solve_exactly`, but exact SCIP gets `seconds` too for a MIP that we do not close at once."""
    if scip is None or is_lp(model) or not can_read(model):
        return solve_exactly(model, seconds, start)
    own = solve_exactly(model, _SHARE_BEFORE_SCIP * seconds, start)
    if own.is_decided:
        return own
    # Release 10.1.0 calls some unbounded models optimal or infeasible.
    is_bounded = own.bound is not None or _has_a_bounded_objective(model)
    other = solve_with_exact_scip(model, scip, seconds) if is_bounded else UNKNOWN
    best = best_of(model, [other.point, own.point])
    # A point of ours that beats its answer would show that its proof is wrong.
    if other.is_decided and best == other.point:
        return other
    return solve_exactly(model, (1 - _SHARE_BEFORE_SCIP) * seconds, best)


def _has_a_bounded_objective(model: Model[mpq]) -> bool:
    sign = 1 if model.maximize else -1
    gains = [(j, sign * cost) for j, cost in enumerate(model.costs) if cost]
    return largest(gains, implied_ranges(model)) is not None


def find_point(model: Model[mpq], seconds: float) -> ExactResult:
    """Any feasible point, or the proof that there is none."""
    return solve_exactly(_without_costs(model), seconds)


def complete_assignment(model: Model[mpq], values: Sequence[float], seconds: float) -> ExactResult:
    """Round the integers, fix them, and solve what remains.

    Each SOS and semi variable is settled as in the answer, unless that leaves nothing feasible.
    """
    deadline = monotonic() + seconds
    point = rounded_point(model, values)
    fixed = fix_integers(model, point)
    if not fixed.features():
        return solve_exactly(fixed, seconds, point)
    settled = solve_exactly(settle_either_ors(fixed, point), seconds, point)
    if settled.status is not ExactStatus.INFEASIBLE:
        return settled
    return solve_exactly(fixed, deadline - monotonic())


def shadow_prices(lp_model: Model[mpq], seconds: float) -> Prices | None:
    """None if the LP is unbounded or undecided."""
    with suppress(OutOfTime):
        lp, certificate = _certify(lp_model, monotonic() + seconds)
        if isinstance(certificate, Optimal):
            y = certificate.multipliers
            return Prices(y, reduced_costs(lp, y), infeasibility=None)
        if isinstance(certificate, Infeasible):
            y = certificate.multipliers
            lp = lp._replace(costs=[ZERO] * len(lp.costs))
            return Prices(y, reduced_costs(lp, y), infeasibility=lower_bound(lp, y))
    return None


def is_lp(model: Model[mpq]) -> bool:
    return not model.features() and all(v.kind is Kind.CONTINUOUS for v in model.variables)


def _without_costs(model: Model[mpq]) -> Model[mpq]:
    return model._replace(costs=(ZERO,) * len(model.costs))


def _as_minimisation(model: Model[mpq]) -> Model[mpq]:
    """A minimisation without an offset."""
    costs = tuple([-cost for cost in model.costs]) if model.maximize else model.costs
    return model._replace(costs=costs, offset=0.0, maximize=False)


def _known(model: Model[mpq], point: Point | None, bound: mpq | None = None) -> ExactResult:
    if point is None:
        return UNKNOWN._replace(bound=bound)
    objective = objective_value(model, point)
    status = ExactStatus.OPTIMAL if bound == objective else ExactStatus.FEASIBLE
    return ExactResult(status, objective, point, bound)


def _certify(model: Model[mpq], deadline: float) -> tuple[Lp, Certificate | None]:
    from tolbench.exact.lp import solve_lp  # It loads HiGHS, which only workers should.

    lower = [v.lower for v in model.variables]
    upper = [v.upper for v in model.variables]
    lp = Lp(_as_minimisation(model).costs, lower, upper, model.rows)
    return lp, solve_lp(lp, deadline)


def _solve_lp(model: Model[mpq], deadline: float) -> ExactResult | None:
    """Integrality is ignored."""
    _, certificate = _certify(model, deadline)
    if isinstance(certificate, Optimal):
        objective = objective_value(model, certificate.point)
        return ExactResult(ExactStatus.OPTIMAL, objective, tuple(certificate.point), objective)
    if isinstance(certificate, Unbounded):
        return ExactResult(ExactStatus.UNBOUNDED, point=tuple(certificate.point))
    return ExactResult(ExactStatus.INFEASIBLE) if isinstance(certificate, Infeasible) else None


def _solve_mip(
    model: Model[mpq], deadline: float, start: Point | None, use_z3: bool
) -> ExactResult:
    from tolbench.exact.branch_and_bound import Search

    search = Search(_as_minimisation(model), start)
    search.run(deadline, _NODES_BEFORE_Z3)
    if use_z3 and not search.is_finished and (search.may_not_end or model.features()):
        # z3 reasons about divisibility and logic, on which branching can go on for ever.
        share = _Z3_SHARE_WITH_EITHER_ORS if model.features() else _Z3_SHARE_OTHERWISE
        other = solve_with_z3(model, share * (deadline - monotonic()), search.best)
        if other.is_decided:
            return other
        search.offer(other.point)
    search.run(deadline)
    if search.bound == inf:
        return ExactResult(ExactStatus.INFEASIBLE)
    if search.bound == -inf:
        return _settle_unbounded(model, deadline, search.best, use_z3)
    sign = -1 if model.maximize else 1
    bound = sign * mpq(search.bound) + mpq(model.offset)
    return _known(model, search.best, bound)


def _settle_unbounded(
    model: Model[mpq], deadline: float, best: Point | None, use_z3: bool
) -> ExactResult:
    """A rational ray scales to an integral one, so with one point it proves a MIP unbounded."""
    if best is None and any(model.costs) and monotonic() < deadline:
        found = solve_exactly(_without_costs(model), deadline - monotonic(), use_z3=use_z3)
        if found.status is ExactStatus.INFEASIBLE:
            return found
        best = found.point
    if best is not None:
        with suppress(OutOfTime):
            relaxed = _solve_lp(convex_piece(model, best), deadline)
            if relaxed and relaxed.status is ExactStatus.UNBOUNDED:
                return ExactResult(ExactStatus.UNBOUNDED, point=best)
    return _known(model, best)
