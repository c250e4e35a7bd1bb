"""FICO Xpress, through its xpress package (the `xpress` extra)."""

import ctypes
import ctypes.util
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from itertools import accumulate
from pathlib import Path
from typing import Any

from tolbench_solvers.documented import Documented, Limit
from tolbench_solvers.errors import Unsupported
from tolbench_solvers.model import Feature, Kind, Model
from tolbench_solvers.result import FileResult, Result, Status
from tolbench_solvers.setting import Parameter, Setting, Tolerances
from tolbench_solvers.solver import Solver

_SENSES = {"=": "E", ">=": "G", "<=": "L"}
_STATUSES = {
    "OPTIMAL": Status.OPTIMAL,
    "INFEASIBLE": Status.INFEASIBLE,
    "UNBOUNDED": Status.UNBOUNDED,
}
_TIME_LIMIT = 1
_LICENCE_TOO_SMALL = "?120 "
_DOCUMENTED = Documented(
    row=Limit(1e-6, "feastol"),
    integrality=Limit(5e-6, "miptol"),
    optimality=Limit(1e-6, "optimalitytol"),
    relative_gap=Limit(1e-4, "miprelstop"),
    absolute_gap=Limit(0.0, "mipabsstop"),
    drop=Limit(0.0, "inputtol"),
    integrality_at_least_row=True,
)

_SCRIPT = """
import xpress

def solve():
    problem = xpress.problem()
    problem.setControl({"outputlog": 0, **PARAMETERS})
    _, lower, upper, kinds, costs = zip(*VARIABLES)
    problem.addCols(costs, [0] * (len(costs) + 1), [], [], lower, upper)
    for j, kind in enumerate(kinds):
        if kind != "continuous":
            problem.chgColType([j], ["I"])
    problem.chgObjSense(-1 if MAXIMIZE else 1)
    problem.chgObj([-1], [-OFFSET])
    for switch, active, _, terms, lo, up in [(None, 0, *row) for row in ROWS] + INDICATORS:
        for sense, side in [("E", lo)] if lo == up else [("G", lo), ("L", up)]:
            if abs(side) != inf:
                entries = list(terms), list(terms.values())
                problem.addRows([sense], [side], None, [0, len(terms)], *entries)
                if switch is not None:
                    problem.setIndicators([problem.attributes.rows - 1], [switch], [2 * active - 1])
    for order, weights in SOS:
        problem.addSets([str(order)], [0, len(weights)], list(weights), list(weights.values()))
    ending, found = problem.optimize()
    status = {"STOPPED": "timeout", "FAILED": "error"}.get(ending.name, found.name.lower())
    status = "infeasible or unbounded" if status == "unbounded" else status
    return status, problem.getSolution() if status == "optimal" else None
"""


@cache
def _maths_library() -> ctypes.CDLL | None:
    return ctypes.CDLL(ctypes.util.find_library("m")) if os.name == "posix" else None


@contextmanager
def _precision_kept() -> Iterator[None]:
    """Xpress lowers the x87 precision and leaves it so, which makes other solvers misround."""
    maths, saved = _maths_library(), ctypes.create_string_buffer(256)
    if maths:
        maths.fegetenv(saved)
    try:
        yield
    finally:
        if maths:
            maths.fesetenv(saved)


