"""`reproduce`: re-solve one case of a results folder on a fresh handle, and export it."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.checker import Checker
from tolbench.errors import InputError
from tolbench.exact.points import Point
from tolbench.inputs.model_file import model_text, parse_model
from tolbench.output.reproducer import Reproducer, check_free, write_reproducer
from tolbench.partition.case import Case, CaseModel, build
from tolbench.partition.core import point_in
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.intervals import read_consequence
from tolbench.partition.probes import PROBES
from tolbench.partition.split import Split
from tolbench.results.case_rows import record_in_worker
from tolbench.results.files import CASES, MANIFEST, MODELS
from tolbench.results.record import Record
from tolbench.results.stored_run import StoredRun
from tolbench.results.wording import explain
from tolbench.runtime.discovery import SolverInfo, find_solvers
from tolbench.runtime.pool import Pool
from tolbench.runtime.releases import family
from tolbench.sweep.model_cases import EXACT_SECONDS, ModelCase, sweep_verdict
from tolbench.verdicts import Verdict
from tolbench_solvers import Model, Result, Setting, Status, Unsupported


@dataclass(frozen=True)
class Reproduction:
    """`recurred` is whether a fresh handle gave the recorded verdict, and consequence, again."""

    folder: Path
    recorded: Record
    fresh_verdict: str
    recurred: bool
    summary: str


class _Rerun(NamedTuple):
    fresh: Record
    model: Model[float]
    shown: Result
    better: tuple[mpq, ...] | None = None
    checked: Model[float] | None = None


def reproduce(folder: str | Path, case_id: str, out: str | Path) -> Reproduction:
    """Solve one stored case again on a fresh handle, and export it for a bug report.

    Args:
        folder: The results folder.
        case_id: The case's id in cases.csv.
        out: A new or empty folder for the reproducer.

    Returns:
        The reproducer's folder, and whether the recorded answer recurred.

    Raises:
        InputError: There is no such case, its solver cannot run here, or `out` is taken.
        OSError: A file cannot be written.
    """
    run, target = StoredRun.open(folder), Path(out)
    wanted = case_id.strip().lower()
    record = next((r for r in run.records() if r.case_id == wanted), None)
    if record is None:
        raise InputError(f"{run.folder / CASES} has no case {case_id!r}")
    return reproduce_record(run, record, target)


def reproduce_record(run: StoredRun, record: Record, target: Path) -> Reproduction:
    if (setting := run.manifest.settings.get(record.setting)) is None:
        raise InputError(f"{run.folder / MANIFEST} has no setting {record.setting!r}")
    check_free(target)
    with Pool() as pool:
        (info,) = find_solvers(pool, [record.solver], [setting])
        try:
            rerun = (_rerun_model if record.model else _rerun_case)(
                run, record, info, setting, pool
            )
        except Unsupported as reason:
            raise InputError(f"case {record.case_id} cannot run here: {reason}") from None
    recurred = _recurred(record, rerun.fresh)
    summary = _summary(record, rerun.fresh, info.version)
    tolerances, parameters = info.tolerances[setting.name], info.parameters[setting.name]
    reproducer = Reproducer(
        info.name, info.version, parameters, tolerances, rerun.model, rerun.shown
    )
    write_reproducer(target, reproducer, [explain(record), summary], rerun.better, rerun.checked)
    return Reproduction(target, record, str(rerun.fresh.verdict), recurred, summary)


def _recurred(recorded: Record, fresh: Record) -> bool:
    return (fresh.verdict, fresh.chosen) == (recorded.verdict, recorded.chosen)


def _summary(recorded: Record, fresh: Record, version: str) -> str:
    what = "answer" if recorded.verdict == Verdict.CORRECT else "failure"
    handle = f"a fresh {family(recorded.solver)} {version} handle"
    if version != recorded.solver_version:
        handle += f" (it was recorded on {recorded.solver_version})"
    if _recurred(recorded, fresh):
        return f"The {what} recurred on {handle}."
    chose = f", choosing {fresh.chosen}" if fresh.chosen else ""
    return f"The {what} does not recur on {handle}: the verdict there is {fresh.verdict}{chose}."


def _rerun_case(
    run: StoredRun, record: Record, info: SolverInfo, setting: Setting, pool: Pool
) -> _Rerun:
    split, lure = Split.checked(*record.split), read_consequence(record.lure)
    known = record.encoding in ENCODINGS and record.probe in PROBES
    if not known or lure not in range(len(split.pieces)):
        raise InputError(
            f"{run.folder / CASES}: unknown encoding, probe or lure in {record.case_id}"
        )
    case = Case(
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
    case_model = build(case)
    fresh, result = record_in_worker(pool, info, setting, case_model)
    better = _intended_point(case_model)
    if _recurred(record, fresh):
        return _Rerun(fresh, case_model.model, result, better)
    return _Rerun(
        fresh, case_model.model, _recorded_result(record, case_model), better, case_model.core.model
    )


def _intended_point(case_model: CaseModel) -> Point | None:
    """x at the target with the right consequence, if the doubles allow it exactly."""
    core, target = case_model.core, case_model.case.target
    points = (point_in(core, core.model, target, k) for k in case_model.expected)
    return next(filter(None, points), None)


def _recorded_result(record: Record, case_model: CaseModel) -> Result:
    """cases.csv keeps x and the selectors, but not a probe's own variables."""
    status = Status(record.status) if record.status in tuple(Status) else Status.ERROR
    values = None
    if record.x is not None:
        values = [record.values.get(v.name, 0.0) for v in case_model.core.model.variables]
    return Result(status, values, record.objective)


def _rerun_model(
    run: StoredRun, record: Record, info: SolverInfo, setting: Setting, pool: Pool
) -> _Rerun:
    digest = run.manifest.models.get(record.model, "")
    path = run.folder / MODELS / ModelCase(record.model, digest, "").stored_name
    if not digest.isalnum() or not path.is_file():
        raise InputError(f"{run.folder} has no copy of {record.model}; audit the file itself")
    checker = Checker(parse_model(model_text(path), record.model), pool, EXACT_SECONDS)
    answer = checker.solve(info.name, setting, info.tolerances_under(setting))
    (judged,), reference = checker.judge([answer])
    fresh = record._replace(verdict=sweep_verdict(judged))
    # The recorded integer values are not kept, so the script checks for the fresh answer.
    return _Rerun(fresh, checker.model.as_doubles(), answer.result, reference.point)
