"""The values of columns that a writer or a reader added, which the solver never saw."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

from tolbench_solvers import Model, Row

_CONSTANTS = ("Constant", "ONE_VAR_CONSTANT", "objective_constant")
_RANGE_SLACK = re.compile(r"Rg.|~r_[0-9]")


def added_by_a_writer(model: Model[Any], given: Collection[int]) -> dict[int, Row[Any] | None]:
    """An objective's constant; and the slack of a range, with its row."""
    absent = {j: v for j, v in enumerate(model.variables) if j not in given}
    found: dict[int, Row[Any] | None] = {
        j: None for j, v in absent.items() if v.name in _CONSTANTS and v.lower == v.upper
    }
    slacks = {j for j, v in absent.items() if _RANGE_SLACK.match(v.name)}
    if not slacks:
        return found
    for row in model.rows:
        if row.lower == row.upper and row.columns and row.columns[-1] in slacks:
            found[row.columns[-1]] = row
    return found


def fill_in(
    model: Model[Any], added: dict[int, Row[Any] | None], values: list[float], unsure: list[float]
) -> None:
    """Sets each added column's value, and its uncertainty, from its bound or its row."""
    for j, row in added.items():
        if row is None:
            values[j] = float(model.variables[j].lower)
            unsure[j] = 0.0
            continue
        # The slack is the last term of an equality, which is solved for it.
        *others, (_, coefficient) = zip(row.columns, map(float, row.coefficients), strict=True)
        values[j] = (float(row.lower) - sum(a * values[k] for k, a in others)) / coefficient
        unsure[j] = sum(abs(a) * unsure[k] for k, a in others) / abs(coefficient)


def choose(model: Model[Any], choices: Sequence[tuple[int, ...]], values: list[float]) -> None:
    """Switches on, in each group, the binary whose rows the values fit best."""
    if not choices:
        return
    violations: dict[int, float] = defaultdict(float)
    for switch, _, row in model.indicators:
        terms = zip(row.columns, row.coefficients, strict=True)
        activity = sum(float(a) * values[j] for j, a in terms)
        violations[switch] += max(float(row.lower) - activity, activity - float(row.upper), 0.0)
    for group in choices:
        best = min(group, key=lambda switch: violations[switch])
        values[best] = 1.0
