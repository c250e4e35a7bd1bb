"""CPLEX, through IBM's cplex package (the `cplex` extra)."""

import sys
from functools import reduce
from pathlib import Path
from typing import Any

from tolbench_solvers.documented import Documented, Limit
from tolbench_solvers.errors import Unsupported
from tolbench_solvers.model import SEMI_KINDS, Feature, Kind, Model
from tolbench_solvers.result import FileResult, Result, Status
from tolbench_solvers.setting import Parameter, Setting, Tolerances
from tolbench_solvers.solver import Solver

_ROW_TOLERANCE = "simplex.tolerances.feasibility"
_INTEGRALITY = "mip.tolerances.integrality"
_TYPES = dict(zip(Kind, "CBISN", strict=True))
_SENSES = {"=": "E", ">=": "G", "<=": "L"}
_STATUSES = {
    101: Status.OPTIMAL,
    102: Status.OPTIMAL,
    103: Status.INFEASIBLE,
    107: Status.TIMEOUT,
    108: Status.TIMEOUT,
    118: Status.UNBOUNDED,
    119: Status.UNBOUNDED,
}
_LICENCE_TOO_SMALL = 1016

_SCRIPT = """
from functools import reduce
import cplex

def solve():
    model = cplex.Cplex()
    for stream in ("log", "results", "warning", "error"):
        getattr(model, f"set_{stream}_stream")(None)
    for name, value in PARAMETERS.items():
        reduce(getattr, name.split("."), model.parameters).set(value)
    types = {"continuous": "C", "binary": "B", "integer": "I",
             "semicontinuous": "S", "semiinteger": "N"}
    _, lower, upper, kinds, costs = zip(*VARIABLES)
    model.variables.add(costs, lower, upper, "".join(types[kind] for kind in kinds))
    model.objective.set_sense(-1 if MAXIMIZE else 1)
    model.objective.set_offset(OFFSET)
    def sides(terms, lo, up):
        pairs = [("E", lo)] if lo == up else [("G", lo), ("L", up)]
        return [([list(terms), list(terms.values())], *p) for p in pairs if abs(p[1]) != inf]
    for _, *row in ROWS:
        for body, sense, side in sides(*row):
            model.linear_constraints.add([body], sense, [side])
    for switch, active, _, *row in INDICATORS:
        for side in sides(*row):
            model.indicator_constraints.add(*side, switch, 1 - active)
    for order, weights in SOS:
        model.SOS.add(str(order), [list(weights), list(weights.values())])
    model.solve()
    names = {101: "optimal", 102: "optimal", 103: "infeasible", 107: "timeout", 108: "timeout",
             118: "unbounded", 119: "infeasible or unbounded"}
    status = names.get(model.solution.get_status(), "error")
    return status, model.solution.get_values() if status == "optimal" else None
"""


