"""OR-Tools MathOpt. Its answer is on the result of a solve, not on the model."""

from collections.abc import Hashable, Iterable, Iterator
from typing import Any

from ortools.math_opt.python import mathopt

from tolbench.errors import InputError
from tolbench.inputs.libraries.library import (
    Constraint,
    Group,
    Library,
    Linear,
    Terms,
    by_sense,
    relative_gap,
)
from tolbench.inputs.solutions.solution import Solution
from tolbench_solvers import Kind, Status, Variable
from tolbench_solvers.result import WITHOUT_A_POINT

_mathopt: Any = mathopt
_CLAIMS = {
    "OPTIMAL": Status.OPTIMAL,
    "INFEASIBLE": Status.INFEASIBLE,
    "UNBOUNDED": Status.UNBOUNDED,
    "INFEASIBLE_OR_UNBOUNDED": Status.INFEASIBLE_OR_UNBOUNDED,
}


class MathOpt(Library):
    title = "MathOpt"
    to_get_a_solution = "pass the result of solve as values"

    def name(self) -> str:
        return str(self.model.name)

    def variables(self) -> Iterable[Any]:
        return list(self.model.variables())

    def key(self, handle: Any) -> Hashable:
        return int(handle.id)

    def owns(self, handle: Any) -> bool:
        try:
            self.model.check_compatible(handle)
        except ValueError:
            return False
        return True

    def describe(self, handle: Any) -> Variable[float]:
        kind = Kind.INTEGER if handle.integer else Kind.CONTINUOUS
        return Variable(handle.name, handle.lower_bound, handle.upper_bound, kind)

    def objective(self) -> tuple[Linear, bool]:
        objective = self.model.objective
        if any(True for _ in objective.quadratic_terms()):
            raise self.cannot_take("a quadratic objective")
        return Linear(_terms(objective.linear_terms()), objective.offset), objective.is_maximize

    def constraints(self) -> Iterator[Constraint | Group]:
        model = self.model
        if model.num_auxiliary_objectives():
            raise self.cannot_take("several objectives")
        for row in model.get_quadratic_constraints():
            raise self.cannot_take(f"the quadratic constraint {row.name}".strip())
        for row in model.linear_constraints():
            yield Constraint(row.name, _terms(row.terms()), row.lower_bound, row.upper_bound)
        for row in model.get_indicator_constraints():
            if (switch := row.indicator_variable) is not None:
                yield Constraint(
                    row.name,
                    _terms(row.terms()),
                    row.lower_bound,
                    row.upper_bound,
                    switch=switch,
                    active=0 if row.activate_on_zero else 1,
                )

    def solution(self) -> Solution | None:
        return None

    def solution_from(self, result: Any) -> Solution | None:
        if not isinstance(result, _mathopt.SolveResult):
            return None
        status = _CLAIMS.get(result.termination.reason.name, Status.FEASIBLE)
        if status in WITHOUT_A_POINT:
            return self.held(status, ())
        if not result.has_primal_feasible_solution():
            raise InputError(f"the result holds no solution: {result.termination.reason.name}")
        found = result.variable_values()
        if not all(map(self.owns, found)):
            raise InputError("the result is that of another model")
        gap = relative_gap(result.objective_value(), result.best_objective_bound())
        return self.held(status, map(found.get, self.handles), gap=gap)

    def linear(self, expression: Any) -> Linear:
        if not isinstance(expression, _mathopt.LinearBase):
            raise TypeError
        flat = _mathopt.as_flat_linear_expression(expression)
        return Linear(self.own(flat.terms.items()), flat.offset)

    def size(self) -> int:
        return int(self.model.get_next_linear_constraint_id())

    def add_variable(self, variable: Variable[float]) -> Any:
        name, lower, upper, _ = variable
        return self.model.add_integer_variable(lb=lower, ub=upper, name=name)

    def add_row(self, name: str, terms: Terms, sense: str, side: float) -> None:
        body = _mathopt.fast_sum(coefficient * handle for handle, coefficient in terms)
        lower, upper = by_sense(sense, side)
        self.model.add_linear_constraint(expr=body, lb=lower, ub=upper, name=name)


def _terms(terms: Iterable[Any]) -> Terms:
    return [(term.variable, term.coefficient) for term in terms]


LIBRARY = MathOpt
