"""Pyomo's concrete models and blocks."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from math import inf, isclose, isfinite
from numbers import Real
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.visitor import identify_mutable_parameters, identify_variables
from pyomo.repn import generate_standard_repn

from tolbench.errors import InputError
from tolbench.inputs.libraries.library import (
    Constraint,
    Group,
    Library,
    Linear,
    Terms,
    compared,
    relative_gap,
)
from tolbench.inputs.libraries.pyomo_results import outcome_of
from tolbench.inputs.solutions.digits import digits_of_doubles
from tolbench.inputs.solutions.solution import Solution
from tolbench_solvers import Kind, Status, Variable
from tolbench_solvers.result import WITHOUT_A_POINT

_MOST_TYPED_DIGITS = 14
_LOADED_WITHIN = 1e-4
"""The share by which a value in the model may differ from the result's, and still be that one."""
_HARMLESS = {
    *("Block", "BooleanVar", "BuildAction", "BuildCheck", "Constraint", "Expression", "Objective"),
    *("Param", "Piecewise", "Port", "RangeSet", "SOSConstraint", "Set", "SetOf", "Suffix", "Var"),
    *("ContinuousSet", "ExternalFunction"),
}
"""Any other active component, such as a disjunction, would be passed over in silence."""


class Pyomo(Library):
    title = "Pyomo"

    def __init__(self, model: Any) -> None:
        if isinstance(model, pyo.AbstractModel):
            raise InputError("this Pyomo model is abstract; pass what create_instance returns")
        super().__init__(model)
        self._used: set[int] = set()

    def name(self) -> str:
        return str(self.model.name)

    def _active(self, kind: Any) -> Any:
        return self.model.component_data_objects(kind, active=True, descend_into=True)

    def variables(self) -> Iterable[Any]:
        return list(self._active(pyo.Var))

    def describe(self, handle: Any) -> Variable[float]:
        if handle.fixed:
            return Variable(handle.name, handle.value, handle.value)
        if id(handle) not in self._used:
            return Variable(handle.name, -inf, inf)  # No solver sees it.
        if not handle.is_integer() and not handle.is_continuous():
            raise self.cannot_take(f"the variable {handle.name} in {handle.domain}")
        kind = Kind.INTEGER if handle.is_integer() else Kind.CONTINUOUS
        return Variable(handle.name, handle.lb, handle.ub, kind)

    def _linear(self, expression: Any, what: str) -> Linear:
        try:
            form = generate_standard_repn(expression, quadratic=False)
        except ValueError as error:
            raise InputError(
                f"{what} cannot be evaluated: {' '.join(str(error).split())}"
            ) from None
        if not form.is_linear():
            raise self.cannot_take(f"a nonlinear term in {what}")
        self._used.update(map(id, form.linear_vars))
        return Linear(list(zip(form.linear_vars, form.linear_coefs, strict=True)), form.constant)

    def objective(self) -> tuple[Linear, bool]:
        active = list(self._active(pyo.Objective))
        if len(active) > 1:
            raise self.cannot_take(
                f"several active objectives ({active[0].name}, {active[1].name})"
            )
        if not active:
            return Linear(()), False
        return self._linear(active[0].expr, active[0].name), not active[0].is_minimizing()

    def constraints(self) -> Iterator[Constraint | Group]:
        for component in self.model.component_objects(active=True, descend_into=True):
            if (kind := component.ctype.__name__) not in _HARMLESS:
                raise self.cannot_take(f"the untransformed {kind} {component.name}")
        for row in self._active(pyo.Constraint):
            terms, constant = self._linear(row.body, row.name)
            yield Constraint(row.name, terms, _less(row.lb, constant), _less(row.ub, constant))
        for group in self._active(pyo.SOSConstraint):
            if group.level > 2:
                raise self.cannot_take(f"{group.name}, an SOS of level {group.level}")
            self._used.update(map(id, group.get_variables()))
            yield Group(group.name, group.level, list(group.get_items()))

    def solution(self) -> Solution | None:
        """The model knows neither its solver nor its status."""
        solved_for = (x for x in self.handles if id(x) in self._used and not x.fixed)
        if all(x.value is None for x in solved_for):
            return None
        values = [self._value(x) for x in self.handles]
        return self.held(Status.FEASIBLE, values, digits_of_doubles(values))

    def _value(self, handle: Any) -> Any:
        """No solver sees an unused variable, so it may have no value, and then counts as 0."""
        if id(handle) in self._used:
            return handle.value
        return handle.value or 0.0

    def solution_from(self, result: Any) -> Solution | None:
        """What `solve` returned gives the status."""
        if (outcome := outcome_of(result)) is None:
            return None
        if outcome.status in WITHOUT_A_POINT:
            return self.held(outcome.status, ())
        ends = [float(end) for end in outcome.ends if isinstance(end, Real) and isfinite(end)]
        held = self.solution()
        if not held or not all(_is_loaded(x.value, value) for x, value in outcome.values()):
            raise InputError("the result's values are not in the model; load them first")
        if len(ends) < 2:
            return held  # Its gap is not known.
        smaller, larger = sorted(ends, key=abs)
        solver, parameters = outcome.parameters
        gap = relative_gap(smaller, larger)
        return replace(held, solver=solver, parameters=parameters, status=outcome.status, gap=gap)

    def has_row(self, name: str) -> bool:
        return self.model.component(name) is not None

    def linear(self, expression: Any) -> Linear:
        if not expression.is_numeric_type() or expression.is_indexed():
            raise TypeError
        variables = list(identify_variables(expression))
        if strangers := [x.name for x in variables if x.model() is not self.model.model()]:
            raise InputError(f"{strangers[0]} is a variable of another model")
        # The rows and the gap are made for today's numbers, and would not follow a change.
        changing = [x for x in variables if x.fixed]
        changing.extend(identify_mutable_parameters(expression))
        if changing:
            name = getattr(changing[0], "name", changing[0])
            raise InputError(
                f"the split would not follow a change of {name}; put value({name}) in the "
                "expression if it is to stay"
            )
        return self._linear(expression, "the expression")

    def size(self) -> int:
        return len(vars(self.model))

    def add_variable(self, variable: Variable[float]) -> Any:
        domain = pyo.Binary if variable.kind is Kind.BINARY else pyo.Integers
        return self._add(
            variable.name, pyo.Var(domain=domain, bounds=(variable.lower, variable.upper))
        )

    def add_row(self, name: str, terms: Terms, sense: str, side: float) -> None:
        body = pyo.quicksum(coefficient * handle for handle, coefficient in terms)
        self._add(name, pyo.Constraint(expr=compared(body, sense, side)))

    def _add(self, name: str, component: Any) -> Any:
        self.model.add_component(name, component)
        return component


def _less(side: float | None, constant: float) -> float | None:
    """In decimals, so that 1234567.7 less 1234567.3 is 0.4."""
    if side is None or not constant:
        return side
    one, other = Decimal(repr(float(side))), Decimal(repr(float(constant)))
    # A long number was computed. In doubles the difference stays long, and counts as rounded too.
    if max(len(one.as_tuple().digits), len(other.as_tuple().digits)) > _MOST_TYPED_DIGITS:
        return side - constant
    return float(one - other)


def _is_loaded(held: float | None, solved: float) -> bool:
    return held is not None and isclose(
        held, solved, rel_tol=_LOADED_WITHIN, abs_tol=_LOADED_WITHIN
    )


LIBRARY = Pyomo
