"""Gives each of a night's regressions a folder, with as small a model as shows it."""

import re
import shutil
from pathlib import Path
from typing import NamedTuple

from tolbench.errors import InputError
from tolbench.hunting.bug_report import MODEL
from tolbench.hunting.reduce import reduce_find
from tolbench.hunting.reduction.first_find import first_look
from tolbench.hunting.reduction.trials import Trials
from tolbench.inputs.model_file import model_text, parse_model
from tolbench.output.rows import model_lines
from tolbench.results.record import Record
from tolbench.results.stored_run import StoredRun
from tolbench.runtime.discovery import find_solvers
from tolbench.runtime.pool import Pool
from tolbench.sweep.reproduce import reproduce_record
from tolbench.sweep.rerun import stored_model
from tolbench_solvers import Unsupported

_PUBLIC = "regressions"
_PRIVATE = "regressions-private"
"""The folder for solvers whose results may not be published."""
_CASE_ID = re.compile(r"c[0-9a-f]{16}(@[\w.]+)?")
_SECONDS_TO_REDUCE = 20.0
"""For each model. A small one takes a few, and a bad release may get many wrong."""


class Export(NamedTuple):
    place: str
    """The folder within the night's, or why there is none."""
    model: list[str]
    """The model as lines to read; empty if it is too large."""


def export(home: Path, run: StoredRun, record: Record, bug_report: str = "") -> Export:
    """`bug_report` is the folder in `run` of a find that is already reduced."""
    publishable = run.manifest.solvers[record.solver].publishable
    place = Path(_PUBLIC if publishable else _PRIVATE, record.case_id)
    target = home / place
    try:
        if bug_report:
            shutil.copytree(run.folder / bug_report, target, dirs_exist_ok=True)
        elif not target.exists() and not (record.model and _reduce(run, record, target)):
            reproduce_record(run, record, target)
        model = parse_model(model_text(target / MODEL), MODEL)
    except InputError as error:
        return Export(f"none, since {error}", [])
    return Export(place.as_posix(), model_lines(model))


def clear_exports(home: Path) -> None:
    for name in (_PUBLIC, _PRIVATE):
        for path in (home / name).glob("*"):
            is_ours = _CASE_ID.fullmatch(path.name) and (path / MODEL).exists()
            if is_ours and not path.is_symlink():
                shutil.rmtree(path)


def _reduce(run: StoredRun, record: Record, target: Path) -> bool:
    """False if the failure is within tolerance, so that there is no bug to reduce."""
    setting = run.manifest.settings[record.setting]
    with Pool() as pool:
        (info,) = find_solvers(pool, [record.solver], [setting])
        trials = Trials(pool, info, setting)
        try:
            find = first_look(trials, stored_model(run, record)).find
        except Unsupported:
            return False
        if find is not None:
            reduce_find(trials, find, target, seconds=_SECONDS_TO_REDUCE)
    return find is not None
