"""`list_solvers`: which solvers can run here."""

from tolbench.runtime.discovery import SolverInfo, ask_solver
from tolbench.runtime.pool import Pool
from tolbench_solvers import SETTINGS, solver_names


def list_solvers() -> list[SolverInfo]:
    """Ask every registered solver whether it can run.

    Returns:
        For each, its default tolerances or the reason that it cannot run.
    """
    with Pool() as pool:
        return [ask_solver(pool, name, [SETTINGS["default"]]) for name in solver_names()]
