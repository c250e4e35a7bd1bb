"""Rows in LP syntax, for people to read and paste."""

from collections.abc import Iterator, Sequence
from typing import Any

from tolbench.formatting import full
from tolbench_solvers import Indicator, Model, Row
from tolbench_solvers.formats.decimals import number_text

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
