"""HiGHS, through highspy."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, chain
from pathlib import Path
from typing import Any

from tolbench_solvers.documented import Documented, Limit
from tolbench_solvers.errors import Unsupported
from tolbench_solvers.model import SEMI_KINDS, Feature, Kind, Model, Variable
from tolbench_solvers.result import FileResult, Result, Status
from tolbench_solvers.setting import Parameter, Setting, Tolerances
from tolbench_solvers.solver import Solver

_TOLERANCE = "mip_feasibility_tolerance"
_LP_TOLERANCE = "primal_feasibility_tolerance"
"""It governs a model without integers, and has no effect on a MIP."""
_LARGEST_SEMI_BOUND = 1e5
_INTEGRALITY = dict(zip(Kind, (0, 1, 1, 2, 3), strict=True))
_STATUSES = {
    7: Status.OPTIMAL,
    8: Status.INFEASIBLE,
    9: Status.UNBOUNDED,
    10: Status.UNBOUNDED,
    13: Status.TIMEOUT,
}
_UNFINISHED = (Status.TIMEOUT, Status.ERROR)
_ROW_WISE = 2
_FEASIBLE = 2

_SCRIPT = """
import highspy

def solve():
    highs = highspy.Highs()
    for name, value in {"output_flag": False, **PARAMETERS}.items():
        assert highs.setOptionValue(name, value) == highspy.HighsStatus.kOk, name
    types = {"continuous": 0, "binary": 1, "integer": 1, "semicontinuous": 2, "semiinteger": 3}
    _, lower, upper, kinds, costs = zip(*VARIABLES)
    starts, index, entries = [], [], []
    for _, terms, _, _ in ROWS:
        starts.append(len(index))
        index += terms
        entries += terms.values()
    loaded = highs.passModel(
        len(costs), len(ROWS), len(index), 2, -1 if MAXIMIZE else 1, OFFSET, costs, lower, upper,
        [row[2] for row in ROWS], [row[3] for row in ROWS], starts, index, entries,
        [types[kind] for kind in kinds])
    if loaded == highspy.HighsStatus.kError:
        return "error", None
    highs.run()
    names = {7: "optimal", 8: "infeasible", 9: "infeasible or unbounded", 10: "unbounded",
             13: "timeout"}
    solution = highs.getSolution()
    status = names.get(int(highs.getModelStatus()), "error")
    return status, list(solution.col_value) if solution.value_valid else None
