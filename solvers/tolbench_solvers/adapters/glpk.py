"""GLPK, through swiglpk (the `glpk` extra). Both are under the GPL."""

from math import ceil, floor, inf, isfinite
from pathlib import Path
from typing import Any

from tolbench_solvers.documented import Documented, Limit
from tolbench_solvers.errors import Unsupported
from tolbench_solvers.model import Kind, Model
from tolbench_solvers.result import FileResult, Result, Status
from tolbench_solvers.setting import Parameter, Setting, Tolerances
from tolbench_solvers.solver import Solver

_LARGEST_INT = 2**31 - 1
_SWITCHES = "presolve binarize gmi_cuts mir_cuts cov_cuts clq_cuts fp_heur ps_heur sr_heur"
# GLPK aborts the process on an illegal value, so every field that may be set has its range here.
_RANGES: dict[str, tuple[float, float]] = {
    "tol_int": (1e-300, 0.5),
    "tol_obj": (1e-300, 0.5),
    "mip_gap": (0.0, 1e300),
    "tm_lim": (0, _LARGEST_INT),
    "br_tech": (1, 5),
    "bt_tech": (1, 4),
    "pp_tech": (0, 2),
    **dict.fromkeys(_SWITCHES.split(), (0, 1)),
}
_DOCUMENTED = Documented(
    row=Limit(1e-7),
    integrality=Limit(1e-5, "tol_int"),
    optimality=Limit(1e-7),
    relative_gap=Limit(0.0, "mip_gap"),
    absolute_gap=Limit(0.0),
    rounds_integers=True,
    pruning=Limit(1e-7, "tol_obj"),
)

_SCRIPT = """
from math import ceil, floor
import swiglpk as glp

def solve():
    glp.glp_term_out(0)
    problem, options, simplex = glp.glp_create_prob(), glp.glp_iocp(), glp.glp_smcp()
    glp.glp_init_iocp(options)
    glp.glp_init_smcp(simplex)
    for name, value in PARAMETERS.items():
        setattr(options, name, value)
    def sides(lo, up):
        return 5 if lo == up else 1 + (lo != -inf) + 2 * (up != inf), lo, up
    for _, lo, up, kind, cost in VARIABLES:
        j = glp.glp_add_cols(problem, 1)
        if kind != "continuous":
            glp.glp_set_col_kind(problem, j, glp.GLP_IV)
            lo, up = lo if lo == -inf else ceil(lo), up if up == inf else floor(up)
        glp.glp_set_col_bnds(problem, j, *sides(lo, up))
        glp.glp_set_obj_coef(problem, j, cost)
    glp.glp_set_obj_dir(problem, glp.GLP_MAX if MAXIMIZE else glp.GLP_MIN)
    glp.glp_set_obj_coef(problem, 0, OFFSET)
    for _, terms, lo, up in ROWS:
        i = glp.glp_add_rows(problem, 1)
        index, entries = glp.intArray(len(terms) + 1), glp.doubleArray(len(terms) + 1)
        for k, (j, entry) in enumerate(terms.items(), 1):
            index[k], entries[k] = j + 1, entry
        glp.glp_set_mat_row(problem, i, len(terms), index, entries)
        glp.glp_set_row_bnds(problem, i, *sides(lo, up))
    if not options.presolve:
        simplex.tm_lim = options.tm_lim
        glp.glp_simplex(problem, simplex)
        if glp.glp_get_status(problem) in (4, 6):
            return {4: "infeasible", 6: "unbounded"}[glp.glp_get_status(problem)], None
    if code := glp.glp_intopt(problem, options):
        names = {9: "timeout", 10: "infeasible", 11: "infeasible or unbounded"}
        return names.get(code, "error"), None
    if glp.glp_mip_status(problem) != glp.GLP_OPT:
        return "infeasible", None
    return "optimal", [glp.glp_mip_col_val(problem, j + 1) for j in range(len(VARIABLES))]
"""


