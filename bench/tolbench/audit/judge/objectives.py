"""When one objective is really better than another, and when the two are the same answer."""

from collections.abc import Sequence

from gmpy2 import mpq

from tolbench.exact.points import Point
from tolbench.exact.rationals import ONE, ZERO
from tolbench.exact.result import ExactResult, ExactStatus
from tolbench.runtime.solve import Answer
from tolbench_solvers import Model

_USUAL_TOLERANCE = mpq(1, 10**6)
_TIE = mpq(1, 10**9)


def is_better(model: Model[mpq], rival: ExactResult, other: ExactResult, tie: mpq = _TIE) -> bool:
    """Whether `rival` wins by more than the share `tie` of the costs in which the two differ."""
    if rival.status is ExactStatus.UNBOUNDED:
        return True
    if rival.point is None or other.point is None:
        return False
    changes = gains(model, other.point, rival.point)
    return sum(changes, ZERO) > tie * sum(map(abs, changes), ZERO) + _TIE * cost_unit(model)


def gains(model: Model[mpq], start: Point, end: Point) -> list[mpq]:
    """What each term of the objective gains on the way."""
    sign, triples = -1 if model.maximize else 1, zip(model.costs, start, end, strict=True)
    return [sign * cost * (a - b) for cost, a, b in triples if cost and a != b]


def is_improvable(model: Model[mpq], answer: Answer, point: Point, best: Point) -> bool:
    """Whether the way to `best` gains more than tolerance on the values that differ could."""
    triples = zip(model.costs, point, best, strict=True)
    sizes = [abs(cost) * max(ONE, abs(a), abs(b)) for cost, a, b in triples if cost and a != b]
    slack = 100 * max(mpq(answer.tolerances.row), _USUAL_TOLERANCE) * sum(sizes, ZERO)
    printing = zip(model.costs, answer.printed.values, strict=False)
    slack += sum([abs(cost) * mpq(by) for cost, by in printing if cost], ZERO)
    return sum(gains(model, point, best), ZERO) > slack + _TIE * cost_unit(model)


def is_within_gap(model: Model[mpq], answer: Answer, best: ExactResult) -> bool:
    """Whether the solver was allowed to stop this far from `best`."""
    (relative, absolute), reported = answer.gaps, answer.result.objective
    if not (relative or absolute) or reported is None or best.objective is None:
        return False
    # Some libraries keep the objective's constant from the solver.
    ends = mpq(reported), best.objective
    size = max(abs(end - constant) for end in ends for constant in (ZERO, mpq(model.offset)))
    allowed = max(mpq(relative) * size, mpq(absolute)) + mpq(answer.printed.objective)
    return abs(mpq(reported) - best.objective) <= allowed


def cost_unit(model: Model[mpq]) -> mpq:
    """1, or the largest cost in a model whose costs are all smaller."""
    return min(ONE, max(map(abs, model.costs)) or ONE)


def objective_noise(model: Model[mpq], answer: Answer, exact: Sequence[mpq]) -> mpq:
    """How far a reported objective may be from the true one and still be the same answer.

    It must be small against the whole objective and against the terms that moved, so that a large
    fixed cost or offset cannot hide a real difference.
    """
    tolerance = max(mpq(answer.tolerances.row), _USUAL_TOLERANCE)
    whole, moved = abs(mpq(model.offset)), ZERO
    printing = answer.printed.values or [0.0] * len(exact)
    for cost, raw, by, value in zip(
        model.costs, answer.result.values or (), printing, exact, strict=True
    ):
        whole += abs(cost * value)
        if cost and abs(raw - float(value)) > by:
            moved += abs(cost) * max(ONE, abs(value))
    slack = max(100 * cost_unit(model), min(10 * whole, 100 * moved))
    return tolerance * slack + whole / 10**12 + mpq(answer.printed.objective)
