"""A model with a point in it, and the witness that the point gives for the solver's doubles."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.exact.engine import complete_assignment
from tolbench.exact.points import Point, is_feasible
from tolbench.exact.rationals import ZERO
from tolbench_solvers import Model, Row
from tolbench_solvers.formats.ranges import range_card


class Planted(NamedTuple):
    model: Model[mpq]
    point: Point

    @property
    def size(self) -> tuple[int, int]:
        """The columns, and the constraints of every kind."""
        model = self.model
        return len(model.variables), len(model.rows) + len(model.indicators) + len(model.sos)


def activity(terms: Iterable[tuple[int, mpq]], point: Sequence[mpq]) -> mpq:
    return sum([a * point[j] for j, a in terms], ZERO)


def as_written(model: Model[mpq]) -> Model[mpq]:
    """The model as an exported file has it: each number is the shortest decimal of its double."""
    return model.as_doubles().converted(lambda number: mpq(repr(number)))


def as_solved(model: Model[mpq]) -> Model[mpq]:
    """The model with the exact value of each double that a solver gets."""
    doubles = model.as_doubles()
    exact = doubles.converted(mpq)
    return exact._replace(rows=tuple(map(_in_both_readings, doubles.rows, exact.rows)))


def _in_both_readings(doubles: Row[float], exact: Row[mpq]) -> Row[mpq]:
    """A solver adds a range's width to its side in doubles, but a checker may add it exactly."""
    if (card := range_card(doubles)) is None:
        return exact
    if card.sense == ">=":
        return exact._replace(upper=min(exact.upper, mpq(card.side) + mpq(card.width)))
    return exact._replace(lower=max(exact.lower, mpq(card.side) - mpq(card.width)))


def feasible_near(model: Model[mpq], point: Point, seconds: float) -> Point | None:
    """`point` if it is exactly feasible, or else such a point with the same integers."""
    if is_feasible(model, point):
        return point
    return complete_assignment(model, [float(value) for value in point], seconds).point