class Glpk(Solver):
    name = "glpk"
    package = "swiglpk"
    title = "GLPK"
    documented = _DOCUMENTED
    publishable = True
    script = _SCRIPT

    @classmethod
    def version(cls) -> str:
        import swiglpk

        return f"{swiglpk.glp_version()} (swiglpk {super().version()})"

    def translate(self, setting: Setting) -> dict[str, Parameter]:
        for asked, lacking in (
            (setting.careful, "numeric-care switches"),
            (setting.feas_tol is not None, "setting for a MIP's row tolerance"),
            (setting.seed is not None, "random seed"),
        ):
            if asked:
                raise Unsupported(f"glpk has no {lacking}")
        wanted: dict[str, Parameter | None] = {
            "mip_gap": 0.0,
            "tm_lim": min(ceil(1000 * setting.time_limit), _LARGEST_INT),
            # The library leaves it off, but glpsol, which PuLP and Pyomo run, turns it on.
            "presolve": int(setting.presolve),
            "tol_int": setting.int_tol,
        }
        return {name: value for name, value in wanted.items() if value is not None}

    def open(self) -> None:
        import swiglpk

        self._glp: Any = swiglpk
        swiglpk.glp_term_out(swiglpk.GLP_OFF)
        self._options: Any = swiglpk.glp_iocp()
        swiglpk.glp_init_iocp(self._options)

    def set_parameter(self, name: str, value: Parameter) -> Parameter:
        if name not in _RANGES:
            raise ValueError(f"choose from {', '.join(_RANGES)}")
        least, most = _RANGES[name]
        if isinstance(value, str) or not least <= value <= most:
            raise ValueError(f"it must be from {least:g} to {most:g}")
        setattr(self._options, name, type(least)(value))
        kept: Parameter = getattr(self._options, name)
        return kept

    def tolerances(self) -> Tolerances:
        return _DOCUMENTED.tolerances({"tol_int": self._options.tol_int})

    def optimality_tolerance(self) -> float:
        return _DOCUMENTED.optimality.default

    def show_log(self) -> None:
        self._glp.glp_term_out(self._glp.GLP_ON)

    def run(self, model: Model[float]) -> Result:
        problem = self._glp.glp_create_prob()
        try:
            if not self._load(problem, model):
                return Result(Status.INFEASIBLE)
            return self._optimize(problem, len(model.variables))
        finally:
            self._glp.glp_delete_prob(problem)

    def run_file(self, path: Path) -> FileResult:
        glp = self._glp
        problem = glp.glp_create_prob()
        try:
            if path.suffix == ".lp":
                failed = glp.glp_read_lp(problem, None, str(path))
            else:
                failed = glp.glp_read_mps(problem, glp.GLP_MPS_FILE, None, str(path))
            if failed:
                raise Unsupported("glpk's reader refuses the file")
            width = glp.glp_get_num_cols(problem)
            result = self._optimize(problem, width)
            if result.values is None:
                return FileResult(result.status, message=result.message)
            names = [glp.glp_get_col_name(problem, j + 1) for j in range(width)]
            values = dict(zip(names, result.values, strict=True))
            return FileResult(result.status, values, result.message)
        finally:
            glp.glp_delete_prob(problem)

    def _load(self, problem: Any, model: Model[float]) -> bool:
        """False if two bounds cross, which GLPK takes for an error."""
        glp, holds = self._glp, True

        def sides(lower: float, upper: float) -> tuple[int, float, float]:
            nonlocal holds
            holds = holds and lower <= upper
            by_ends = (glp.GLP_FR, glp.GLP_LO, glp.GLP_UP, glp.GLP_DB)
            kind = glp.GLP_FX if lower == upper else by_ends[(lower != -inf) + 2 * (upper != inf)]
            return kind, lower, upper

        glp.glp_set_obj_dir(problem, glp.GLP_MAX if model.maximize else glp.GLP_MIN)
        glp.glp_set_obj_coef(problem, 0, model.offset)
        for (_, lower, upper, kind), cost in zip(model.variables, model.costs, strict=True):
            column = glp.glp_add_cols(problem, 1)
            if kind is not Kind.CONTINUOUS:
                glp.glp_set_col_kind(problem, column, glp.GLP_IV)
                # It refuses an integer whose bounds are not whole.
                lower = lower if lower == -inf else ceil(lower)
                upper = upper if upper == inf else floor(upper)
            glp.glp_set_col_bnds(problem, column, *sides(float(lower), float(upper)))
            glp.glp_set_obj_coef(problem, column, cost)
        size = len(model.variables) + 1
        index, entries = glp.intArray(size), glp.doubleArray(size)
        for name, columns, coefficients, lower, upper in model.rows:
            if not all(map(isfinite, coefficients)):
                raise ValueError(f"row {name} has a coefficient that is not finite")
            for place, (j, entry) in enumerate(zip(columns, coefficients, strict=True), 1):
                index[place], entries[place] = j + 1, entry
            row = glp.glp_add_rows(problem, 1)
            glp.glp_set_mat_row(problem, row, len(columns), index, entries)
            glp.glp_set_row_bnds(problem, row, *sides(lower, upper))
        return holds

    def _optimize(self, problem: Any, width: int) -> Result:
        glp, code = self._glp, 0
        if not self._options.presolve:
            # Without presolve, the search needs the relaxation solved for it.
            simplex = glp.glp_smcp()
            glp.glp_init_smcp(simplex)
            simplex.tm_lim = self._options.tm_lim
            code = glp.glp_simplex(problem, simplex)
            endings = {glp.GLP_NOFEAS: glp.GLP_ENOPFS, glp.GLP_UNBND: glp.GLP_ENODFS}
            code = code or endings.get(glp.glp_get_status(problem), 0)
        code = code or glp.glp_intopt(problem, self._options)
        found = glp.glp_mip_status(problem)
        status = {
            0: Status.INFEASIBLE if found == glp.GLP_NOFEAS else Status.OPTIMAL,
            glp.GLP_EMIPGAP: Status.OPTIMAL,
            glp.GLP_ENOPFS: Status.INFEASIBLE,
            glp.GLP_ENODFS: Status.UNBOUNDED,
            glp.GLP_ETMLIM: Status.TIMEOUT,
        }.get(code, Status.ERROR)
        message = f"GLPK error {code}" if status is Status.ERROR else ""
        if found not in (glp.GLP_OPT, glp.GLP_FEAS):
            return Result(status, message=message)
        values = [glp.glp_mip_col_val(problem, j + 1) for j in range(width)]
        return Result(status, values, glp.glp_mip_obj_val(problem), 0.0, message)

    def close(self) -> None:
        self._glp.glp_term_out(self._glp.GLP_OFF)


ADAPTER = Glpk
