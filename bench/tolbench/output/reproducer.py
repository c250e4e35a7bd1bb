"""Writes a reproducer's files."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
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


class Reproducer(NamedTuple):
    """`result` is the answer in question. Its values may stop short of the model's last columns."""

    solver: str
    version: str
    parameters: Mapping[str, Parameter]
    tolerances: Tolerances
    model: Model[float]
    result: Result


def check_free(folder: Path) -> None:
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        raise InputError(f"{folder} already exists and is not an empty folder; choose another")


def write_reproducer(
    folder: Path,
    reproducer: Reproducer,
    paragraphs: Sequence[str],
    better: Sequence[mpq] | None = None,
    checked: Model[float] | None = None,
) -> None:
    """`better` is an exactly feasible point. Residuals are those of `checked`, or of the model."""
    model, result, solver = reproducer.model, reproducer.result, adapter_of(reproducer.solver)
    checked = checked or model
    tables = []
    if result.values is not None and is_point(result.values, checked):
        loaded = as_loaded(checked, reproducer.tolerances)
        unsure = uncertainty_of(checked, reproducer.tolerances)
        raw = list(map(mpq, result.values))
        rounded = rounded_point(checked, result.values)
        tables = [
            ("As returned", _worst(residuals(loaded, raw, reproducer.tolerances, unsure))),
            (
                "With the integers rounded",
                _worst(residuals(loaded, rounded, reproducer.tolerances)),
            ),
        ]
    page = _TEMPLATES.render(
        "reproducer.md",
        b=reproducer,
        name=family(reproducer.solver),
        requirement=_requirement(solver, reproducer),
        scripted=bool(solver.script),
        paragraphs=paragraphs,
        values=list(_values(model, result.values or (), better)),
        has_better=better is not None,
        tables=tables,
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
            solver, reproducer.parameters, model, result, reproducer.version
        )
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        write_atomically(folder / name, text)


def _requirement(solver: type[Solver], reproducer: Reproducer) -> str:
    """What pip must install for the same release; empty if no package brought it."""
    if named := re.search(r"\((?!built |commit )([\w-]+) (\d[\w.]*)", reproducer.version):
        return f"{named[1]}=={named[2]}"
    if release := reproducer.solver.partition("@")[2]:
        return f"{solver.package}=={release}"
    with suppress(metadata.PackageNotFoundError, ValueError):
        return (
            ""
            if "(" in reproducer.version
            else f"{solver.package}=={metadata.version(solver.package)}"
        )
    return ""


def _worst(found: list[Residual]) -> list[tuple[str, str, str, str, str, str]]:
    return [
        (
            r.kind,
            r.name,
            f"{float(r.violation):.6g}",
            f"{float(r.tolerance):.6g}",
            "no" if r.excess > 1 else "yes",
            str(r.violation),
        )
        for r in sorted(found, key=lambda r: r.excess, reverse=True)[:_MOST_SHOWN]
    ]


def _values(
    model: Model[float], values: Sequence[float], better: Sequence[mpq] | None
) -> Iterator[tuple[str, str, str]]:
    small = len(model.variables) <= _MOST_SHOWN
    for column, variable in enumerate(model.variables):
        returned = values[column] if column < len(values) else None
        exact = better[column] if better and column < len(better) else None
        if (returned is not None or exact is not None) and (small or returned or exact):
            yield variable.name, _cell(returned), _cell(exact)


def _cell(value: object) -> str:
    return "" if value is None else str(value)
