"""Writes a reproducer's files."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.errors import InputError
from tolbench.exact.points import is_point, rounded_point
from tolbench.exact.residuals import Residual, as_loaded, residuals, uncertainty_of
from tolbench.output.files import write_atomically
from tolbench.output.markup import Templates
from tolbench.runtime.releases import adapter_of, family
from tolbench_solvers import Model, Parameter, Result, Solver, Tolerances
from tolbench_solvers.formats import write_lp, write_mps
from tolbench_solvers.script import standalone_script

_TEMPLATES = Templates("tolbench.output")
_MOST_SHOWN = 50
_PACKAGE_IN_VERSION = re.compile(r"\((?!built |commit )([\w-]+) (\d[\w.]*)")
"""A solver's version may name its package and that package's release, in parentheses."""

_ResidualRow = tuple[str, str, str, str, str, str]


class Reproducer(NamedTuple):
    """`result` is the answer in question. Its values may stop short of the model's last columns."""

    solver: str
    version: str
    parameters: Mapping[str, Parameter]
    tolerances: Tolerances
    model: Model[float]
    result: Result


def check_free(folder: Path) -> None:
    if not folder.exists():
        return
    if not folder.is_dir() or any(folder.iterdir()):
        raise InputError(f"{folder} already exists and is not an empty folder; choose another")


def write_reproducer(
    folder: Path,
    reproducer: Reproducer,
    paragraphs: Sequence[str],
    *,
    better: Sequence[mpq] | None = None,
    checked: Model[float] | None = None,
) -> None:
    """`better` is an exactly feasible point. Residuals are those of `checked`, or of the model."""
    model = reproducer.model
    result = reproducer.result
    solver = adapter_of(reproducer.solver)
    page = _TEMPLATES.render(
        "reproducer.md",
        b=reproducer,
        name=family(reproducer.solver),
        requirement=_requirement(solver, reproducer),
        scripted=bool(solver.script),
        paragraphs=paragraphs,
        values=list(_values(model, result.values or (), better)),
        has_better=better is not None,
        tables=_residual_tables(checked or model, result.values, reproducer.tolerances),
        most=_MOST_SHOWN,
    )
    files = {
        "model.lp": write_lp(model),
        "model.mps": write_mps(model),
        "parameters.json": json.dumps(dict(reproducer.parameters), indent=1) + "\n",
        "README.md": page,
    }
    if solver.script:
        files["repro.py"] = standalone_script(
            solver, reproducer.parameters, model, result, version=reproducer.version
        )
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        write_atomically(folder / name, text)


def _requirement(solver: type[Solver], reproducer: Reproducer) -> str:
    """What pip must install for the same release; empty if no package brought it."""
    if named := _PACKAGE_IN_VERSION.search(reproducer.version):
        return f"{named[1]}=={named[2]}"
    _, _, release = reproducer.solver.partition("@")
    if release:
        return f"{solver.package}=={release}"
    if "(" in reproducer.version:
        return ""
    try:
        return f"{solver.package}=={metadata.version(solver.package)}"
    except (metadata.PackageNotFoundError, ValueError):
        return ""


def _residual_tables(
    model: Model[float], values: Sequence[float] | None, tolerances: Tolerances
) -> list[tuple[str, list[_ResidualRow]]]:
    """Each table has a title. There are none if the solver returned no solution."""
    if values is None or not is_point(values, model):
        return []
    loaded = as_loaded(model, tolerances)
    uncertainty = uncertainty_of(model, tolerances)
    as_returned = residuals(loaded, list(map(mpq, values)), tolerances, uncertainty)
    once_rounded = residuals(loaded, rounded_point(model, values), tolerances)
    return [
        ("As returned", _worst(as_returned)),
        ("With the integers rounded", _worst(once_rounded)),
    ]


def _worst(found: list[Residual]) -> list[_ResidualRow]:
    worst_first = sorted(found, key=lambda residual: residual.excess, reverse=True)
    return [
        (
            residual.kind,
            residual.name,
            f"{float(residual.violation):.6g}",
            f"{float(residual.tolerance):.6g}",
            "no" if residual.excess > 1 else "yes",
            str(residual.violation),
        )
        for residual in worst_first[:_MOST_SHOWN]
    ]


def _values(
    model: Model[float], values: Sequence[float], better: Sequence[mpq] | None
) -> Iterator[tuple[str, str, str]]:
    """Each variable's name, returned value and better value. A large model's zeros are left out."""
    small = len(model.variables) <= _MOST_SHOWN
    for column, variable in enumerate(model.variables):
        returned = values[column] if column < len(values) else None
        exact = better[column] if better and column < len(better) else None
        if returned is None and exact is None:
            continue
        if small or returned or exact:
            yield variable.name, _cell(returned), _cell(exact)


def _cell(value: object) -> str:
    return "" if value is None else str(value)
