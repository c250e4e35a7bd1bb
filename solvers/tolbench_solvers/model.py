"""The neutral model. Solvers take `Model[float]`; exact work uses the same shape over rationals."""

from collections.abc import Callable, Iterator
from enum import StrEnum
from math import inf
from typing import Any, Generic, NamedTuple, SupportsFloat, TypeVar

N = TypeVar("N", bound=SupportsFloat)
M = TypeVar("M", bound=SupportsFloat)


class Kind(StrEnum):
    CONTINUOUS = "continuous"
    BINARY = "binary"
    INTEGER = "integer"
    SEMICONTINUOUS = "semicontinuous"
    SEMIINTEGER = "semiinteger"


class Feature(StrEnum):
    INDICATOR = "indicator"
    SOS = "sos"
    SEMICONTINUOUS = "semicontinuous"


INTEGRAL_KINDS = frozenset({Kind.BINARY, Kind.INTEGER, Kind.SEMIINTEGER})
SEMI_KINDS = frozenset({Kind.SEMICONTINUOUS, Kind.SEMIINTEGER})


class Variable(NamedTuple, Generic[N]):
    """A missing bound is a float infinity. A semi variable is zero or within its bounds."""

    name: str
    lower: N | float
    upper: N | float
    kind: Kind = Kind.CONTINUOUS


class Row(NamedTuple, Generic[N]):
    """`lower <= sum(coefficients * columns) <= upper`, with no column named twice."""

    name: str
    columns: tuple[int, ...]
    coefficients: tuple[N, ...]
    lower: N | float = -inf
    upper: N | float = inf

    def as_doubles(self) -> "Row[float]":
        name, columns, coefficients, lower, upper = self
        return Row(name, columns, tuple(map(float, coefficients)), float(lower), float(upper))

    def sides(self) -> Iterator[tuple[str, N | float]]:
        """The row as comparisons: `=`, or whichever of `>=` and `<=` are finite."""
        if self.lower == self.upper:
            yield "=", self.lower
            return
        if self.lower != -inf:
            yield ">=", self.lower
        if self.upper != inf:
            yield "<=", self.upper


class Indicator(NamedTuple, Generic[N]):
    """`row` must hold when the binary in column `switch` equals `active`."""

    switch: int
    active: int
    row: Row[N]


class Sos(NamedTuple, Generic[N]):
    """At most `order` (1 or 2) members are nonzero, and they are neighbours by weight."""

    name: str
    order: int
    columns: tuple[int, ...]
    weights: tuple[N, ...]


class Model(NamedTuple, Generic[N]):
    """A mixed-integer linear program, with one cost per variable."""

    variables: tuple[Variable[N], ...]
    costs: tuple[N, ...]
    rows: tuple[Row[N], ...] = ()
    indicators: tuple[Indicator[N], ...] = ()
    sos: tuple[Sos[N], ...] = ()
    offset: N | float = 0.0
    maximize: bool = False

    def features(self) -> set[Feature]:
        """What a solver must support to take this model."""
        needed = set()
        if self.indicators:
            needed.add(Feature.INDICATOR)
        if self.sos:
            needed.add(Feature.SOS)
        if not SEMI_KINDS.isdisjoint([variable.kind for variable in self.variables]):
            needed.add(Feature.SEMICONTINUOUS)
        return needed

    def converted(self, convert: Callable[[Any], M]) -> "Model[M]":
        """The model with `convert` applied to each number, but not to a missing limit."""

        def limit(value: Any) -> M | float:
            return float(value) if abs(value) == inf else convert(value)

        def row(old: Row[N]) -> Row[M]:
            name, columns, coefficients, lower, upper = old
            return Row(
                name, tuple(columns), tuple(map(convert, coefficients)), limit(lower), limit(upper)
            )

        return Model(
            tuple(
                Variable(v.name, limit(v.lower), limit(v.upper), Kind(v.kind))
                for v in self.variables
            ),
            tuple(map(convert, self.costs)),
            tuple(map(row, self.rows)),
            tuple(Indicator(i.switch, i.active, row(i.row)) for i in self.indicators),
            tuple(
                Sos(s.name, s.order, s.columns, tuple(map(convert, s.weights))) for s in self.sos
            ),
            convert(self.offset),
            self.maximize,
        )

    def as_doubles(self) -> "Model[float]":
        """The model with each number rounded to the nearest double."""
        return Model(
            tuple(Variable(v.name, float(v.lower), float(v.upper), v.kind) for v in self.variables),
            tuple(map(float, self.costs)),
            tuple(row.as_doubles() for row in self.rows),
            tuple(Indicator(i.switch, i.active, i.row.as_doubles()) for i in self.indicators),
            tuple(Sos(s.name, s.order, s.columns, tuple(map(float, s.weights))) for s in self.sos),
            float(self.offset),
            self.maximize,
        )


def all_numbers(model: Model[N]) -> Iterator[N | float]:
    """Its costs, bounds, coefficients and sides."""
    yield from model.costs
    for variable in model.variables:
        yield from (variable.lower, variable.upper)
    for row in (*model.rows, *(indicator.row for indicator in model.indicators)):
        yield from (*row.coefficients, row.lower, row.upper)
