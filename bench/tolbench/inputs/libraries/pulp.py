"""PuLP 3 and 4."""

import shutil
from collections.abc import Hashable, Iterable, Iterator
from math import inf
from typing import Any

import pulp

from tolbench.inputs.libraries.library import (
    Constraint,
    Group,
    Library,
    Linear,
    Terms,
    by_sense,
    compared,
    only_a_relaxation,
)
from tolbench.inputs.libraries.options import among_options, narrowing_among, options_in, solver_in
from tolbench.inputs.own_run import OwnRun
from tolbench.inputs.parameter_file import Parameters
from tolbench.inputs.solutions.digits import digits_of_doubles
from tolbench.inputs.solutions.solution import EXACT, Solution
from tolbench_solvers import Kind, Model, Status, Variable, adapter
from tolbench_solvers.model import all_numbers

_SENSES = {-1: "<=", 0: "=", 1: ">="}
# PuLP says infeasible also where its solver said "infeasible or unbounded".
_CLAIMS = {-1: Status.INFEASIBLE_OR_UNBOUNDED, -2: Status.UNBOUNDED}
_NO_SOLUTION = 0
_OPTIMAL = 1
"""The code for it in both `status` and `sol_status`."""


class Pulp(Library):
    title = "PuLP"

    def name(self) -> str:
        return str(self.model.name)

    def variables(self) -> Iterable[Any]:
        # PuLP 3's own `variables()` sorts and extends the model's list.
        known = getattr(self.model, "_variables", None)
        return list(known) if isinstance(known, list) else list(self.model.variables())

    def key(self, handle: Any) -> Hashable:
        # PuLP 4 wraps a variable anew each time.
        return getattr(handle, "id", id(handle))

    def describe(self, handle: Any) -> Variable[float]:
        kind = {"Integer": Kind.INTEGER, "Binary": Kind.BINARY}.get(handle.cat, Kind.CONTINUOUS)
        return Variable(handle.name, handle.lowBound, handle.upBound, kind)

    def objective(self) -> tuple[Linear, bool]:
        objective = self.model.objective
        linear = Linear(()) if objective is None else self.linear(objective)
        return linear, self.model.sense == pulp.LpMaximize

    def constraints(self) -> Iterator[Constraint | Group]:
        # PuLP 3 has a mapping here, and PuLP 4 a method.
        constraints = self.model.constraints
        rows = constraints() if callable(constraints) else constraints.values()
        for number, row in enumerate(rows, 1):
            sides = by_sense(_SENSES[row.sense], -row.constant)
            yield Constraint(row.name or f"_C{number}", row.items(), *sides)
        has_sos = getattr(self.model, "has_sos", None)
        if callable(has_sos) and has_sos():
            raise self.cannot_take("SOS constraints")
        for order in (1, 2):
            for name, members in getattr(self.model, f"sos{order}", {}).items():
                yield Group(f"sos{order}_{name}", order, members.items())

    def _options(self) -> dict[str, Any]:
        """Each of PuLP's solvers keeps them in a place of its own. A later one overrides."""
        solver = getattr(self.model, "solver", None)
        options = {name: getattr(solver, name, None) for name in ("gapRel", "gapAbs")}
        for place in ("env_options", "optionsDict", "solver_params"):
            options.update(getattr(solver, place, None) or {})
        return options | options_in(getattr(solver, "options", None) or ())

    def parameters(self) -> Parameters:
        if (solver := getattr(self.model, "solver", None)) is None:
            return Parameters("", {})
        name = solver_in(solver.name)
        options = self._options()
        if name and (documented := adapter(name).documented):
            gaps = {"gapRel": documented.relative_gap, "gapAbs": documented.absolute_gap}
            options = {limit.parameter: options[own] for own, limit in gaps.items()} | options
        return among_options(name, options)

    def narrowing(self) -> str:
        return narrowing_among(self._options())

    def own_run(self, model: Model[Any]) -> OwnRun:
        """PuLP gives CBC an MPS file with 13 digits, and may bring a CBC program of its own."""
        solver = self.parameters().solver
        program = getattr(getattr(self.model, "solver", None), "path", None)
        cbc = shutil.which(program) if solver == "cbc" and isinstance(program, str) else None
        sizes = {abs(float(number)) for number in all_numbers(model)} - {inf}
        return OwnRun(solver, cbc or "", {size: f"{size:.12e}" for size in sizes})

    def solution(self) -> Solution | None:
        # PuLP 4 keeps no status on the model.
        code = getattr(self.model, "status", 0)
        values = [handle.varValue for handle in self.handles]
        if code not in _CLAIMS and all(value is None for value in values):
            return None
        solver = getattr(self.model, "solver", None)
        if code not in _CLAIMS and solver is not None and _has_no_solution(self.model):
            return None  # The variables still hold their starting values, or an earlier solve's.
        if not getattr(solver, "mip", True) and self.model.isMIP():
            raise only_a_relaxation("mip=False")
        is_best = code == _OPTIMAL and self.model.sol_status == _OPTIMAL
        status = Status.OPTIMAL if is_best else _CLAIMS.get(code, Status.FEASIBLE)
        # PuLP gives an empty objective a variable of its own, which gets no value.
        for j, handle in enumerate(self.handles):
            if handle.name == "__dummy":
                values[j] = 0.0
        # A command-line solver's answer comes through a file, and an unknown solver's may have.
        name = getattr(solver, "name", "CMD")
        digits = EXACT
        if "CMD" in name:
            digits = digits_of_doubles(values, is_cbc=solver_in(name) == "cbc")
        # This gap counts also for a solver whose parameters we do not know.
        return self.held(status, values, digits, gap=float(self._options()["gapRel"] or 0.0))

    def linear(self, expression: Any) -> Linear:
        if isinstance(expression, pulp.LpVariable):
            return Linear([(expression, 1.0)])
        if (
            not isinstance(expression, pulp.LpAffineExpression)
            or getattr(expression, "sense", None) is not None
        ):
            raise TypeError
        return Linear(expression.items(), expression.constant)

    def size(self) -> int:
        return int(self.model.numConstraints())

    def has_row(self, name: str) -> bool:
        find = getattr(self.model, "get_constraint_by_name", None) or self.model.constraints.get
        return find(name) is not None

    def add_variable(self, variable: Variable[float]) -> Any:
        make = getattr(self.model, "add_variable", pulp.LpVariable)
        return make(variable.name, variable.lower, variable.upper, cat="Integer")

    def add_row(self, name: str, terms: Terms, sense: str, side: float) -> None:
        body = pulp.lpSum([coefficient * handle for handle, coefficient in terms])
        self.model += compared(body, sense, side), name


def _has_no_solution(model: Any) -> bool:
    """PuLP 4 keeps no status, so there it cannot be told."""
    return bool(getattr(model, "sol_status", None) == _NO_SOLUTION)


LIBRARY = Pulp
