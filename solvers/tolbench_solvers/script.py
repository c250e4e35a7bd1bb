"""A stand-alone script that repeats one solve with only the solver's own package.

The data is written as literals; the adapter's `script` supplies `solve()`, which reads them and
returns a status and the values (or None).
"""

from collections.abc import Iterable, Mapping

from tolbench_solvers.model import INTEGRAL_KINDS, Model, Row
from tolbench_solvers.result import Result
from tolbench_solvers.setting import Parameter
from tolbench_solvers.solver import Solver

_HEADER = '''"""Repeats one solve. Prints REPRODUCED and exits 0 if the recorded answer recurs."""

import sys
from math import inf
'''

_FOOTER = """
try:
    status, values = solve()
except Exception as error:
    status, values = "error", None
    print("the solver raised:", error)
print("status:", status)
for variable, value in zip(VARIABLES, values or ()):
    print(ascii(variable[0]), "=", repr(value))
same = RECORDED_STATUS in status.split(" or ")
if same and status == "optimal":
    same = all(round(values[j]) == value for j, value in RECORDED_INTEGERS.items())
print("recorded with:", ascii(RECORDED_WITH))
print("REPRODUCED" if same else "NOT REPRODUCED")
sys.exit(0 if same else 1)
"""


def standalone_script(
    solver: type[Solver],
    parameters: Mapping[str, Parameter],
    model: Model[float],
    recorded: Result,
    *,
    version: str = "",
) -> str:
    """Python source that solves `model` and checks for `recorded`'s status and integer values."""
    integers = {
        column: round(value)
        for column, value in enumerate(recorded.values or ())
        if model.variables[column].kind in INTEGRAL_KINDS
    }
    lines = [
        _HEADER,
        solve_source(solver, parameters, model),
        f"RECORDED_STATUS, RECORDED_INTEGERS = {str(recorded.status)!r}, {integers}",
        f"RECORDED_WITH = {f'{solver.name} {version}'.strip()!a}",
        _FOOTER,
    ]
    return "\n".join(lines)


def solve_source(
    solver: type[Solver], parameters: Mapping[str, Parameter], model: Model[float]
) -> str:
    """Python source of the data, and of the `solve()` that reads it. It needs `inf` imported."""
    model = solver.prepare(model)
    variables = zip(model.variables, model.costs, strict=True)
    # `ascii` turns every name into an inert literal, whatever it holds.
    lines = [
        f"PARAMETERS = {dict(parameters)!a}",
        f"MAXIMIZE, OFFSET = {model.maximize}, {model.offset!r}",
        _table(
            "VARIABLES",
            "name, lower, upper, kind, cost",
            ((v.name, v.lower, v.upper, str(v.kind), cost) for v, cost in variables),
        ),
        _table("ROWS", "name, {column: coefficient}, lower, upper", map(_row, model.rows)),
        _table(
            "INDICATORS",
            "switch column, active value, then a row",
            ((switch, active, *_row(row)) for switch, active, row in model.indicators),
        ),
        _table(
            "SOS",
            "order, {column: weight}",
            ((s.order, dict(zip(s.columns, s.weights, strict=True))) for s in model.sos),
        ),
        solver.script,
    ]
    return "\n".join(lines)


def _row(row: Row[float]) -> tuple[object, ...]:
    return row.name, dict(zip(row.columns, row.coefficients, strict=True)), row.lower, row.upper


def _table(name: str, legend: str, entries: Iterable[tuple[object, ...]]) -> str:
    body = "".join(f"    {entry!a},\n" for entry in entries)
    return f"{name} = [  # {legend}\n{body}]" if body else f"{name} = []"
