"""Finds a small set of constraints and bounds that conflict, by a deletion filter.

A part is dropped only if the exact engine proves the rest infeasible. So the set is a conflict
whenever the search stops, and only its being minimal depends on the time.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from math import ceil, floor, inf
from time import monotonic
from typing import TypeVar

from gmpy2 import mpq

from tolbench.audit.findings import Bound, Infeasibility
from tolbench.exact.engine import find_point, shadow_prices
from tolbench.exact.points import nonzeros
from tolbench.exact.rationals import ONE, ZERO
from tolbench.exact.result import ExactStatus
from tolbench.runtime.discovery import opened
from tolbench_solvers import SETTINGS, Indicator, Kind, Model, Row, Sos, Status, Variable
from tolbench_solvers.model import INTEGRAL_KINDS, SEMI_KINDS

T = TypeVar("T")
_MOST_FOR_THE_EXACT_ENGINE = 300
"""Nonzeros. In a larger model, a floating-point solver narrows the search first."""
_SHARE_OF_ONE_TEST = 0.1
"""Of the time limit. One hard subset must not use up the time for all the others."""


def conflicting_subset(model: Model[mpq], seconds: float) -> Infeasibility:
    """`model` must be proven infeasible."""
    for j, variable in enumerate(model.variables):
        if _has_no_value(variable):
            return Infeasibility((), (Bound(j, -1), Bound(j, 1)), is_minimal=True)
    rows = _conflict_of_the_relaxation(model, seconds)
    if not rows and nonzeros(model) > _MOST_FOR_THE_EXACT_ENGINE:
        rows = proven_subset(model, seconds)
    tester = _Tester(_exact_status, seconds)
    rows = tester.filtered(rows or _every_row(model), lambda kept: submodel(model, kept, None))
    bounds = [bound for j in _columns(model, rows) for bound in _bounds_of(model, j)]
    bounds = tester.filtered(bounds, lambda kept: submodel(model, rows, set(kept)))
    return Infeasibility(tuple(rows), tuple(bounds), tester.decided_all)


def proven_subset(model: Model[mpq], seconds: float) -> list[int]:
    """Rows that a floating-point solver picks, if the exact engine proves them infeasible.

    That proves a model infeasible which is far too large for the exact engine as a whole.
    """
    every_row = _every_row(model)
    rows = _Tester(_float_status, seconds).filtered(every_row, lambda k: submodel(model, k, None))
    if len(rows) == len(every_row):
        return []
    is_proven = _exact_status(submodel(model, rows, None), seconds) is ExactStatus.INFEASIBLE
    return rows if is_proven else []


def submodel(
    model: Model[mpq], rows: Sequence[int], bounds: Collection[Bound] | None
) -> Model[mpq]:
    """Only these rows, and only these bounds unless they are None. It has no objective."""
    columns = _columns(model, rows) or [0]
    position = {j: place for place, j in enumerate(columns)}

    def renumbered(row: Row[mpq]) -> Row[mpq]:
        return row._replace(columns=tuple(position[j] for j in row.columns))

    plain, indicators, sets = parts_at(model, rows)
    return Model(
        variables=tuple(_with_only(model.variables[j], j, bounds) for j in columns),
        costs=(ZERO,) * len(columns),
        rows=tuple(map(renumbered, plain)),
        indicators=tuple(
            i._replace(switch=position[i.switch], row=renumbered(i.row)) for i in indicators
        ),
        sos=tuple(s._replace(columns=tuple(position[j] for j in s.columns)) for s in sets),
    )


def parts_at(
    model: Model[mpq], places: Sequence[int]
) -> tuple[list[Row[mpq]], list[Indicator[mpq]], list[Sos[mpq]]]:
    """The rows, indicators and SOS at these places, which count through them in that order."""
    first_indicator = len(model.rows)
    first_sos = first_indicator + len(model.indicators)
    return (
        [model.rows[i] for i in places if i < first_indicator],
        [model.indicators[i - first_indicator] for i in places if first_indicator <= i < first_sos],
        [model.sos[i - first_sos] for i in places if i >= first_sos],
    )


class _Tester:
    def __init__(
        self, status_of: Callable[[Model[mpq], float], ExactStatus], seconds: float
    ) -> None:
        self._status_of = status_of
        self._each = _SHARE_OF_ONE_TEST * seconds
        self._seconds = seconds
        self.decided_all = True

    def filtered(self, items: list[T], model_of: Callable[[list[T]], Model[mpq]]) -> list[T]:
        """Drops halves, then quarters and so on, since a conflict is mostly a small part."""
        deadline = monotonic() + self._seconds
        size = len(items)
        while size:
            start = 0
            while start < len(items):
                if monotonic() > deadline:
                    self.decided_all = False
                    return items
                rest = items[:start] + items[start + size :]
                status = self._status_of(model_of(rest), self._each)
                if status is ExactStatus.INFEASIBLE:
                    items = rest
                else:
                    start += size
                    # Only the test of a single item shows that it is needed.
                    if size == 1 and status is ExactStatus.UNKNOWN:
                        self.decided_all = False
            size = min(size // 2, len(items))
        return items


def _exact_status(model: Model[mpq], seconds: float) -> ExactStatus:
    return find_point(model, seconds).status


def _float_status(model: Model[mpq], seconds: float) -> ExactStatus:
    """Only a guess."""
    setting = replace(SETTINGS["default"], time_limit=seconds)
    with opened("scip" if model.features() else "highs", setting) as handle:
        is_infeasible = handle.solve(model.as_doubles()).status is Status.INFEASIBLE
    return ExactStatus.INFEASIBLE if is_infeasible else ExactStatus.UNKNOWN


def _every_row(model: Model[mpq]) -> list[int]:
    return list(range(len(model.rows) + len(model.indicators) + len(model.sos)))


def _has_no_value(variable: Variable[mpq]) -> bool:
    _, lower, upper, kind = variable
    if kind in SEMI_KINDS or inf in (abs(lower), abs(upper)):
        return False
    return ceil(lower) > floor(upper) if kind in INTEGRAL_KINDS else lower > upper


def _conflict_of_the_relaxation(model: Model[mpq], seconds: float) -> list[int]:
    """The rows of a Farkas proof; none if the model is feasible without its integrality."""
    variables = tuple(
        Variable(name, min(lower, ZERO), max(upper, ZERO))
        if kind in SEMI_KINDS
        else Variable(name, lower, upper)
        for name, lower, upper, kind in model.variables
    )
    prices = shadow_prices(Model(variables, (ZERO,) * len(variables), model.rows), seconds)
    if prices is None or not prices.infeasibility:
        return []
    return [place for place, weight in enumerate(prices.rows) if weight]


def _columns(model: Model[mpq], rows: Sequence[int]) -> list[int]:
    plain, indicators, sets = parts_at(model, rows)
    used = {j for row in plain for j in row.columns}
    used.update(j for indicator in indicators for j in (indicator.switch, *indicator.row.columns))
    used.update(j for sos in sets for j in sos.columns)
    return sorted(used)


def _widest(variable: Variable[mpq]) -> tuple[mpq | float, mpq | float]:
    """A binary's 0 and 1 belong to its type, and are not worth naming as bounds."""
    return (ZERO, ONE) if variable.kind is Kind.BINARY else (-inf, inf)


def _bounds_of(model: Model[mpq], column: int) -> list[Bound]:
    variable = model.variables[column]
    ends = zip((-1, 1), (variable.lower, variable.upper), _widest(variable), strict=True)
    return [Bound(column, sign) for sign, end, widest in ends if end != widest]


def _with_only(
    variable: Variable[mpq], column: int, bounds: Collection[Bound] | None
) -> Variable[mpq]:
    if bounds is None:
        return variable
    lower, upper = _widest(variable)
    return variable._replace(
        lower=variable.lower if Bound(column, -1) in bounds else lower,
        upper=variable.upper if Bound(column, 1) in bounds else upper,
    )
