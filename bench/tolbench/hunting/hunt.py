"""`hunt`: search, group, shrink, and write the findings as a results folder."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from hashlib import sha256
from math import inf
from pathlib import Path

from tolbench import defaults
from tolbench.errors import InputError
from tolbench.hunting.splits.hunter import Hunter
from tolbench.results.derived import write_derived_files, write_records
from tolbench.results.files import CASES
from tolbench.results.folder import Existing, check_room, locked, make_room, previous_run
from tolbench.results.manifest import HuntLog, Manifest, new_manifest, now
from tolbench.results.record import Record
from tolbench.runtime.discovery import SolverInfo, find_solvers
from tolbench.runtime.pool import Pool
from tolbench_solvers import SETTINGS

_SMALLEST_BUDGET = 10
_LARGEST_BUDGET = 1_000_000


@dataclass(frozen=True)
class HuntResult:
    """`records` are the shrunk cases, in the order of `manifest.hunt.findings`."""

    folder: Path
    manifest: Manifest
    records: list[Record]


def check_budget(budget: int) -> None:
    if not _SMALLEST_BUDGET <= budget <= _LARGEST_BUDGET:
        raise InputError(
            f"the budget must be {_SMALLEST_BUDGET} to {_LARGEST_BUDGET:,} solves, not {budget}"
        )


def hunt(
    out: str | Path = defaults.HUNT_RESULTS,
    *,
    solvers: Sequence[str] = (),
    seed: int = defaults.HUNT_SEED,
    budget: int = defaults.HUNT_BUDGET,
    seconds: float | None = None,
    report: bool = True,
    existing: Existing = "refuse",
    progress: Callable[[int, int], None] | None = None,
) -> HuntResult:
    """Search at random for failures that tolerance does not explain.

    Args:
        out: The results folder to write.
        solvers: Names of solvers that must all run. By default, those of Gurobi, HiGHS and SCIP
            that can.
        seed: The same seed, budget and versions find the same cases.
        budget: The most solves, shared equally among the solvers.
        seconds: Also stop after about this long.
        report: Whether to write the plots and reports.
        existing: What to do with another run in `out`: "refuse", "archive" or "overwrite".
        progress: Called with the solves done and planned.

    Returns:
        The folder, and one shrunk case for each group of like failures.

    Raises:
        InputError: An argument is not valid, a named solver cannot run, or `out` is taken.
        OSError: The folder cannot be written.
    """
    check_budget(budget)
    if seconds is not None and not seconds > 0:
        raise InputError(f"seconds must be positive, not {seconds}")
    folder = Path(out)
    log = HuntLog(seed=seed)
    settings = list(SETTINGS.values())
    with Pool() as pool:
        found = find_solvers(pool, solvers, settings)
        manifest = new_manifest("hunt", {"seed": seed, "budget": budget}, settings, found)
        # A hunt that the clock may cut short cannot be repeated, so it has no fingerprint.
        manifest.fingerprint = "" if seconds else _fingerprint(manifest)
        usable = [info for info in found if not info.unavailable]
        with locked(folder):
            old = previous_run(folder)
            if old and manifest.fingerprint and old.fingerprint == manifest.fingerprint:
                existing = "overwrite"  # The same hunt finds the same cases.
            check_room(folder, manifest, existing)
            by_solver = _hunt_each(
                pool, usable, log, budget=budget, seconds=seconds or inf, progress=progress
            )
            records: list[Record] = []
            for name, shrunk in by_solver.items():
                manifest.solvers[name].planned = len(shrunk)
                records += shrunk
            make_room(folder, manifest, existing)
            manifest.hunt = log
            _write_results(folder, manifest, records)
            if report:
                from tolbench.report.write import write_report

                write_report(folder)
    return HuntResult(folder, manifest, records)


def _fingerprint(manifest: Manifest) -> str:
    identity = manifest.model_dump_json(include={"tolbench_version", "suite", "solvers"})
    return sha256(identity.encode()).hexdigest()[:32]


def _hunt_each(
    pool: Pool,
    solvers: Sequence[SolverInfo],
    log: HuntLog,
    *,
    budget: int,
    seconds: float,
    progress: Callable[[int, int], None] | None,
) -> dict[str, list[Record]]:
    """The shrunk cases of each solver, which gets an equal share of the solves and the time."""
    share = budget // len(solvers)
    time_share = seconds / len(solvers)

    def show_progress(earlier_solves: int, solves: int) -> None:
        if progress:
            progress(earlier_solves + solves, share * len(solvers))

    by_solver = {}
    for place, info in enumerate(solvers):
        show = partial(show_progress, place * share)
        hunter = Hunter(pool, info, log, budget=share, seconds=time_share, progress=show)
        by_solver[info.name] = hunter.run()
        show(share)
    return by_solver


def _write_results(folder: Path, manifest: Manifest, records: list[Record]) -> None:
    manifest.complete = True
    manifest.finished = now()
    write_records(folder / CASES, records)
    manifest.save(folder)
    write_derived_files(folder, manifest)
