"""linopy. A variable is its label. Rows are read as typed, not from the scaled `matrices`."""

from collections.abc import Hashable, Iterable, Iterator
from itertools import product, repeat
from math import isnan
from typing import Any

import linopy
import numpy as np
import xarray

from tolbench.errors import InputError
from tolbench.inputs.libraries.library import (
    Constraint,
    Group,
    Library,
    Linear,
    Terms,
    by_sense,
    of_another_model,
)
from tolbench.inputs.libraries.options import among_options, narrowing_among, solver_in
from tolbench.inputs.parameter_file import Parameters
from tolbench.inputs.solutions.digits import digits_of_doubles
from tolbench.inputs.solutions.solution import EXACT, Solution
from tolbench_solvers import Kind, Status, Variable
from tolbench_solvers.result import WITHOUT_A_POINT

_linopy: Any = linopy
_CLAIMS = {
    "optimal": Status.OPTIMAL,
    "infeasible": Status.INFEASIBLE,
    "unbounded": Status.UNBOUNDED,
    "infeasible_or_unbounded": Status.INFEASIBLE_OR_UNBOUNDED,
}
_MASKED = -1
"""The label of a cell that holds no variable or row."""


class Linopy(Library):
    title = "linopy"

    def __init__(self, model: Any) -> None:
        super().__init__(model)
        self._described: dict[int, Variable[float]] = {}

    def name(self) -> str:
        return ""

    def variables(self) -> Iterable[Any]:
        for name, block in self.model.variables.items():
            labels = block.labels
            cells = zip(
                _names(name, labels),
                _flat(labels, labels),
                _flat(block.lower, labels),
                _flat(block.upper, labels),
                strict=True,
            )
            for own, label, lower, upper in cells:
                if label != _MASKED:
                    self._described[label] = Variable(own, lower, upper, _kind(block))
        return list(self._described)

    def key(self, handle: Any) -> Hashable:
        if hasattr(handle, "labels"):
            return int(handle.labels.item())
        return int(getattr(handle, "label", handle))

    def owns(self, handle: Any) -> bool:
        return getattr(handle, "model", self.model) is self.model

    def describe(self, handle: Any) -> Variable[float]:
        if handle in self._described:
            return self._described[handle]
        name, place = self.model.variables.get_label_position(handle)
        block = self.model.variables[name]
        lower, upper = (
            float(end.sel({d: place[d] for d in end.dims})) for end in (block.lower, block.upper)
        )
        return Variable(_name(name, place.values()), lower, upper, _kind(block))

    def objective(self) -> tuple[Linear, bool]:
        objective = self.model.objective
        if objective.is_quadratic:
            raise self.cannot_take("a quadratic objective")
        return self.linear(objective.expression), objective.sense == "max"

    def constraints(self) -> Iterator[Constraint | Group]:
        for name, block in self.model.constraints.items():
            yield from _rows(name, block)
        for name, block in self.model.variables.items():
            if block.attrs.get("sos_type"):
                yield from _sets(name, block)

    def parameters(self) -> Parameters:
        return among_options(solver_in(getattr(self.model, "solver_name", "")), self._options())

    def _options(self) -> dict[str, Any]:
        return dict(getattr(getattr(self.model, "solver", None), "options", None) or {})

    def narrowing(self) -> str:
        return narrowing_among(self._options())

    def solution(self) -> Solution | None:
        status = _CLAIMS.get(self.model.termination_condition, Status.FEASIBLE)
        if status in WITHOUT_A_POINT:
            return self.held(status, ())
        blocks = [block for _, block in self.model.variables.items()]
        if not all("solution" in block.data for block in blocks):
            return None
        found: dict[int, float] = {}
        for block in blocks:
            labels = _flat(block.data["labels"], block.labels)
            solved = _flat(block.data["solution"], block.labels)
            found.update(zip(labels, solved, strict=True))
        values = [None if isnan(found[label]) else found[label] for label in self.handles]
        if all(value is None for value in values):
            return None
        solver = self.parameters().solver
        digits = EXACT
        if solver in ("cbc", "glpk"):  # Their answers come through a file.
            digits = digits_of_doubles(values, is_cbc=solver == "cbc")
        return self.held(status, values, digits)

    def linear(self, expression: Any) -> Linear:
        if hasattr(expression, "to_linexpr"):
            expression = expression.to_linexpr()
        if hasattr(expression, "to_linexpr"):
            expression = expression.to_linexpr()  # A scalar takes two steps.
        if not isinstance(expression, _linopy.LinearExpression):
            raise TypeError
        if not self.owns(expression):
            raise of_another_model()
        if expression.const.size != 1:
            raise InputError("add_split takes one expression at a time, such as x.at[i] or x.sum()")
        members = expression.vars.to_numpy().ravel().tolist()
        entries = expression.coeffs.to_numpy().ravel().tolist()
        constant = float(np.nan_to_num(expression.const.item()))
        return Linear(_present(members, entries), constant)

    def size(self) -> int:
        return len(self.model.constraints)

    def has_row(self, name: str) -> bool:
        return name in self.model.constraints

    def add_variable(self, variable: Variable[float]) -> Any:
        name, lower, upper, kind = variable
        if kind is Kind.BINARY:
            return self.model.add_variables(name=name, binary=True)
        return self.model.add_variables(lower, upper, name=name, integer=True)

    def add_row(self, name: str, terms: Terms, sense: str, side: float) -> None:
        handles, entries = zip(*terms, strict=True)
        parts = {
            "coeffs": ("_term", list(entries)),
            "vars": ("_term", list(map(self.key, handles))),
        }
        body = _linopy.LinearExpression(xarray.Dataset(parts), self.model)
        self.model.add_constraints(body, sense, side, name=name)


