"""Writes a reproducer's files."""

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.errors import InputError
from tolbench.exact.points import is_point, rounded_point
from tolbench.exact.residuals import Residual, as_loaded, residuals, uncertainty_of
from tolbench.output.files import write_atomically
from tolbench.output.markup import Templates
from tolbench.runtime.pool import Caller
from tolbench.runtime.releases import adapter_of, family, requirement_of
from tolbench.runtime.solve import solve_in_worker
from tolbench_solvers import Model, Parameter, Result, Setting, Status, Tolerances, Unsupported
from tolbench_solvers.model import INTEGRAL_KINDS
from tolbench_solvers.replay import FORMATS, exported_text
from tolbench_solvers.script import standalone_script

_TEMPLATES = Templates("tolbench.output")
_MOST_SHOWN = 50

_ResidualRow = tuple[str, str, str, str, str, str]


class Reproducer(NamedTuple):
    """`result` is the answer in question. Its values may stop short of the model's last columns."""

    solver: str
    version: str
    setting: Setting
    parameters: Mapping[str, Parameter]
    tolerances: Tolerances
    model: Model[float]
    result: Result
    better: Sequence[mpq] | None = None
    """An exactly feasible point to compare the answer with."""
    checked: Model[float] | None = None
    """The part of `model` that `result` has values for, if that is not all of it."""


class Replay(NamedTuple):
    """What came of loading one exported file with the solver's own reader."""

    file: str
    recurs: bool
    status: str = ""
    obstacle: str = ""
    """Why it could not be tried."""


def check_free(folder: Path) -> None:
    if not folder.exists():
        return
    if not folder.is_dir() or any(folder.iterdir()):
        raise InputError(f"{folder} already exists and is not an empty folder; choose another")


def write_reproducer(
    folder: Path, reproducer: Reproducer, paragraphs: Sequence[str], caller: Caller
) -> list[Replay]:
    """Each model file is first solved through the solver's own reader, and the README says how."""
    replays = [_replay(caller, reproducer, file_format) for file_format in FORMATS]
    page = _TEMPLATES.render(
        "reproducer.md", **page_values(reproducer), paragraphs=paragraphs, replays=replays
    )
    files = {**common_files(reproducer), "README.md": page}
    solver = adapter_of(reproducer.solver)
    if solver.script:
        files["repro.py"] = standalone_script(
            solver,
            reproducer.parameters,
            reproducer.model,
            reproducer.result,
            version=reproducer.version,
        )
    write_files(folder, files)
    return replays


def common_files(reproducer: Reproducer) -> dict[str, str]:
    files = {f"model.{suffix}": exported_text(reproducer.model, suffix) for suffix in FORMATS}
    files["parameters.json"] = json.dumps(dict(reproducer.parameters), indent=1) + "\n"
    return files


def write_files(folder: Path, files: Mapping[str, str]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        write_atomically(folder / name, text)


def page_values(reproducer: Reproducer) -> dict[str, object]:
    """What the template reproducer.md needs, besides its `paragraphs` and `replays`."""
    model = reproducer.model
    values = reproducer.result.values
    return {
        "b": reproducer,
        "name": family(reproducer.solver),
        "requirement": requirement_of(reproducer.solver, reproducer.version),
        "scripted": bool(adapter_of(reproducer.solver).script),
        "values": list(_values(model, values or (), reproducer.better)),
        "has_better": reproducer.better is not None,
        "tables": _residual_tables(reproducer.checked or model, values, reproducer.tolerances),
        "most": _MOST_SHOWN,
    }


def _replay(caller: Caller, reproducer: Reproducer, file_format: str) -> Replay:
    file = f"model.{file_format}"
    try:
        again = solve_in_worker(
            caller,
            reproducer.model,
            solver=reproducer.solver,
            setting=reproducer.setting,
            tolerances=reproducer.tolerances,
            as_file=file_format,
        ).result
    except Unsupported as reason:
        return Replay(file, recurs=False, obstacle=str(reason))
    return Replay(file, _is_the_same(reproducer, again), str(again.status))


def _is_the_same(reproducer: Reproducer, again: Result) -> bool:
    """As in repro.py: the same status, and at an optimum the same rounded integers."""
    recorded = reproducer.result
    if again.status is not recorded.status:
        return False
    if again.status is not Status.OPTIMAL:
        return True
    if not is_point(again.values, reproducer.model):
        return False
    columns = zip(reproducer.model.variables, recorded.values or (), again.values, strict=False)
    return all(round(old) == round(new) for v, old, new in columns if v.kind in INTEGRAL_KINDS)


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
