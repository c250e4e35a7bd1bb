"""Rows in LP syntax, for people to read and paste."""

from collections.abc import Iterator, Sequence
from math import inf
from typing import Any

from tolbench.formatting import full
from tolbench_solvers import Indicator, Kind, Model, Row
from tolbench_solvers.formats.decimals import number_text

_MOST_TO_SHOW = 20

_LONGEST_DECIMAL = 39


def row_lines(
    model: Model[Any], row: Row[Any], guard: Indicator[Any] | None = None
) -> Iterator[str]:
    """One line for each side of `row`."""
    body = expression_text(model, row.columns, row.coefficients)
    condition = f"{model.variables[guard.switch].name} = {guard.active} -> " if guard else ""
    for sense, side in row.sides():
        yield f"{row.name}: {condition}{body} {sense} {_number(side)}"


def expression_text(model: Model[Any], columns: Sequence[int], coefficients: Sequence[Any]) -> str:
    terms = []
    for column, coefficient in zip(columns, coefficients, strict=True):
        size = "" if abs(coefficient) == 1 else f"{_number(abs(coefficient))} "
        sign = "-" if coefficient < 0 else "+"
        terms.append(f"{sign} {size}{model.variables[column].name}")
    return " ".join(terms).removeprefix("+ ") or "0"


def _number(value: Any) -> str:
    """Every digit of a decimal, so that a pasted row is the row that was tested."""
    if not isinstance(value, float):
        exact = number_text(value)
        if 0 < len(exact) <= _LONGEST_DECIMAL:
            return exact
    return full(float(value))


def model_lines(model: Model[Any]) -> list[str]:
    """A whole model, to read. Empty if it is too large to take in at a glance."""
    if max(len(model.variables), len(model.rows) + len(model.indicators)) > _MOST_TO_SHOW:
        return []
    priced = [j for j, cost in enumerate(model.costs) if cost]
    objective = expression_text(model, priced, [model.costs[j] for j in priced])
    if model.offset:
        objective += f" + ({_number(model.offset)})"
    lines = [f"{'maximise' if model.maximize else 'minimise'} {objective}"]
    for row in model.rows:
        if -inf < row.lower < row.upper < inf:
            body = expression_text(model, row.columns, row.coefficients)
            lines.append(f"{row.name}: {_number(row.lower)} <= {body} <= {_number(row.upper)}")
        else:
            lines += row_lines(model, row)
    for indicator in model.indicators:
        lines += row_lines(model, indicator.row, indicator)
    for sos in model.sos:
        members = [
            model.variables[j].name for _, j in sorted(zip(sos.weights, sos.columns, strict=True))
        ]
        lines.append(f"{sos.name}: SOS{sos.order} of {', '.join(members)}")
    for name, lower, upper, kind in model.variables:
        bounds = f"{_number(lower)} <= {name} <= {_number(upper)}"
        lines.append(bounds if kind is Kind.CONTINUOUS else f"{bounds}, {kind}")
    return lines
