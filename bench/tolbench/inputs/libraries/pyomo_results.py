"""What a solve returned, in each of Pyomo's three solver interfaces."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from tolbench.inputs.libraries.options import among_options, solver_in
from tolbench.inputs.parameter_file import Parameters
from tolbench_solvers import Status

_CLAIMS = {
    "optimal": Status.OPTIMAL,
    "convergenceCriteriaSatisfied": Status.OPTIMAL,
    **dict.fromkeys(
        ("infeasible", "provenInfeasible", "infeasibleOrUnbounded", "unbounded"),
        Status.INFEASIBLE_OR_UNBOUNDED,
    ),
}
"""Its interfaces do not all tell the last three apart."""


class Outcome(NamedTuple):
    status: Status
    ends: tuple[object, object]
    """The incumbent's objective and the bound, in either order."""
    values: Callable[[], Iterable[tuple[Any, float]]]
    """The variables with the solver's values, where the result still has them."""
    parameters: Parameters = Parameters("", {})


def outcome_of(result: Any) -> Outcome | None:
    """None if `result` is no such thing."""
    kinds = {f"{kind.__module__}.{kind.__name__}" for kind in type(result).__mro__}
    if "pyomo.opt.results.results_.SolverResults" in kinds:
        ends = result.problem.lower_bound, result.problem.upper_bound
        return Outcome(_status(result.solver.termination_condition), ends, lambda: _kept(result))
    if "pyomo.contrib.appsi.base.Results" in kinds:
        ends = result.best_feasible_objective, result.best_objective_bound
        return Outcome(_status(result.termination_condition), ends, lambda: _loadable(result))
    if "pyomo.contrib.solver.common.results.Results" in kinds:
        options = getattr(result.solver_config, "solver_options", None) or {}
        return Outcome(
            _status(result.termination_condition),
            (result.incumbent_objective, result.objective_bound),
            lambda: _loadable(result),
            among_options(solver_in(result.solver_name), options),
        )
    return None


def _status(condition: Any) -> Status:
    return _CLAIMS.get(getattr(condition, "name", str(condition)), Status.FEASIBLE)


def _kept(result: Any) -> list[tuple[Any, float]]:
    """The oldest interface keeps the values in its result only under `load_solutions=False`."""
    symbols = getattr(result, "_smap", None)
    if not len(result.solution) or symbols is None:
        return []
    entries = result.solution(0).variable.items()
    return [(symbols.bySymbol[s], entry["Value"]) for s, entry in entries if s in symbols.bySymbol]


def _loadable(result: Any) -> list[tuple[Any, float]]:
    loader = result.solution_loader
    try:
        return list((getattr(loader, "get_vars", None) or loader.get_primals)().items())
    except Exception:  # Each interface has its own error for a result that a later solve outdated.
        return []
