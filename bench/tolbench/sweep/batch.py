"""The unit of work: a fixed list of cases on one new solver handle. Runs in a worker."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import NamedTuple

from tolbench.errors import InputError
from tolbench.partition.case import Case, CaseModel, build, exact_model
from tolbench.results.case_rows import RowMaker, lost
from tolbench.results.journal import Solved
from tolbench.results.record import Record, records_text
from tolbench.runtime.discovery import opened
from tolbench.runtime.progress_file import BETWEEN_CASES, ProgressFile
from tolbench.runtime.releases import adapter_of
from tolbench.sweep.checked import solve_checked
from tolbench.sweep.model_cases import ModelCase, judge_model_case
from tolbench.verdicts import Verdict
from tolbench.version import __version__
from tolbench_solvers import Result, Setting, Solver, Status, Tolerances, Unsupported
from tolbench_solvers.collector import collector_paused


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


@collector_paused()
def solve_batch(batch: Batch, faults: Mapping[int, Fault], progress_path: Path) -> Solved:
    """Solve and judge `batch`. The cases in `faults` are recorded without being run again."""
    rows = RowMaker(batch.solver, batch.version, batch.setting, batch.tolerances)
    skipped: Counter[str] = Counter()
    answers: list[tuple[CaseModel, Result] | Record] = []
    # Building all, solving all and then judging all is much kinder to the CPU's caches.
    prepared = [build(case) if isinstance(case, Case) else case for case in batch.cases]
    with ProgressFile(progress_path) as progress, _open_solver(batch) as solver:
        for position, item in enumerate(prepared):
            if position in faults:
                answers.append(lost(_unanswered(rows, item), *faults[position]))
                continue
            progress.position = position
            try:
                if isinstance(item, CaseModel) and batch.setting.checked:
                    result, solves = solve_checked(solver, exact_model(item), strict=True)
                    answers.append(rows.for_case(item, result)._replace(solves=solves))
                elif isinstance(item, CaseModel):
                    answers.append((item, solver.solve(item.model)))
                else:
                    answers.append(judge_model_case(_unanswered(rows, item), item, solver))
            except Unsupported as reason:
                skipped[str(reason)] += 1
        progress.position = BETWEEN_CASES
    records = [
        answer if isinstance(answer, Record) else rows.for_case(*answer) for answer in answers
    ]
    return Solved(
        number=batch.number,
        solver=batch.solver,
        rows=records_text(records).encode(),
        cases=len(batch.cases),
        skipped=dict(skipped),
    )


def _unanswered(rows: RowMaker, item: CaseModel | ModelCase) -> Record:
    if isinstance(item, CaseModel):
        return rows.for_case(item, Result(Status.ERROR))
    return rows.for_model(item.name, item.digest)


@cache
def _installed_version(solver: str) -> str:
    return adapter_of(solver).version()


@contextmanager
def _open_solver(batch: Batch) -> Iterator[Solver]:
    """A cluster's worker, or an upgrade during the run, may hold other versions than planned."""
    with opened(batch.solver, batch.setting) as solver:
        _check_version(batch.solver, here=_installed_version(batch.solver), planned=batch.version)
        _check_version("tolbench", here=__version__, planned=batch.tolbench_version)
        yield solver


def _check_version(name: str, *, here: str, planned: str) -> None:
    if here != planned:
        raise InputError(f"a worker has {name} {here}, but this run uses {planned}")
