"""Builds a model around a point that is chosen first, so that it is feasible by construction."""

from collections.abc import Mapping
from math import ceil, floor, inf
from random import Random
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.exact.rationals import ZERO
from tolbench.hunting.reduction.planted import Planted, activity
from tolbench_solvers import Kind, Model, Row, Variable


class Style(NamedTuple):
    """What one model is like. Each trait is drawn once, so that the models differ in kind."""

    wide: bool
    """Coefficients up to about 1e5, and ranges up to 1e4."""
    decimals: bool
    dense: bool
    equalities: bool
    ranged_rows: bool
    unbounded_columns: bool
    general_integers: bool
    fixed_charges: bool
    chained_splits: bool
    knapsack: bool


class Planter:
    """Every number is a short decimal, as a modeller would type it."""

    def __init__(self, random: Random, style: Style) -> None:
        self.random = random
        self.style = style
        self.variables: list[Variable[mpq]] = []
        self.point: list[mpq] = []
        self.rows: list[Row[mpq]] = []

    def happens(self, probability: float) -> bool:
        return self.random.random() < probability

    def add_column(self, lower: mpq | float, upper: mpq | float, value: mpq, kind: Kind) -> int:
        column = len(self.variables)
        self.variables.append(Variable(f"x{column}", lower, upper, kind))
        self.point.append(value)
        return column

    def add_binary(self, is_on: bool) -> int:
        return self.add_column(mpq(0), mpq(1), mpq(int(is_on)), Kind.BINARY)

    def add_row(self, terms: Mapping[int, mpq], lower: mpq | float, upper: mpq | float) -> None:
        terms = {column: a for column, a in sorted(terms.items()) if a}
        name = f"r{len(self.rows)}"
        self.rows.append(Row(name, tuple(terms), tuple(terms.values()), lower, upper))

    def add_row_around_the_point(self, terms: Mapping[int, mpq]) -> None:
        """An equation, a range or an inequality that the point satisfies, often with no slack."""
        value = activity(terms.items(), self.point)
        # A narrow range that a binary moves would be a split, with a gap that nobody chose.
        kinds = {self.variables[column].kind is Kind.BINARY for column in terms}
        may_be_a_range = self.style.ranged_rows and len(kinds) == 1
        if self.style.equalities and self.happens(0.3):
            self.add_row(terms, value, value)
        elif may_be_a_range and self.happens(0.35):
            # Whole ends, since an MPS file gives a range by its width.
            lower = floor(value - self._slack(value))
            upper = ceil(value + self._slack(value))
            self.add_row(terms, mpq(lower), mpq(max(upper, lower + 1)))
        elif self.happens(0.5):
            self.add_row(terms, -inf, value + self._slack(value))
        else:
            self.add_row(terms, value - self._slack(value), inf)

    def coefficient(self) -> mpq:
        size = mpq(self.random.choice([1, 1, 1, 2, 3, 5, self.random.randint(1, 9)]))
        if self.style.decimals and self.happens(0.25):
            size = mpq(self.random.randint(1, 99), 10)
        if self.style.wide and self.happens(0.5):
            size *= 10 ** self.random.randint(1, 4)
        return size if self.happens(0.5) else -size

    def value_between(self, lower: int, upper: int, *, is_whole: bool) -> mpq:
        if self.happens(0.2):
            return mpq(self.random.choice([lower, upper]))
        if self.style.decimals and not is_whole and self.happens(0.3):
            return mpq(self.random.randint(10 * lower, 10 * upper), 10)
        return mpq(self.random.randint(lower, upper))

    def finish(self) -> Planted:
        maximize = self.happens(0.5)
        costs = tuple(self._cost(variable, maximize) for variable in self.variables)
        model = Model(tuple(self.variables), costs, tuple(self.rows), maximize=maximize)
        return Planted(model, tuple(self.point))

    def _slack(self, value: mpq) -> mpq:
        if self.happens(0.4):
            return ZERO
        most = self.random.choice([5, 5, 100, 1000, 1 + int(abs(value)) // 10])
        return mpq(self.random.randint(1, most))

    def _cost(self, variable: Variable[mpq], maximize: bool) -> mpq:
        """No cost rewards an infinite bound, so the model has an optimum."""
        cost = mpq(self.random.choice([0, 1, 1, 2, 5, 10, 20, self.random.randint(1, 100)]))
        if self.happens(0.5):
            cost = -cost
        gains_upward = (cost > 0) == maximize
        rewarded_end = variable.upper if gains_upward else variable.lower
        other_end = variable.lower if gains_upward else variable.upper
        if abs(rewarded_end) != inf:
            return cost
        return ZERO if abs(other_end) == inf else -cost