def _rows(name: str, block: Any) -> Iterator[Constraint]:
    """One for each cell of a block of constraints. Only indicators have the last two parts."""
    data = block.data
    labels = block.labels
    cells = zip(
        _names(name, labels),
        _flat(data["labels"], labels),
        _flat(data["sign"], labels),
        _flat(data["rhs"], labels),
        _flat(data["vars"], labels, "_term"),
        _flat(data["coeffs"], labels, "_term"),
        _flat(data["binary_var"], labels) if "binary_var" in data else repeat(None),
        _flat(data["binary_val"], labels) if "binary_val" in data else repeat(1),
        strict=False,
    )
    for own, label, sense, side, members, entries, switch, active in cells:
        # linopy leaves out a row whose variables are all masked.
        if label != _MASKED and (terms := _present(members, entries)):
            lower, upper = by_sense(sense, side)
            yield Constraint(own, terms, lower, upper, switch, int(active))


def _sets(name: str, block: Any) -> Iterator[Group]:
    """A block of variables holds one SOS along its `sos_dim` for each cell of its other axes."""
    order = int(block.attrs["sos_type"])
    along = block.attrs["sos_dim"]
    weights = block.labels[along].to_numpy().tolist()
    # The releases that have this function order a set by position, and older ones by coordinate.
    if hasattr(_linopy.io, "sos_weights"):
        weights = list(range(len(weights)))
    other_axes = block.labels.isel({along: 0}, drop=True)
    for members in _flat(block.labels, other_axes, along):
        yield Group(name, order, _present(members, weights))


def _flat(array: Any, like: Any, inner: str | None = None) -> list[Any]:
    """One item for each cell of `like`: a number, or a list along the dimension `inner`."""
    dimensions = list(like.dims)
    if inner:
        dimensions.append(inner)
    ordered = array.broadcast_like(like).transpose(*dimensions).to_numpy()
    cells: list[Any] = ordered.reshape(like.size, *ordered.shape[like.ndim :]).tolist()
    return cells


def _name(stem: str, place: Iterable[Any]) -> str:
    inside = ",".join(map(str, place))
    return f"{stem}[{inside}]" if inside else stem


def _names(stem: str, labels: Any) -> Iterator[str]:
    axes = [labels.get_index(dimension) for dimension in labels.dims]
    return (_name(stem, place) for place in product(*axes))


def _kind(block: Any) -> Kind:
    flags = {"binary": Kind.BINARY, "integer": Kind.INTEGER, "semi_continuous": Kind.SEMICONTINUOUS}
    return next((kind for flag, kind in flags.items() if block.attrs.get(flag)), Kind.CONTINUOUS)


def _present(labels: list[int], entries: list[float]) -> list[tuple[int, float]]:
    return [pair for pair in zip(labels, entries, strict=True) if pair[0] != _MASKED]


LIBRARY = Linopy
