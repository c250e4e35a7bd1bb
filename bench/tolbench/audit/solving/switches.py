"""Gives each SOS and semi variable binaries of its own, so that a cut can name its choices.

After that, fixing the integers always leaves an LP.
"""

from collections.abc import Sequence
from math import ceil, floor, inf
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.exact.points import Point, is_switched_on, nearest_window
from tolbench.exact.rationals import ONE, ZERO
from tolbench.exact.residuals import sos_windows
from tolbench_solvers import Indicator, Kind, Model, Row, Variable
from tolbench_solvers.model import INTEGRAL_KINDS, SEMI_KINDS


class Switched(NamedTuple):
    """`model` has the same solutions as `original`, whose columns come first."""

    original: Model[mpq]
    model: Model[mpq]

    def rounded(self, values: Sequence[float]) -> Point:
        """With each integer whole and within its bounds. `values` may be of either model."""
        if len(values) < len(self.model.variables):
            values = [*values, *_nearest_choices(self.original, values)]
        pairs = zip(self.model.variables, values, strict=True)
        return tuple([_whole(v, x) if v.kind in INTEGRAL_KINDS else mpq(x) for v, x in pairs])


def _whole(variable: Variable[mpq], value: float) -> mpq:
    return mpq(max(variable.lower, min(variable.upper, round(value))))


def switched(model: Model[mpq]) -> Switched:
    """`_nearest_choices` must list the new binaries in the order in which this adds them."""
    variables = list(map(_plain, model.variables))
    rows = list(model.rows)
    indicators = list(model.indicators)

    def new_binary() -> int:
        variables.append(Variable(f"choice{len(variables)}", ZERO, ONE, Kind.BINARY))
        return len(variables) - 1

    def hold(binary: int, value: int, column: int, ends: tuple[mpq | float, mpq | float]) -> None:
        row = Row(f"{variables[binary].name}_{value}", (column,), (ONE,), *ends)
        indicators.append(Indicator(binary, value, row))

    for j, variable in enumerate(model.variables):
        if variable.kind in SEMI_KINDS:
            on = new_binary()
            hold(on, 0, j, (ZERO, ZERO))
            # Two rows, since a proof of infeasibility cannot use one whose own sides cross.
            hold(on, 1, j, (variable.lower, inf))
            hold(on, 1, j, (-inf, variable.upper))
    for sos in model.sos:
        windows = {new_binary(): window for window in sos_windows(sos)}
        rows.append(Row(sos.name, tuple(windows), (ONE,) * len(windows), ONE, ONE))
        in_windows: dict[int, list[int]] = {j: [] for j in sos.columns}
        for binary, window in windows.items():
            for j in window:
                in_windows[j].append(binary)
        for j, binaries in in_windows.items():
            used = new_binary()
            weights = (-ONE, *[ONE] * len(binaries))
            rows.append(Row(sos.name, (used, *binaries), weights, ZERO, ZERO))
            hold(used, 0, j, (ZERO, ZERO))

    costs = model.costs + (ZERO,) * (len(variables) - len(model.variables))
    limited = tuple(i for i in indicators if (i.row.lower, i.row.upper) != (-inf, inf))
    return Switched(
        model,
        model._replace(
            variables=tuple(variables), costs=costs, rows=tuple(rows), indicators=limited, sos=()
        ),
    )


def _plain(variable: Variable[mpq]) -> Variable[mpq]:
    """Not semi, and with whole bounds if it is an integer."""
    name, lower, upper, kind = variable
    if kind in SEMI_KINDS:
        lower, upper = min(lower, ZERO), max(upper, ZERO)
        kind = Kind.INTEGER if kind is Kind.SEMIINTEGER else Kind.CONTINUOUS
    if kind in INTEGRAL_KINDS:
        lower = lower if lower == -inf else mpq(ceil(lower))
        upper = upper if upper == inf else mpq(floor(upper))
    return Variable(name, lower, upper, kind)


def _nearest_choices(model: Model[mpq], values: Sequence[float]) -> list[float]:
    point = list(map(mpq, values))
    choices = []
    for variable, x in zip(model.variables, point, strict=True):
        if variable.kind in SEMI_KINDS:
            choices.append(float(is_switched_on(variable, x)))
    for sos in model.sos:
        nearest = nearest_window(sos, point)
        choices += [float(window == nearest) for window in sos_windows(sos)]
        choices += [float(j in nearest) for j in sos.columns]
    return choices
