"""highspy. A variable is its column. Its `writeModel` can rename columns, so it is never called."""

from collections.abc import Hashable, Iterable, Iterator
from itertools import chain, pairwise, repeat
from math import inf
from typing import Any

import highspy

from tolbench.inputs.libraries.library import (
    Constraint,
    Group,
    Library,
    Linear,
    Terms,
    only_a_relaxation,
    sides_with_infinity,
)
from tolbench.inputs.libraries.options import read_back
from tolbench.inputs.parameter_file import Parameters
from tolbench.inputs.solutions.solution import Solution
from tolbench_solvers import Kind, Status, Variable

_highs: Any = highspy
_KINDS = {1: Kind.INTEGER, 2: Kind.SEMICONTINUOUS, 3: Kind.SEMIINTEGER}
_CLAIMS = {
    "kOptimal": Status.OPTIMAL,
    "kInfeasible": Status.INFEASIBLE,
    "kUnbounded": Status.UNBOUNDED,
    "kUnboundedOrInfeasible": Status.INFEASIBLE_OR_UNBOUNDED,
}
_FEASIBLE = 2


class Highspy(Library):
    title = "highspy"

    def __init__(self, model: Any) -> None:
        super().__init__(model)
        self._described: list[Variable[float]] = []

    def name(self) -> str:
        return ""

    def variables(self) -> Iterable[Any]:
        lp = self.model.getLp()
        kinds = [_KINDS.get(int(code), Kind.CONTINUOUS) for code in lp.integrality_]
        names = chain(lp.col_names_, repeat(""))
        padded = chain(kinds, repeat(Kind.CONTINUOUS))
        self._described = list(map(Variable, names, lp.col_lower_, lp.col_upper_, padded))
        return range(self.model.getNumCol())

    def key(self, handle: Any) -> Hashable:
        return int(getattr(handle, "index", handle))

    def owns(self, handle: Any) -> bool:
        """An expression keeps only the numbers of its columns, so there only those can tell."""
        is_in_range = 0 <= int(getattr(handle, "index", handle)) < self.model.getNumCol()
        return is_in_range and bool(getattr(handle, "highs", self.model) == self.model)

    def describe(self, handle: Any) -> Variable[float]:
        if self._described:
            return self._described[int(handle)]
        model = self.model
        _, _, lower, upper, _ = model.getCol(handle)
        kind = _KINDS.get(int(model.getColIntegrality(handle)[1]), Kind.CONTINUOUS)
        return Variable("", lower, upper, kind)

    def name_of(self, handle: Any) -> str:
        # `getColName` would print an error in a model without names.
        names = self.model.getLp().col_names_[handle : handle + 1]
        if names and names[0]:
            return str(names[0])
        return f"column {handle}"

    def objective(self) -> tuple[Linear, bool]:
        if self.model.getHessianNumNz():
            raise self.cannot_take("a quadratic objective")
        # Older releases have only one objective, and no way to count them.
        if hasattr(self.model, "getNumLinearObjectives") and self.model.getNumLinearObjectives():
            raise self.cannot_take("several objectives")
        lp = self.model.getLp()
        return Linear(enumerate(lp.col_cost_), lp.offset_), int(lp.sense_) < 0

    def constraints(self) -> Iterator[Constraint | Group]:
        lp = self.model.getLp()
        matrix = lp.a_matrix_
        index = matrix.index_
        entries = matrix.value_
        by_column = matrix.format_.name == "kColwise"
        rows: list[list[tuple[int, float]]] = [[] for _ in range(lp.num_row_)]
        for major, (start, stop) in enumerate(pairwise(matrix.start_)):
            for minor, entry in zip(index[start:stop], entries[start:stop], strict=True):
                row, column = (minor, major) if by_column else (major, minor)
                rows[row].append((column, entry))
        names = chain(lp.row_names_, repeat(""))
        yield from map(Constraint, names, rows, lp.row_lower_, lp.row_upper_)

    def parameters(self) -> Parameters:
        return read_back("highs", lambda name: self.model.getOptionValue(name)[1])

    def narrowing(self) -> str:
        lazy = getattr(self.model, "cbMipDefineLazyConstraints", None)
        if getattr(lazy, "callbacks", None):
            return "a callback for lazy constraints"
        return "" if self.model.getOptionValue("objective_bound")[1] == inf else "objective_bound"

    def solution(self) -> Solution | None:
        status = _CLAIMS.get(self.model.getModelStatus().name, Status.FEASIBLE)
        found = self.model.getSolution()
        has_point = found.value_valid and self.model.getInfo().primal_solution_status == _FEASIBLE
        if status is Status.FEASIBLE and not has_point:
            return None
        is_mip = any(variable.kind is not Kind.CONTINUOUS for variable in self._described)
        if is_mip and self.model.getOptionValue("solve_relaxation")[1]:
            raise only_a_relaxation("solve_relaxation")
        return self.held(status, found.col_value)

    def linear(self, expression: Any) -> Linear:
        if isinstance(expression, _highs.highs_var):
            return Linear([(x.index, a) for x, a in self.own([(expression, 1.0)])])
        if expression.bounds is not None:
            raise TypeError
        terms = zip(expression.idxs, expression.vals, strict=True)
        return Linear(self.own(terms), expression.constant or 0.0)

    def size(self) -> int:
        return int(self.model.getNumRow())

    def add_variable(self, variable: Variable[float]) -> Any:
        return self.model.addIntegral(variable.lower, variable.upper, name=variable.name)

    def add_row(self, name: str, terms: Terms, sense: str, side: float) -> None:
        handles, entries = zip(*terms, strict=True)
        lower, upper = sides_with_infinity(sense, side)
        self.model.addRow(lower, upper, len(entries), list(map(self.key, handles)), entries)
        self.model.passRowName(self.model.getNumRow() - 1, name)


LIBRARY = Highspy
