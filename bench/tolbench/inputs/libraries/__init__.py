"""Live models of the modelling libraries. Each library's file is imported only when met."""

from importlib import import_module

from tolbench.errors import InputError
from tolbench.inputs.libraries.library import Library

_FILES = {
    ("pulp", "LpProblem"): "pulp",
    ("pyomo.core.base", "BlockData"): "pyomo",
    ("gurobipy", "Model"): "gurobipy",
    ("highspy", "Highs"): "highspy",
    ("pyscipopt", "Model"): "pyscipopt",
    ("linopy", "Model"): "linopy",
    ("ortools.math_opt", "Model"): "mathopt",
    ("ortools.linear_solver.pywraplp", "Solver"): "pywraplp",
}
_NAMES = "PuLP, Pyomo, gurobipy, highspy, PySCIPOpt, linopy, MathOpt or pywraplp"
_RECIPES = {
    "cvxpy": (
        'Call problem.solve(solver="SCIP"), and pass problem.solver_stats.extra_stats["model"]'
    ),
    "mip": (
        "Its own files lose digits, so build a tolbench_solvers.Model from m.vars and m.constrs, "
        "and pass {v.name: v.x for v in m.vars} as the values"
    ),
    "scipy": (
        "Build a tolbench_solvers.Model from the arguments of milp, and pass result.x by name as "
        "the values"
    ),
    "pypsa": "Pass network.model, which is a model of linopy, after network.optimize()",
    "cobra": (
        'Call swiglpk.glp_write_lp(model.solver.problem, None, "m.lp"), and pass that file with '
        "model.solver.primal_values"
    ),
}


def library_of(model: object) -> Library:
    """Raises `InputError` for an object of no library that is known."""
    for kind in type(model).__mro__:
        for (package, name), file in _FILES.items():
            if kind.__name__ == name and f"{kind.__module__}.".startswith(f"{package}."):
                library: Library = import_module(f"{__name__}.{file}").LIBRARY(model)
                return library
    kind = type(model)
    problem = f"a {kind.__module__}.{kind.__qualname__} is not a model of {_NAMES}"
    if recipe := _RECIPES.get(kind.__module__.partition(".")[0]):
        raise InputError(f"{problem}. {recipe}; docs/libraries.md has the lines to copy")
    raise InputError(f"{problem}; write it as an LP or MPS file, and pass its values by name")