"""


class Highs(Solver):
    name = "highs"
    package = "highspy"
    title = "HiGHS"
    documented = Documented(
        row=Limit(1e-6, _TOLERANCE),
        integrality=Limit(1e-6, _TOLERANCE),
        optimality=Limit(1e-7, "dual_feasibility_tolerance"),
        relative_gap=Limit(1e-4, "mip_rel_gap"),
        absolute_gap=Limit(1e-6, "mip_abs_gap"),
        drop=Limit(1e-9, "small_matrix_value"),
        lp_row=Limit(1e-7, _LP_TOLERANCE),
    )
    features = frozenset({Feature.SEMICONTINUOUS})
    publishable = True
    script = _SCRIPT
    # Each bit turns off one rule of presolve. The first six rules cannot be turned off.
    switches = tuple({"presolve_rule_off": 1 << rule} for rule in range(6, 20))

    @classmethod
    def version(cls) -> str:
        import highspy

        # Ask the loaded library: package metadata can describe another copy on the path.
        library: Any = highspy
        return str(library.Highs().version())

    def translate(self, setting: Setting) -> dict[str, Parameter]:
        if setting.careful:
            raise Unsupported("highs has no numeric-care switches")
        wanted: dict[str, Parameter | None] = {
            "threads": 1,
            "mip_rel_gap": 0.0,
            "mip_abs_gap": 0.0,
            "time_limit": float(setting.time_limit),
            "presolve": None if setting.presolve else "off",
            _TOLERANCE: setting.shared_tolerance(f"HiGHS's {_TOLERANCE}"),
            _LP_TOLERANCE: setting.feas_tol,
            "random_seed": setting.seed,
        }
        return {name: value for name, value in wanted.items() if value is not None}

    def open(self) -> None:
        import highspy

        library: Any = highspy
        self._failed = library.HighsStatus.kError
        self._highs = library.Highs()
        self._shape: object = None
        self._highs.setOptionValue("output_flag", False)
        # The thread count is fixed per process at the first solve, until this reset.
        library.Highs.resetGlobalScheduler(True)

    def set_parameter(self, name: str, value: Parameter) -> Parameter:
        if self._highs.setOptionValue(name, value) == self._failed:
            raise ValueError("unknown option, or a value of the wrong type or out of range")
        return self._option(name)

    def _option(self, name: str) -> Parameter:
        value: Parameter = self._highs.getOptionValue(name)[1]
        return value

    def tolerances(self) -> Tolerances:
        tolerance = float(self._option(_TOLERANCE))
        return Tolerances(tolerance, tolerance, drop=float(self._option("small_matrix_value")))

    def tolerances_for(self, model: Model[float]) -> Tolerances:
        if any(variable.kind is not Kind.CONTINUOUS for variable in model.variables):
            return self.tolerances()
        return replace(self.tolerances(), row=float(self._option(_LP_TOLERANCE)))

    def optimality_tolerance(self) -> float:
        return float(self._option("dual_feasibility_tolerance"))

    def show_log(self) -> None:
        self._highs.setOptionValue("output_flag", True)

    def run(self, model: Model[float]) -> Result:
        highs = self._highs
        _, columns, coefficients, row_lower, row_upper = (
            list(zip(*model.rows, strict=True)) or [()] * 5
        )
        # Making arrays takes a tenth of a tiny solve, and a sweep's models mostly share a shape.
        if self._shape != (shape := (model.variables, columns)):
            self._shape, self._arrays = shape, _shape_arrays(*shape)
        lower, upper, integrality, starts, index = self._arrays
        entries = list(chain.from_iterable(coefficients))
        loaded = highs.passModel(
            len(model.variables),
            len(columns),
            len(entries),
            _ROW_WISE,
            -1 if model.maximize else 1,
            model.offset,
            model.costs,
            lower,
            upper,
            row_lower,
            row_upper,
            starts,
            index,
            entries,
            integrality,
        )
        if loaded == self._failed:
            raise ValueError("HiGHS refused to load the model; a coefficient may be too large")
        dropped = len(entries) - entries.count(0.0) - highs.getNumNz()
        failed = (highs.run() if integrality.any() else self._run_lp()) == self._failed
        return self._outcome(failed=failed, dropped=dropped)

    def _outcome(self, *, failed: bool, dropped: int) -> Result:
        highs = self._highs
        code = highs.getModelStatus()
        status = Status.ERROR if failed else _STATUSES.get(int(code), Status.ERROR)
        message = f"HiGHS status {code.name}" if status is Status.ERROR else ""
        solution = highs.getSolution()
        # Without a solution HiGHS hands back zeros, and on an unfinished LP an infeasible iterate.
        has_point = solution.value_valid and (
            status is Status.OPTIMAL
            or (status in _UNFINISHED and highs.getInfo().primal_solution_status == _FEASIBLE)
        )
        if not has_point:
            return Result(status, message=message, dropped=dropped)
        return Result(status, solution.col_value, highs.getObjectiveValue(), 0.0, message, dropped)

    def run_file(self, path: Path) -> FileResult:
        highs = self._highs
        if highs.readModel(str(path)) == self._failed:
            raise Unsupported("highs's reader refuses the file")
        result = self._outcome(failed=highs.run() == self._failed, dropped=0)
        if result.values is None:
            return FileResult(result.status, message=result.message)
        values = dict(zip(highs.getLp().col_names_, result.values, strict=True))
        return FileResult(result.status, values, result.message)

    def _run_lp(self) -> Any:
        """For an LP, the limit applies to the handle's time so far, not to this solve's."""
        limit = float(self._option("time_limit"))
        self._highs.setOptionValue("time_limit", limit + self._highs.getRunTime())
        try:
            return self._highs.run()
        finally:
            self._highs.setOptionValue("time_limit", limit)

    def close(self) -> None:
        self._highs.clearModel()


def _shape_arrays(
    variables: Sequence[Variable[float]], columns: Sequence[Sequence[int]]
) -> list[Any]:
    import numpy

    _, lower, upper, kinds = zip(*variables, strict=True)
    for name, low, high, kind in variables:
        if kind in SEMI_KINDS and (low < 0 or high > _LARGEST_SEMI_BOUND):
            limit = f"bounds from 0 to {_LARGEST_SEMI_BOUND:,.0f}"
            raise Unsupported(
                f"highs takes a semi-continuous variable only with {limit}, unlike {name}"
            )
    starts = list(accumulate(map(len, columns), initial=0))[:-1]
    whole = [_INTEGRALITY[kind] for kind in kinds], starts, list(chain.from_iterable(columns))
    return [
        numpy.array(lower, float),
        numpy.array(upper, float),
        *(numpy.array(w, "int32") for w in whole),
    ]


ADAPTER = Highs
