"""SCIP, through PySCIPOpt."""

from math import inf
from pathlib import Path
from typing import Any

from tolbench_solvers.documented import Documented, Limit
from tolbench_solvers.errors import Unsupported
from tolbench_solvers.model import Feature, Kind, Model, Row
from tolbench_solvers.result import FileResult, Result, Status
from tolbench_solvers.setting import Parameter, Setting, Tolerances
from tolbench_solvers.solver import Solver

_TOLERANCE = "numerics/feastol"
_TYPES = {Kind.CONTINUOUS: "C", Kind.BINARY: "B", Kind.INTEGER: "I"}
_STATUSES = {
    "optimal": Status.OPTIMAL,
    "infeasible": Status.INFEASIBLE,
    "unbounded": Status.UNBOUNDED,
    "inforunbd": Status.UNBOUNDED,
    "timelimit": Status.TIMEOUT,
}

_SCRIPT = """
import pyscipopt as scip

def solve():
    model = scip.Model()
    model.hideOutput()
    for name, value in PARAMETERS.items():
        if name == "setEmphasis":
            model.setEmphasis(getattr(scip.SCIP_PARAMEMPHASIS, value))
        elif name == "setPresolve":
            model.setPresolve(getattr(scip.SCIP_PARAMSETTING, value))
        else:
            model.setParam(name, value)
    x = [model.addVar("", kind[0].upper(), lo, up, cost) for _, lo, up, kind, cost in VARIABLES]
    if MAXIMIZE:
        model.setMaximize()
    model.addObjoffset(OFFSET)
    def body(terms, sign=1.0):
        return scip.Expr({scip.scip.Term(x[j]): sign * c for j, c in terms.items()})
    for _, terms, lo, up in ROWS:
        model.addCons(scip.ExprCons(body(terms), lo, up))
    for switch, active, _, terms, lo, up in INDICATORS:
        for sign, side in ((-1.0, -lo), (1.0, up)):
            if side != inf:
                row = scip.ExprCons(body(terms, sign), None, side)
                model.addConsIndicator(row, x[switch], activeone=bool(active))
    for order, weights in SOS:
        add = model.addConsSOS1 if order == 1 else model.addConsSOS2
        add([x[j] for j in weights], list(weights.values()))
    model.optimize()
    names = {"inforunbd": "infeasible or unbounded", "timelimit": "timeout"}
    status = names.get(model.getStatus(), model.getStatus())
    return status, [model.getVal(v) for v in x] if model.getNSols() else None
"""