class Xpress(Solver):
    name = "xpress"
    package = "xpress"
    title = "Xpress"
    documented = _DOCUMENTED
    features = frozenset({Feature.INDICATOR, Feature.SOS})
    publishable = False
    script = _SCRIPT

    def translate(self, setting: Setting) -> dict[str, Parameter]:
        wanted: dict[str, Parameter | None] = {
            "threads": 1,
            # The cutoffs act as gaps too.
            **dict.fromkeys(("miprelstop", "mipabsstop", "miprelcutoff", "mipaddcutoff"), 0.0),
            "timelimit": float(setting.time_limit),
            "presolve": None if setting.presolve else 0,
            "feastol": setting.feas_tol,
            "miptol": setting.int_tol,
            "numericalemphasis": 2 if setting.careful else None,
            "randomseed": setting.seed,
        }
        return {name: value for name, value in wanted.items() if value is not None}

    @_precision_kept()
    def open(self) -> None:
        import xpress

        self._xpress: Any = xpress
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", xpress.LicenseWarning)
            self._problem: Any = xpress.problem()
        self._problem.setControl("outputlog", 0)

    @_precision_kept()
    def set_parameter(self, name: str, value: Parameter) -> Parameter:
        if name.lower().endswith("tol") and float(value) < 0:
            raise ValueError("a tolerance cannot be negative")  # Xpress itself takes anything.
        self._problem.setControl(name, value)
        kept: Parameter = self._problem.getControl(name)
        return kept

    def tolerances(self) -> Tolerances:
        return _DOCUMENTED.tolerances(self._problem.getControl("feastol", "miptol", "inputtol"))

    def optimality_tolerance(self) -> float:
        return float(self._problem.getControl("optimalitytol"))

    def show_log(self) -> None:
        self._problem.setControl("outputlog", 1)

    @_precision_kept()
    def run(self, model: Model[float]) -> Result:
        problem = self._problem
        try:
            dropped = self._load(model) - problem.attributes.elems
            ending, found = problem.optimize()
        except self._xpress.SolverError as error:
            if _LICENCE_TOO_SMALL in str(error):
                raise Unsupported("the model is too large for this Xpress licence") from error
            raise
        return self._outcome(ending, found, dropped=dropped)

    def _outcome(self, ending: Any, found: Any, *, dropped: int) -> Result:
        problem = self._problem
        status = _STATUSES.get(found.name, Status.ERROR)
        if ending.name == "STOPPED" and problem.attributes.stopstatus == _TIME_LIMIT:
            status = Status.TIMEOUT
        message = f"Xpress status {ending.name}, {found.name}" if status is Status.ERROR else ""
        if found.name not in ("OPTIMAL", "FEASIBLE"):
            return Result(status, message=message, dropped=dropped)
        values = list(problem.getSolution())
        return Result(status, values, problem.attributes.objval, 0.0, message, dropped)

    @_precision_kept()
    def run_file(self, path: Path) -> FileResult:
        problem = self._problem
        try:
            problem.readProb(str(path))
        except self._xpress.SolverError as error:
            raise Unsupported(f"xpress's reader refuses the file: {error}") from None
        result = self._outcome(*problem.optimize(), dropped=0)
        if result.values is None:
            return FileResult(result.status, message=result.message)
        names = problem.getNameList(self._xpress.Namespaces.COLUMN, 0, len(result.values) - 1)
        return FileResult(
            result.status, dict(zip(names, result.values, strict=True)), result.message
        )

    def _load(self, model: Model[float]) -> int:
        problem = self._problem
        problem.loadLP()
        _, lower, upper, kinds = zip(*model.variables, strict=True)
        problem.addCols(model.costs, [0] * (len(kinds) + 1), [], [], lower, upper)
        if whole := [j for j, kind in enumerate(kinds) if kind is not Kind.CONTINUOUS]:
            problem.chgColType(whole, ["I"] * len(whole))
        problem.chgObjSense(-1 if model.maximize else 1)
        problem.chgObj([-1], [-model.offset])
        guarded = [*((row, None) for row in model.rows), *((i.row, i) for i in model.indicators)]
        sides = [(row, guard, *side) for row, guard in guarded for side in row.sides()]
        entries = [entry for row, *_ in sides for entry in row.coefficients]
        if sides:
            problem.addRows(
                [_SENSES[sense] for _, _, sense, _ in sides],
                [side for *_, side in sides],
                None,
                list(accumulate((len(row.columns) for row, *_ in sides), initial=0)),
                [j for row, *_ in sides for j in row.columns],
                entries,
            )
        for place, (_, guard, _, _) in enumerate(sides):
            if guard:
                problem.setIndicators([place], [guard.switch], [2 * guard.active - 1])
        for _, order, columns, weights in model.sos:
            problem.addSets([str(order)], [0, len(columns)], list(columns), list(weights))
        return len(entries) - entries.count(0.0)

    def close(self) -> None:
        self._problem = None


ADAPTER = Xpress
