"""Rows in LP syntax, for people to read and paste."""

from collections.abc import Iterator
from typing import Any

from tolbench.formatting import full
from tolbench_solvers import Indicator, Model, Row


def row_lines(
    model: Model[Any], row: Row[Any], guard: Indicator[Any] | None = None
) -> Iterator[str]:
    """One line for each side of `row`."""
    terms = []
    for column, coefficient in zip(row.columns, row.coefficients, strict=True):
        size = "" if abs(coefficient) == 1 else f"{full(abs(float(coefficient)))} "
        terms.append(f"{'-' if coefficient < 0 else '+'} {size}{model.variables[column].name}")
    body = " ".join(terms).removeprefix("+ ") or "0"
    condition = f"{model.variables[guard.switch].name} = {guard.active} -> " if guard else ""
    for sense, side in row.sides():
        yield f"{row.name}: {condition}{body} {sense} {full(float(side))}"