class Scip(Solver):
    name = "scip"
    package = "pyscipopt"
    title = "SCIP"
    documented = Documented(
        row=Limit(1e-6, _TOLERANCE),
        integrality=Limit(1e-6, _TOLERANCE),
        optimality=Limit(1e-7, "numerics/dualfeastol"),
        relative_gap=Limit(0.0, "limits/gap"),
        absolute_gap=Limit(0.0, "limits/absgap"),
        drop=Limit(1e-9, "numerics/epsilon"),
        relative=True,
    )
    features = frozenset({Feature.INDICATOR, Feature.SOS})
    publishable = True
    script = _SCRIPT
    switches = (
        {"presolving/donotmultaggr": True},
        {"presolving/donotaggr": True},
        {"misc/allowstrongdualreds": False, "misc/allowweakdualreds": False},
        {"constraints/linear/maxprerounds": 0},
        {"constraints/knapsack/maxprerounds": 0},
        {"constraints/varbound/maxprerounds": 0},
        {"propagating/probing/maxprerounds": 0},
        {"propagating/maxrounds": 0, "propagating/maxroundsroot": 0},
        {"separating/maxrounds": 0, "separating/maxroundsroot": 0},
        {"conflict/enable": False},
        {"lp/presolving": False},
    )

    @classmethod
    def version(cls) -> str:
        import pyscipopt

        scip: Any = pyscipopt.Model(defaultPlugins=False)
        library = f"{scip.getMajorVersion()}.{scip.getMinorVersion()}.{scip.getTechVersion()}"
        return f"{library} (PySCIPOpt {super().version()})"

    def translate(self, setting: Setting) -> dict[str, Parameter]:
        wanted: dict[str, Parameter | None] = {
            # These two are groups of parameters, so they go first and the rest can override them.
            "setEmphasis": "NUMERICS" if setting.careful else None,
            "setPresolve": None if setting.presolve else "OFF",
            "lp/threads": 1,
            "limits/gap": 0.0,
            "limits/absgap": 0.0,
            "limits/time": float(setting.time_limit),
            "misc/catchctrlc": False,
            _TOLERANCE: setting.shared_tolerance(f"SCIP's {_TOLERANCE}"),
            "randomization/randomseedshift": setting.seed,
        }
        return {name: value for name, value in wanted.items() if value is not None}

    def open(self) -> None:
        import pyscipopt

        self._library: Any = pyscipopt
        self._scip: Any = pyscipopt.Model()
        self._scip.hideOutput()
        self._epsilon: float | None = None

    def set_parameter(self, name: str, value: Parameter) -> Parameter:
        if name == "setEmphasis":
            self._scip.setEmphasis(getattr(self._library.SCIP_PARAMEMPHASIS, str(value)))
        elif name == "setPresolve":
            self._scip.setPresolve(getattr(self._library.SCIP_PARAMSETTING, str(value)))
        else:
            self._scip.setParam(name, value)
            value = self._scip.getParam(name)
        return value

    def tolerances(self) -> Tolerances:
        tolerance = self._scip.getParam(_TOLERANCE)
        return Tolerances(tolerance, tolerance, True, self._scip.getParam("numerics/epsilon"))

    def optimality_tolerance(self) -> float:
        return float(self._scip.getParam("numerics/dualfeastol"))

    def show_log(self) -> None:
        self._scip.hideOutput(False)

    def run(self, model: Model[float]) -> Result:
        scip = self._scip
        if self._epsilon is None:
            self._epsilon = scip.getParam("numerics/epsilon")
        else:
            # Ten times cheaper than a new handle, and it keeps the parameters.
            scip.freeProb()
            scip.createProbBasic()
        columns, dropped = self._load(model, self._epsilon)
        scip.optimize()
        code = scip.getStatus()
        status = _STATUSES.get(code, Status.ERROR)
        message = f"SCIP status {code}" if status is Status.ERROR else ""
        if status is Status.UNBOUNDED or not scip.getNSols():
            return Result(status, message=message, dropped=dropped)
        best = scip.getBestSol()
        values = [best[column] for column in columns]
        return Result(status, values, scip.getSolObjVal(best), 0.0, message, dropped)

    def run_file(self, path: Path) -> FileResult:
        scip = self._scip
        try:
            scip.readProblem(str(path))
        except OSError as error:
            raise Unsupported(f"scip's reader refuses the file: {error}") from None
        scip.optimize()
        code = scip.getStatus()
        status = _STATUSES.get(code, Status.ERROR)
        message = f"SCIP status {code}" if status is Status.ERROR else ""
        if status is Status.UNBOUNDED or not scip.getNSols():
            return FileResult(status, message=message)
        best = scip.getBestSol()
        return FileResult(status, {column.name: best[column] for column in scip.getVars()}, message)

    def _load(self, model: Model[float], epsilon: float) -> tuple[list[Any], int]:
        scip, library = self._scip, self._library
        columns = [
            scip.addVar("", _TYPES[kind], lower, upper, cost)
            for (_, lower, upper, kind), cost in zip(model.variables, model.costs, strict=True)
        ]
        if model.maximize:
            scip.setMaximize()
        if model.offset:
            scip.addObjoffset(model.offset)
        terms = list(map(library.scip.Term, columns))

        def body(row: Row[float], sign: float = 1.0) -> Any:
            pairs = zip(row.columns, row.coefficients, strict=True)
            return library.Expr({terms[j]: sign * value for j, value in pairs})

        dropped = 0
        for row in model.rows:
            added = scip.addCons(library.ExprCons(body(row), row.lower, row.upper))
            # SCIP drops without a sign, so count what it kept wherever it may have.
            if min(map(abs, row.coefficients), default=inf) <= epsilon:
                dropped += len(row.columns) - row.coefficients.count(0.0) - scip.getConsNVars(added)
        for switch, active, row in model.indicators:
            # SCIP's indicators take `<=` only.
            for sign, side in ((-1.0, -row.lower), (1.0, row.upper)):
                if side != inf:
                    half = library.ExprCons(body(row, sign), None, side)
                    scip.addConsIndicator(half, columns[switch], activeone=bool(active))
        for sos in model.sos:
            add = scip.addConsSOS1 if sos.order == 1 else scip.addConsSOS2
            add([columns[j] for j in sos.columns], list(sos.weights))
        return columns, dropped

    def close(self) -> None:
        self._scip = None


ADAPTER = Scip
