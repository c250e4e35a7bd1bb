"""The unit of work: a fixed list of cases on one new solver handle. Runs in a worker."""

import gc
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from hashlib import blake2b
from pathlib import Path
from typing import NamedTuple

from tolbench.errors import InputError
from tolbench.exact.rationals import tidy
from tolbench.partition.case import Case, CaseModel, build
from tolbench.partition.intervals import CONSEQUENCES, spell
from tolbench.partition.judge import is_point, judge
from tolbench.results.journal import Solved
from tolbench.results.record import Record, csv_text
from tolbench.runtime.discovery import SolverInfo
from tolbench.runtime.pool import Caller
from tolbench.runtime.progress_file import BETWEEN_CASES, ProgressFile
from tolbench.runtime.solve import solve_in_worker
from tolbench.sweep.model_cases import ModelCase, judge_model_case
from tolbench.verdicts import Verdict
from tolbench.version import __version__
from tolbench_solvers import Result, Setting, Solver, Status, Tolerances, Unsupported, adapter


class Batch(NamedTuple):
    number: int
    solver: str
    version: str
    setting: Setting
    tolerances: Tolerances
    cases: Sequence[Case | ModelCase]
    tolbench_version: str = __version__


class Fault(NamedTuple):
    """What became of a case that crashed or hung its worker."""

    verdict: Verdict
    message: str


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A batch's many small tuples would trigger collections that find nothing."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


@_collector_paused()
def solve_batch(batch: Batch, faults: Mapping[int, Fault], progress_path: Path) -> Solved:
    """Solve and judge `batch`. The cases in `faults` are recorded without being run again."""
    prefix = id_prefix(batch.solver, batch.setting)
    skipped: Counter[str] = Counter()
    answers: list[tuple[CaseModel, Result] | Record] = []
    # Building all, solving all and then judging all is much kinder to the CPU's caches.
    with ProgressFile(progress_path) as progress:
        prepared = [build(case) if isinstance(case, Case) else case for case in batch.cases]
        with _open_solver(batch) as solver:
            for position, item in enumerate(prepared):
                if position in faults:
                    answers.append(_fault_record(batch, prefix, item, faults[position]))
                    continue
                progress.position = position
                try:
                    if isinstance(item, CaseModel):
                        answers.append((item, solver.solve(item.model)))
                    else:
                        answers.append(
                            judge_model_case(_model_record(batch, prefix, item), item, solver)
                        )
                except Unsupported as reason:
                    skipped[str(reason)] += 1
            progress.position = BETWEEN_CASES
        records = [a if isinstance(a, Record) else case_record(batch, prefix, *a) for a in answers]
    rows = csv_text(records).encode()
    return Solved(batch.number, batch.solver, rows, len(batch.cases), dict(skipped))


def id_prefix(solver: str, setting: Setting) -> str:
    """What a case id takes from the solver and setting: neither the version nor the time limit."""
    native = sorted(setting.native.get(solver, {}).items())
    options = (setting.presolve, setting.feas_tol, setting.int_tol, setting.careful, setting.seed)
    return ascii((solver, setting.name, *options, native))


def case_id(prefix: str, case: Case | ModelCase) -> str:
    if isinstance(case, ModelCase):
        inputs = f"{case.name} {case.digest}"
    else:
        formulation, encoding, probe, (lower, at, upper), eps, delta, name, _, lure = case
        inputs = (
            f"{formulation} {encoding} {probe} {lower} {at} {upper} {eps} {delta} {name} {lure}"
        )
    # The letter stops a spreadsheet from taking the id for a number.
    return "c" + blake2b(f"{prefix} {inputs}".encode(), digest_size=8).hexdigest()


def case_record(batch: Batch, prefix: str, case_model: CaseModel, result: Result) -> Record:
    case, core, model = case_model
    tolerances = batch.tolerances
    verdict, cause, intended, expected, chosen, violation = judge(case_model, result, tolerances)
    point: Sequence[float | None] = (None,) * 4
    if result.values is not None and is_point(result.values, model):
        binaries = result.values[1 : len(core.model.variables)]
        point = (result.values[0], *core.binaries.selection(binaries))
    x, y1, y2, y3 = point
    lower, at, upper = case.domain
    return Record(
        case_id(prefix, case),
        batch.solver,
        batch.version,
        batch.setting.name,
        tolerances.row,
        tolerances.integrality,
        case.formulation,
        case.encoding,
        case.probe,
        lower,
        at,
        upper,
        case.eps,
        case.delta,
        tidy(case.eps / tolerances.row, 12),
        case.target,
        CONSEQUENCES[case.lure],
        CONSEQUENCES[intended],
        spell(expected),
        result.status,
        x,
        y1,
        y2,
        y3,
        spell(chosen),
        verdict,
        cause,
        round(result.seconds, 7),
        case.target_name,
        violation,
        result.dropped,
        result.objective,
        message=" ".join(result.message.split()),
    )


def record_in_worker(
    caller: Caller, info: SolverInfo, setting: Setting, case_model: CaseModel
) -> tuple[Record, Result]:
    """Solve one case on a fresh handle, outside any batch."""
    tolerances = info.tolerances[setting.name]
    attempt = solve_in_worker(caller, info.name, setting, tolerances, case_model.model)
    batch = Batch(0, info.name, info.version, setting, tolerances, [])
    record = case_record(batch, id_prefix(info.name, setting), case_model, attempt.result)
    if attempt.crashed:
        record = record._replace(status=Verdict.CRASH, verdict=Verdict.CRASH)
    return record, attempt.result


def _model_record(batch: Batch, prefix: str, case: ModelCase) -> Record:
    who = (batch.solver, batch.version, batch.setting.name)
    tolerances = batch.tolerances
    return Record(
        case_id(prefix, case), *who, tolerances.row, tolerances.integrality, model=case.name
    )


def _fault_record(batch: Batch, prefix: str, item: CaseModel | ModelCase, fault: Fault) -> Record:
    if isinstance(item, CaseModel):
        record = case_record(batch, prefix, item, Result(Status.ERROR))
    else:
        record = _model_record(batch, prefix, item)
    verdict, message = fault
    return record._replace(status=verdict, verdict=verdict, seconds=None, message=message)


@cache
def _installed_version(solver: str) -> str:
    return adapter(solver).version()


def _open_solver(batch: Batch) -> Solver:
    """A cluster's worker, or an upgrade during the run, may hold other versions than planned."""
    try:
        installed = _installed_version(batch.solver)
        solver = adapter(batch.solver)(batch.setting)
    except Exception as error:
        raise InputError(f"a worker cannot run {batch.solver}: {error}") from None
    for name, here, planned in (
        (batch.solver, installed, batch.version),
        ("tolbench", __version__, batch.tolbench_version),
    ):
        if here != planned:
            solver.close()
            raise InputError(f"a worker has {name} {here}, but this run uses {planned}")
    return solver
