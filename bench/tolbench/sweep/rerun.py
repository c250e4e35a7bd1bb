"""Solves a stored case again on a fresh handle, and gathers what its reproducer shows."""

from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.checker import Checker
from tolbench.errors import InputError
from tolbench.exact.points import Point
from tolbench.inputs.model_file import model_text, parse_model
from tolbench.partition.case import Case, CaseModel, build
from tolbench.partition.core import point_in
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.intervals import read_consequence
from tolbench.partition.probes import is_probe
from tolbench.results.case_rows import record_in_worker
from tolbench.results.files import CASES, MODELS
from tolbench.results.record import Record
from tolbench.results.stored_run import StoredRun
from tolbench.runtime.discovery import SolverInfo
from tolbench.runtime.pool import Pool
from tolbench.sweep.model_cases import EXACT_SECONDS, ModelCase, sweep_verdict
from tolbench_solvers import Model, Result, Setting, Status


class Rerun(NamedTuple):
    fresh: Record
    model: Model[float]
    shown: Result
    """The answer that the reproducer describes."""
    better: tuple[mpq, ...] | None = None
    """An exactly feasible solution to compare it with."""
    checked: Model[float] | None = None
    """The part of `model` that `shown` has values for, if that is not all of it."""


def has_recurred(recorded: Record, fresh: Record) -> bool:
    return (fresh.verdict, fresh.chosen) == (recorded.verdict, recorded.chosen)


def stored_case(run: StoredRun, record: Record) -> Case:
    split = record.split.validated()
    lure = read_consequence(record.lure)
    known = record.encoding in ENCODINGS and is_probe(record.probe)
    if not known or lure not in range(len(split.pieces)):
        raise InputError(
            f"{run.folder / CASES}: unknown encoding, probe or lure in {record.case_id}"
        )
    return Case(
        formulation=record.formulation,
        encoding=record.encoding,
        probe=record.probe,
        split=split,
        at=record.at or 0.0,
        eps=record.eps or 0.0,
        delta=record.delta,
        target_name=record.target_name,
        target=record.target or 0.0,
        lure=lure or 0,
    )


def rerun_case(
    run: StoredRun, record: Record, *, pool: Pool, info: SolverInfo, setting: Setting
) -> Rerun:
    case_model = build(stored_case(run, record))
    fresh, result = record_in_worker(pool, info, setting, case_model)
    better = _intended_point(case_model)
    if has_recurred(record, fresh):
        return Rerun(fresh, case_model.model, result, better)
    recorded = _recorded_result(record, case_model)
    return Rerun(fresh, case_model.model, recorded, better, checked=case_model.core.model)


def _intended_point(case_model: CaseModel) -> Point | None:
    """x at the target with the right consequence, if the doubles allow it exactly."""
    core = case_model.core
    for consequence in case_model.expected:
        if point := point_in(core, core.model, case_model.case.target, consequence):
            return point
    return None


def _recorded_result(record: Record, case_model: CaseModel) -> Result:
    """cases.csv keeps x and the selectors, but not a probe's own variables."""
    status = Status(record.status) if record.status in tuple(Status) else Status.ERROR
    values = None
    if record.x is not None:
        values = [record.values.get(v.name, 0.0) for v in case_model.core.model.variables]
    return Result(status, values, record.objective)


def stored_model(run: StoredRun, record: Record) -> Model[mpq]:
    digest = run.manifest.models.get(record.model, "")
    path = run.folder / MODELS / ModelCase(record.model, digest, "").stored_name
    if not digest.isalnum() or not path.is_file():
        raise InputError(f"{run.folder} has no copy of {record.model}; audit the file itself")
    return parse_model(model_text(path), record.model)


def rerun_model(
    run: StoredRun, record: Record, *, pool: Pool, info: SolverInfo, setting: Setting
) -> Rerun:
    checker = Checker(stored_model(run, record), pool, EXACT_SECONDS)
    answer = checker.solve(info.name, setting, info.tolerances_under(setting))
    (judged,), reference = checker.judge([answer])
    fresh = record._replace(verdict=sweep_verdict(judged))
    # The recorded integer values are not kept, so the script checks for the fresh answer.
    return Rerun(fresh, checker.model.as_doubles(), answer.result, reference.point)
