"""When one objective is really better than another, and when the two are the same answer."""

from collections.abc import Sequence

from gmpy2 import mpq

from tolbench.audit.judge.standard import RoundedAnswer
from tolbench.audit.thresholds import (
    CHANGED_FACTOR,
    FLOOR_FACTOR,
    HARMLESS_COST_ERROR,
    HARMLESS_FACTOR,
    LARGEST_HARMLESS_SHARE,
    SUMMATION_ERROR,
    TIE,
    TOTAL_FACTOR,
    USUAL_TOLERANCE,
)
from tolbench.exact.points import Point
from tolbench.exact.rationals import ONE, ZERO
from tolbench.exact.result import ExactResult, ExactStatus
from tolbench.runtime.solve import Answer
from tolbench_solvers import Model


def is_better(model: Model[mpq], rival: ExactResult, other: ExactResult, tie: mpq = TIE) -> bool:
    """Whether `rival` wins by more than the share `tie` of the costs in which the two differ."""
    if rival.status is ExactStatus.UNBOUNDED:
        return True
    if rival.point is None or other.point is None:
        return False
    changes = gains(model, other.point, rival.point)
    changed_size = sum(map(abs, changes), ZERO)
    return sum(changes, ZERO) > tie * changed_size + TIE * cost_unit(model)


def gains(model: Model[mpq], start: Point, end: Point) -> list[mpq]:
    """What each term of the objective gains on the way from `start` to `end`."""
    sign = -1 if model.maximize else 1
    terms = zip(model.costs, start, end, strict=True)
    return [sign * cost * (a - b) for cost, a, b in terms if cost and a != b]


def is_improvable(
    model: Model[mpq], rounded: RoundedAnswer, best: Point, sizes: Sequence[float]
) -> bool:
    """Whether the way to `best` gains more than tolerance on the values that differ could."""
    changed_size = ZERO
    for cost, a, b, size in zip(model.costs, rounded.point, best, sizes, strict=True):
        if cost and a != b:
            changed_size += abs(cost) * max(ONE, mpq(size), abs(a - b))
    from_tolerance = CHANGED_FACTOR * _tolerance(rounded.answer) * changed_size
    printing = zip(model.costs, rounded.answer.printed.values, strict=False)
    from_printing = sum([abs(cost) * mpq(error) for cost, error in printing if cost], ZERO)
    gain = sum(gains(model, rounded.point, best), ZERO)
    return gain > from_tolerance + from_printing + TIE * cost_unit(model)


def is_within_gap(model: Model[mpq], answer: Answer, best: ExactResult) -> bool:
    """Whether the solver's MIP gap allowed it to stop this far from `best`."""
    relative, absolute = answer.gaps
    if not (relative or absolute) or answer.result.objective is None or best.objective is None:
        return False
    reported = mpq(answer.result.objective)
    # Some libraries keep the objective's constant from the solver.
    constants = ZERO, mpq(model.offset)
    size = max(abs(end - constant) for end in (reported, best.objective) for constant in constants)
    allowed = max(mpq(relative) * size, mpq(absolute)) + mpq(answer.printed.objective)
    return abs(reported - best.objective) <= allowed


def cost_unit(model: Model[mpq]) -> mpq:
    """1, or the largest cost in a model whose costs are all smaller."""
    largest = max(map(abs, model.costs))
    return min(ONE, largest) if largest else ONE


def objective_noise(
    model: Model[mpq], answer: Answer, exact: Sequence[mpq], sizes: Sequence[float] = ()
) -> mpq:
    """How far a reported objective may be from the true one and still be the same answer.

    `sizes` are those of the `exact` values without their offsets, if that is known.
    """
    total_size = abs(mpq(model.offset))
    changed_size = ZERO
    printing = answer.printed.values or [0.0] * len(exact)
    terms = zip(model.costs, answer.result.values or (), printing, exact, strict=True)
    for j, (cost, raw, printing_error, value) in enumerate(terms):
        total_size += abs(cost * value)
        if cost and abs(raw - float(value)) > printing_error:
            changed_size += abs(cost) * max(ONE, mpq(sizes[j]) if sizes else abs(value))
    # Take the smaller scale, so that a large fixed cost cannot hide an error.
    relative = min(TOTAL_FACTOR * total_size, CHANGED_FACTOR * changed_size)
    slack = max(FLOOR_FACTOR * cost_unit(model), relative)
    return _tolerance(answer) * slack + SUMMATION_ERROR * total_size + mpq(answer.printed.objective)


def harmless_error(model: Model[mpq], answer: Answer, sizes: Sequence[float]) -> mpq:
    """How far tolerance may move the objective of an answer that is right in all else."""
    terms = zip(model.variables, model.costs, sizes, strict=True)
    # A variable that its bounds fix is a constant.
    total = sum([abs(cost) * mpq(size) for v, cost, size in terms if v.lower != v.upper], ZERO)
    fraction = max(mpq(answer.tolerances.integrality), USUAL_TOLERANCE)
    share = min(HARMLESS_FACTOR * fraction, LARGEST_HARMLESS_SHARE)
    return max(share * total, HARMLESS_COST_ERROR * cost_unit(model))


def is_next_to_nothing(model: Model[mpq], difference: mpq) -> bool:
    """Whether two objectives that differ by this much are the same answer on any scale."""
    return abs(difference) <= TIE * cost_unit(model)


def _tolerance(answer: Answer) -> mpq:
    return max(mpq(answer.tolerances.row), USUAL_TOLERANCE)