class Cplex(Solver):
    name = "cplex"
    package = "cplex"
    title = "CPLEX"
    documented = Documented(
        row=Limit(1e-6, _ROW_TOLERANCE),
        integrality=Limit(1e-5, _INTEGRALITY),
        optimality=Limit(1e-6, "simplex.tolerances.optimality"),
        relative_gap=Limit(1e-4, "mip.tolerances.mipgap"),
        absolute_gap=Limit(1e-6, "mip.tolerances.absmipgap"),
    )
    features = frozenset(Feature)
    publishable = True
    script = _SCRIPT

    def translate(self, setting: Setting) -> dict[str, Parameter]:
        wanted: dict[str, Parameter | None] = {
            "threads": 1,
            "mip.tolerances.mipgap": 0.0,
            "mip.tolerances.absmipgap": 0.0,
            "timelimit": float(setting.time_limit),
            "preprocessing.presolve": None if setting.presolve else 0,
            _ROW_TOLERANCE: setting.feas_tol,
            _INTEGRALITY: setting.int_tol,
            "emphasis.numerical": 1 if setting.careful else None,
            "randomseed": setting.seed,
        }
        return {name: value for name, value in wanted.items() if value is not None}

    def open(self) -> None:
        import cplex

        self._failure: Any = cplex.exceptions.CplexSolverError
        self._cplex: Any = cplex.Cplex()
        for stream in ("log", "results", "warning", "error"):
            getattr(self._cplex, f"set_{stream}_stream")(None)

    def _parameter(self, name: str) -> Any:
        return reduce(getattr, name.split("."), self._cplex.parameters)

    def set_parameter(self, name: str, value: Parameter) -> Parameter:
        self._parameter(name).set(value)
        kept: Parameter = self._parameter(name).get()
        return kept

    def tolerances(self) -> Tolerances:
        return Tolerances(
            self._parameter(_ROW_TOLERANCE).get(), self._parameter(_INTEGRALITY).get()
        )

    def optimality_tolerance(self) -> float:
        return float(self._parameter("simplex.tolerances.optimality").get())

    def show_log(self) -> None:
        self._cplex.set_warning_stream(sys.stdout)
        self._cplex.set_error_stream(sys.stdout)

    def run(self, model: Model[float]) -> Result:
        for name, lower, _, kind in model.variables:
            if kind in SEMI_KINDS and lower < 0:
                raise Unsupported(
                    f"cplex takes no semi-continuous variable with a negative bound, such as {name}"
                )
        native = self._cplex
        try:
            dropped = self._load(model) - native.linear_constraints.get_num_nonzeros()
            native.solve()
        except self._failure as error:
            if error.args[2] == _LICENCE_TOO_SMALL:
                raise Unsupported("the model is too large for this CPLEX licence") from error
            raise
        solution = native.solution
        code = solution.get_status()
        status = _STATUSES.get(code, Status.ERROR)
        message = f"CPLEX status {code}" if status is Status.ERROR else ""
        if status is Status.UNBOUNDED or solution.get_solution_type() == solution.type.none:
            return Result(status, message=message, dropped=dropped)
        return Result(
            status, solution.get_values(), solution.get_objective_value(), 0, message, dropped
        )

    def run_file(self, path: Path) -> FileResult:
        native = self._cplex
        try:
            native.read(str(path))
        except self._failure as error:
            raise Unsupported(f"cplex's reader refuses the file: {error}") from None
        native.set_problem_type(native.problem_type.MILP)  # As in `_load`.
        native.solve()
        solution = native.solution
        code = solution.get_status()
        status = _STATUSES.get(code, Status.ERROR)
        message = f"CPLEX status {code}" if status is Status.ERROR else ""
        if status is Status.UNBOUNDED or solution.get_solution_type() == solution.type.none:
            return FileResult(status, message=message)
        values = dict(zip(native.variables.get_names(), solution.get_values(), strict=True))
        return FileResult(status, values, message)

    def _load(self, model: Model[float]) -> int:
        native = self._cplex
        for part in (native.MIP_starts, native.SOS, native.indicator_constraints):
            if part.get_num():
                part.delete()
        native.linear_constraints.delete()
        native.variables.delete()
        _, lower, upper, kinds = zip(*model.variables, strict=True)
        # Giving types makes it a MIP even without integers, so one status table serves.
        native.variables.add(model.costs, lower, upper, "".join(_TYPES[kind] for kind in kinds))
        native.objective.set_sense(-1 if model.maximize else 1)
        native.objective.set_offset(model.offset)
        sides = [(row, sense, side) for row in model.rows for sense, side in row.sides()]
        native.linear_constraints.add(
            [[list(row.columns), list(row.coefficients)] for row, _, _ in sides],
            "".join(_SENSES[sense] for _, sense, _ in sides),
            [side for _, _, side in sides],
        )
        for switch, active, row in model.indicators:
            body = [list(row.columns), list(row.coefficients)]
            for sense, side in row.sides():
                native.indicator_constraints.add(body, _SENSES[sense], side, switch, 1 - active)
        for sos in model.sos:
            native.SOS.add(str(sos.order), [list(sos.columns), list(sos.weights)])
        return sum(len(row.columns) for row, _, _ in sides)  # CPLEX keeps explicit zeros

    def close(self) -> None:
        self._cplex.end()


ADAPTER = Cplex
