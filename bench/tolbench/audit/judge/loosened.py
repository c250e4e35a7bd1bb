"""A model with a solver's tolerances written into it."""

from math import inf

from gmpy2 import mpq

from tolbench.audit.thresholds import TOLERANCE_USED
from tolbench.exact.certificate import Bound
from tolbench.exact.points import Point, all_rows
from tolbench.exact.rationals import ONE, ZERO, moved
from tolbench_solvers import Kind, Model, Row, Tolerances, Variable
from tolbench_solvers.model import INTEGRAL_KINDS, SEMI_KINDS


class Loosened:
    """Each integer z stands for z + s × `fraction` with s in [-1, 1]. Rows and bounds get slack."""

    def __init__(self, model: Model[mpq], tolerances: Tolerances) -> None:
        self.original = model
        self.tolerances = tolerances
        self.fraction = TOLERANCE_USED * mpq(repr(tolerances.integrality))
        model = _semis_as_rows(model)
        variables = model.variables
        leaky = _integers_with_large_coefficients(model)
        self.shifts = {j: column for column, j in enumerate(leaky, len(variables))}
        """For each integer that has an s, the column of that s."""
        bounds = [Row("", (j,), (ONE,), variables[j].lower, variables[j].upper) for j in leaky]
        self.model = model._replace(
            variables=(
                *map(self._with_loose_bounds, variables, model.costs),
                *[Variable("s", -ONE, ONE)] * len(leaky),
            ),
            costs=(*model.costs, *(model.costs[j] * self.fraction for j in leaky)),
            rows=tuple(self._loosened(row, ZERO) for row in (*model.rows, *bounds)),
            indicators=tuple(
                i._replace(row=self._loosened(i.row, self.fraction)) for i in model.indicators
            ),
        )

    def values(self, point: Point) -> list[float]:
        """A point of the loosened model, as a solver would return it for the original."""
        return [
            float(x + self.fraction * point[self.shifts[j]] if j in self.shifts else x)
            for j, x in enumerate(point[: len(self.original.variables)])
        ]

    def extended(self, point: Point) -> Point:
        """A point of the original model, with values for the columns that were added."""
        switches = [
            ONE if value else ZERO
            for variable, value in zip(self.original.variables, point, strict=True)
            if _needs_a_switch(variable)
        ]
        return (*point, *switches, *[ZERO] * len(self.shifts))

    def _with_loose_bounds(self, variable: Variable[mpq], cost: mpq) -> Variable[mpq]:
        """The simplex method keeps an unused slack at exactly 0, so a costed 0 stays as it is.

        Otherwise a penalty of 1e6 would be enough to make a model exposed.
        """
        name, lower, upper, kind = variable
        if kind is not Kind.CONTINUOUS or lower == upper:
            return variable
        if lower or not cost:
            lower = moved(lower, -self._slack(lower))
        if upper or not cost:
            upper = moved(upper, self._slack(upper))
        return Variable(name, lower, upper)

    def _loosened(self, row: Row[mpq], extra: mpq) -> Row[mpq]:
        terms = dict(zip(row.columns, row.coefficients, strict=True))
        terms |= {self.shifts[j]: a * self.fraction for j, a in terms.items() if j in self.shifts}
        lower = moved(row.lower, -self._slack(row.lower) - extra)
        upper = moved(row.upper, self._slack(row.upper) + extra)
        return Row(row.name, tuple(terms), tuple(terms.values()), lower, upper)

    def _slack(self, side: Bound) -> mpq:
        slack = TOLERANCE_USED * mpq(repr(self.tolerances.row))
        if self.tolerances.relative and abs(side) != inf:
            return slack * max(ONE, abs(mpq(side)))
        return slack


def _integers_with_large_coefficients(model: Model[mpq]) -> list[int]:
    """Under a coefficient of 1, the row's own slack covers about as much as a fraction would."""
    columns = {
        j
        for row in all_rows(model)
        for j, a in zip(row.columns, row.coefficients, strict=True)
        if abs(a) > 1
    }
    return sorted(j for j in columns if model.variables[j].kind in INTEGRAL_KINDS)


def _needs_a_switch(variable: Variable[mpq]) -> bool:
    return variable.kind in SEMI_KINDS and inf not in (abs(variable.lower), abs(variable.upper))


def _semis_as_rows(model: Model[mpq]) -> Model[mpq]:
    """As solvers do it: a binary, with the bounds as its big Ms."""
    variables = list(model.variables)
    rows = list(model.rows)
    for j, (name, lower, upper, kind) in enumerate(model.variables):
        if _needs_a_switch(model.variables[j]):
            plain = Kind.INTEGER if kind is Kind.SEMIINTEGER else Kind.CONTINUOUS
            variables[j] = Variable(name, min(lower, ZERO), max(upper, ZERO), plain)
            columns = j, len(variables)
            variables.append(Variable("on", ZERO, ONE, Kind.BINARY))
            rows.append(Row(name, columns, (ONE, -mpq(lower)), lower=ZERO))
            rows.append(Row(name, columns, (ONE, -mpq(upper)), upper=ZERO))
    costs = (*model.costs, *[ZERO] * (len(variables) - len(model.variables)))
    return model._replace(variables=tuple(variables), costs=costs, rows=tuple(rows))
