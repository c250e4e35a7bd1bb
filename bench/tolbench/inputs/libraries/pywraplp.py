"""OR-Tools pywraplp. A variable is its index. Its files keep 6 digits, so a proto is read."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from math import isfinite
from typing import Any
from weakref import WeakKeyDictionary

from ortools.linear_solver import linear_solver_pb2, pywraplp

from tolbench.inputs.libraries.library import (
    Constraint,
    Group,
    Library,
    Linear,
    Terms,
    only_a_relaxation,
    relative_gap,
    sides_with_infinity,
)
from tolbench.inputs.libraries.options import solver_in
from tolbench.inputs.parameter_file import Parameters
from tolbench.inputs.solutions.solution import Solution
from tolbench_solvers import Kind, Status, Variable
from tolbench_solvers.result import WITHOUT_A_POINT

_protos: Any = linear_solver_pb2
# It says infeasible also where its solver said "infeasible or unbounded".
_CLAIMS = {
    0: Status.OPTIMAL,
    1: Status.FEASIBLE,
    2: Status.INFEASIBLE_OR_UNBOUNDED,
    3: Status.UNBOUNDED,
}
_LP_SOLVERS = ("glop", "clp", "pdlp")
_REQUESTED_GAP = 1e-4
"""pywraplp asks every solver for this relative gap, so "optimal" claims no more."""
_ADDED_ROWS: WeakKeyDictionary[Any, set[str]] = WeakKeyDictionary()


class Pywraplp(Library):
    title = "pywraplp"

    @cached_property
    def _proto(self) -> Any:
        proto = _protos.MPModelProto()
        self.model.ExportModelToProto(proto)
        return proto

    def name(self) -> str:
        return str(self._proto.name)

    def variables(self) -> Iterable[Any]:
        return range(self.model.NumVariables())

    def key(self, handle: Any) -> Hashable:
        return int(handle if isinstance(handle, int) else handle.index())

    def owns(self, handle: Any) -> bool:
        index = handle.index()
        is_in_range = index < self.model.NumVariables()
        return bool(is_in_range and self.model.variable(index).this == handle.this)

    def describe(self, handle: Any) -> Variable[float]:
        x = self.model.variable(handle)
        return Variable(x.name(), x.lb(), x.ub(), Kind.INTEGER if x.integer() else Kind.CONTINUOUS)

    def objective(self) -> tuple[Linear, bool]:
        proto = self._proto
        terms = [(j, x.objective_coefficient) for j, x in enumerate(proto.variable)]
        return Linear(terms, proto.objective_offset), proto.maximize

    def constraints(self) -> Iterator[Constraint | Group]:
        yield from map(_row, self._proto.constraint)
        for general in self._proto.general_constraint:
            if not general.HasField("indicator_constraint"):
                raise self.cannot_take(f"the general constraint {general.name}")
            indicator = general.indicator_constraint
            yield _row(indicator.constraint)._replace(
                name=general.name, switch=indicator.var_index, active=indicator.var_value
            )

    def parameters(self) -> Parameters:
        """Its solver's parameters cannot be read back."""
        return Parameters(solver_in(self.model.SolverVersion().partition("[")[0]), {})

    def solution(self) -> Solution | None:
        response = _protos.MPSolutionResponse()
        self.model.FillSolutionResponseProto(response)
        if response.status not in _CLAIMS:
            return None
        status = _CLAIMS[response.status]
        version = self.model.SolverVersion()
        if version.lower().startswith(_LP_SOLVERS) and any(
            x.is_integer for x in self._proto.variable
        ):
            raise only_a_relaxation(version)
        if status not in WITHOUT_A_POINT and not any(response.variable_value):
            # After a change it keeps its status and hands back zeros. Only a MIP's bound tells.
            if not isfinite(response.best_objective_bound) and status is Status.OPTIMAL:
                return None
            status = Status.FEASIBLE
        gap = relative_gap(response.objective_value, response.best_objective_bound)
        held = self.held(status, response.variable_value, gap=max(gap, _REQUESTED_GAP))
        # pywraplp rounds the integers that come back.
        return replace(held, rounds_integers=True)

    def linear(self, expression: Any) -> Linear:
        is_variable = isinstance(expression, pywraplp.Variable)
        terms = {expression: 1.0} if is_variable else dict(expression.GetCoeffs())
        constant = terms.pop(pywraplp.OFFSET_KEY, 0.0)
        return Linear([(x.index(), a) for x, a in self.own(terms.items())], constant)

    def size(self) -> int:
        return int(self.model.NumConstraints())

    def has_row(self, name: str) -> bool:
        """`LookupConstraint` builds an index, and a repeated name then aborts the process."""
        return name in _ADDED_ROWS.get(self.model, ())

    def add_variable(self, variable: Variable[float]) -> Any:
        return self.model.IntVar(variable.lower, variable.upper, variable.name)

    def add_row(self, name: str, terms: Terms, sense: str, side: float) -> None:
        lower, upper = sides_with_infinity(sense, side)
        row = self.model.Constraint(lower, upper, name)
        _ADDED_ROWS.setdefault(self.model, set()).add(name)
        for handle, coefficient in terms:
            row.SetCoefficient(self.model.variable(self.key(handle)), coefficient)


def _row(row: Any) -> Constraint:
    terms = zip(row.var_index, row.coefficient, strict=True)
    return Constraint(row.name, terms, row.lower_bound, row.upper_bound)


LIBRARY = Pywraplp
