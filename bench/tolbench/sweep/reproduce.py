"""`reproduce`: re-solve one case of a results folder on a fresh handle, and export it."""

from dataclasses import dataclass, field
from pathlib import Path

from tolbench.errors import InputError
from tolbench.output.reproducer import Reproducer, check_free, write_reproducer
from tolbench.printing import printable
from tolbench.results.files import CASES, MANIFEST
from tolbench.results.record import Record
from tolbench.results.stored_run import StoredRun
from tolbench.results.wording import explain
from tolbench.runtime.discovery import find_solvers
from tolbench.runtime.pool import Pool
from tolbench.sweep.rerun import has_recurred, rerun_case, rerun_model
from tolbench.sweep.wording.reproduction import ONE_PLAIN_SOLVE, recurrence
from tolbench_solvers import Unsupported


@printable
@dataclass(frozen=True)
class Reproduction:
    """`recurred` is whether a fresh handle gave the recorded verdict, and consequence, again."""

    folder: Path
    recorded: Record
    fresh_verdict: str
    recurred: bool
    summary: str
    replayed: list[str] = field(default_factory=list)
    """The model files that give the same answer through the solver's own reader."""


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
    run = StoredRun.open(folder)
    target = Path(out)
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
        solve_again = rerun_model if record.model else rerun_case
        try:
            rerun = solve_again(run, record, pool=pool, info=info, setting=setting)
        except Unsupported as reason:
            raise InputError(f"case {record.case_id} cannot run here: {reason}") from None
        summary = recurrence(record, rerun.fresh, info.version)
        if setting.checked:
            summary = f"{ONE_PLAIN_SOLVE} {summary}"
        reproducer = Reproducer(
            solver=info.name,
            version=info.version,
            setting=setting,
            parameters=info.parameters[setting.name],
            tolerances=info.tolerances[setting.name],
            model=rerun.model,
            result=rerun.shown,
            better=rerun.better,
            checked=rerun.checked,
        )
        replays = write_reproducer(target, reproducer, [explain(record), summary], pool)
    return Reproduction(
        folder=target,
        recorded=record,
        fresh_verdict=str(rerun.fresh.verdict),
        recurred=has_recurred(record, rerun.fresh),
        summary=summary,
        replayed=[replay.file for replay in replays if replay.recurs],
    )
