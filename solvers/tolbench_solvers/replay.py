"""Solves a model as whoever receives a bug report would: from a file, by the solver's reader."""

import tempfile
from math import fsum
from operator import mul
from pathlib import Path

from tolbench_solvers.errors import Unsupported
from tolbench_solvers.formats.writers import write_lp, write_mps, written_names
from tolbench_solvers.model import Model
from tolbench_solvers.result import Result, Status
from tolbench_solvers.solver import Solver

FORMATS = ("mps", "lp")


def exported_text(model: Model[float], file_format: str) -> str:
    """Some bugs vanish when a range becomes two rows, so MPS format keeps it. LP format cannot."""
    return write_mps(model, ranges=True) if file_format == "mps" else write_lp(model)


def solve_as_file(handle: Solver, model: Model[float], file_format: str) -> Result:
    """Close `handle` afterwards. Raises `Unsupported` if the solver cannot read the file."""
    result = _run(handle, model, file_format)
    if result.status is Status.UNBOUNDED:
        # The status only asserts a ray; whether any point exists takes a second solve.
        check = _run(handle, model._replace(costs=(0.0,) * len(model.costs)), file_format)
        if check.status is not Status.OPTIMAL:
            return Result(check.status, message=check.message)
    return result


def _run(handle: Solver, model: Model[float], file_format: str) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model.{file_format}")
        path.write_text(exported_text(model, file_format), encoding="utf-8")
        try:
            status, by_name, message = handle.run_file(path)
        except Unsupported:
            raise
        except Exception as error:
            return Result(Status.ERROR, message=str(error) or type(error).__name__)
    if by_name is None:
        return Result(status, message=message)
    names = written_names(model)
    if missing := [name for name in names if name not in by_name]:
        raise Unsupported(f"{handle.name}'s reader lost the column {missing[0]}")
    values = [by_name[name] for name in names]
    # Readers differ on the sign of the objective's constant, so the objective is taken from here.
    objective = fsum([model.offset, *map(mul, model.costs, values)])
    return Result(status, values, objective, message=message)
