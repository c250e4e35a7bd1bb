"""Gurobi, through gurobipy."""

from math import nextafter
from pathlib import Path
from typing import Any

from tolbench_solvers.documented import Documented, Limit
from tolbench_solvers.errors import Unsupported
from tolbench_solvers.model import Feature, Kind, Model
from tolbench_solvers.result import FileResult, Result, Status
from tolbench_solvers.setting import Parameter, Setting, Tolerances
from tolbench_solvers.solver import Solver

_TYPES = dict(zip(Kind, "CBISN", strict=True))
_STATUSES = {
    2: Status.OPTIMAL,
    3: Status.INFEASIBLE,
    4: Status.UNBOUNDED,
    5: Status.UNBOUNDED,
    9: Status.TIMEOUT,
}
_LICENCE_TOO_SMALL = 10010
_LARGEST_DROPPED = nextafter(1e-13, 0.0)

_SCRIPT = """
import gurobipy as gp

def solve():
    model = gp.Model(env=gp.Env(params={"OutputFlag": 0, **PARAMETERS}))
    types = {"continuous": "C", "binary": "B", "integer": "I",
             "semicontinuous": "S", "semiinteger": "N"}
    x = [model.addVar(lo, up, cost, types[kind]) for _, lo, up, kind, cost in VARIABLES]
    model.ModelSense, model.ObjCon = -1 if MAXIMIZE else 1, OFFSET
    def sides(terms, lo, up):
        body = gp.LinExpr([(c, x[j]) for j, c in terms.items()])
        pairs = [("=", lo)] if lo == up else [(">", lo), ("<", up)]
        return [(body, sense, side) for sense, side in pairs if abs(side) != inf]
    for _, *row in ROWS:
        for side in sides(*row):
            model.addLConstr(*side)
    for switch, active, _, *row in INDICATORS:
        for side in sides(*row):
            model.addGenConstrIndicator(x[switch], bool(active), *side)
    for order, weights in SOS:
        model.addSOS(order, [x[j] for j in weights], list(weights.values()))
    model.optimize()
    names = {2: "optimal", 3: "infeasible", 4: "infeasible or unbounded", 5: "unbounded",
             9: "timeout"}
    return names.get(model.Status, "error"), [v.X for v in x] if model.SolCount else None
"""


class Gurobi(Solver):
    name = "gurobi"
    package = "gurobipy"
    title = "Gurobi"
    documented = Documented(
        row=Limit(1e-6, "FeasibilityTol"),
        integrality=Limit(1e-5, "IntFeasTol"),
        optimality=Limit(1e-6, "OptimalityTol"),
        relative_gap=Limit(1e-4, "MIPGap"),
        absolute_gap=Limit(1e-10, "MIPGapAbs"),
        drop=Limit(_LARGEST_DROPPED),
    )
    features = frozenset(Feature)
    publishable = False
    script = _SCRIPT
    switches = ({"Aggregate": 0}, {"DualReductions": 0}, {"Cuts": 0}, {"ScaleFlag": 0})

    def translate(self, setting: Setting) -> dict[str, Parameter]:
        wanted: dict[str, Parameter | None] = {
            "Threads": 1,
            "MIPGap": 0.0,
            "MIPGapAbs": 0.0,
            "TimeLimit": setting.time_limit,
            "Presolve": None if setting.presolve else 0,
            "FeasibilityTol": setting.feas_tol,
            "IntFeasTol": setting.int_tol,
            "Seed": setting.seed,
        }
        if setting.careful:
            wanted |= {"IntegralityFocus": 1, "NumericFocus": 3}
        return {name: value for name, value in wanted.items() if value is not None}

    def open(self) -> None:
        import gurobipy

        self._gurobi: Any = gurobipy
        # Only an environment created silent holds back the licence banner.
        self._env: Any = gurobipy.Env(params={"OutputFlag": 0})
        if Path("gurobi.env").exists():
            # Gurobi has applied that file. It may grant the licence, but must not change a setting.
            self._env.resetParams()
            self._env.setParam("OutputFlag", 0)

    def set_parameter(self, name: str, value: Parameter) -> Parameter:
        self._env.setParam(name, value)
        return self._parameter(name)

    def _parameter(self, name: str) -> Parameter:
        with self._gurobi.Model(env=self._env) as blank:
            value: Parameter = blank.getParamInfo(name)[2]
        return value

    def tolerances(self) -> Tolerances:
        row, integrality = self._parameter("FeasibilityTol"), self._parameter("IntFeasTol")
        return Tolerances(float(row), float(integrality), drop=_LARGEST_DROPPED)

    def optimality_tolerance(self) -> float:
        return float(self._parameter("OptimalityTol"))

    def show_log(self) -> None:
        self._env.setParam("OutputFlag", 1)

    def run(self, model: Model[float]) -> Result:
        native = self._gurobi.Model(env=self._env)
        try:
            columns, entries = self._load(native, model)
            native.optimize()
            code, dropped = native.Status, entries - native.NumNZs
            status = _STATUSES.get(code, Status.ERROR)
            message = f"Gurobi status {code}" if status is Status.ERROR else ""
            if not native.SolCount:
                return Result(status, message=message, dropped=dropped)
            values = [column.X for column in columns]
            return Result(status, values, native.ObjVal, 0.0, message, dropped)
        except self._gurobi.GurobiError as error:
            if error.errno == _LICENCE_TOO_SMALL:
                raise Unsupported("the model is too large for this Gurobi licence") from error
            raise
        finally:
            native.dispose()

    def run_file(self, path: Path) -> FileResult:
        try:
            native = self._gurobi.read(str(path), env=self._env)
        except self._gurobi.GurobiError as error:
            raise Unsupported(f"gurobi's reader refuses the file: {error}") from None
        with native:
            native.optimize()
            status = _STATUSES.get(native.Status, Status.ERROR)
            message = f"Gurobi status {native.Status}" if status is Status.ERROR else ""
            if not native.SolCount:
                return FileResult(status, message=message)
            return FileResult(status, {v.VarName: v.X for v in native.getVars()}, message)

    def _load(self, native: Any, model: Model[float]) -> tuple[list[Any], int]:
        expression = self._gurobi.LinExpr
        columns = [
            native.addVar(lower, upper, cost, _TYPES[kind])
            for (_, lower, upper, kind), cost in zip(model.variables, model.costs, strict=True)
        ]
        if model.maximize:
            native.ModelSense = -1
        if model.offset:
            native.ObjCon = model.offset
        entries = 0
        for row in model.rows:
            body = expression(row.coefficients, [columns[j] for j in row.columns])
            # A range becomes two rows, because Gurobi's own ranges add a column.
            for sense, side in row.sides():
                native.addLConstr(body, sense[0], side)
                entries += len(row.columns) - row.coefficients.count(0.0)
        for switch, active, row in model.indicators:
            body = expression(row.coefficients, [columns[j] for j in row.columns])
            for sense, side in row.sides():
                native.addGenConstrIndicator(columns[switch], bool(active), body, sense[0], side)
        for sos in model.sos:
            native.addSOS(sos.order, [columns[j] for j in sos.columns], list(sos.weights))
        return columns, entries

    def close(self) -> None:
        self._env.dispose()


ADAPTER = Gurobi
