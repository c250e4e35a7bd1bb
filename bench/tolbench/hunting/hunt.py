"""`hunt`: search, group, shrink, and write the findings as a results folder."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from hashlib import sha256
from math import inf
from pathlib import Path

from tolbench import defaults
from tolbench.errors import InputError
from tolbench.hunting.hunter import Hunter
from tolbench.results.derived import write_derived_files, write_records
from tolbench.results.files import CASES
from tolbench.results.folder import Existing, check_room, locked, make_room, previous_run
from tolbench.results.manifest import HuntLog, Manifest, new_manifest, now
from tolbench.results.record import Record
from tolbench.runtime.discovery import find_solvers
from tolbench.runtime.pool import Pool
from tolbench_solvers import SETTINGS

_LARGEST_BUDGET = 1_000_000


@dataclass(frozen=True)
class HuntResult:
    """`records` are the shrunk cases, in the order of `manifest.hunt.findings`."""

    folder: Path
    manifest: Manifest
    records: list[Record]


def check_budget(budget: int) -> None:
    if not 10 <= budget <= _LARGEST_BUDGET:
        raise InputError(f"the budget must be 10 to {_LARGEST_BUDGET:,} solves, not {budget}")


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
    folder, log, settings = Path(out), HuntLog(seed=seed), list(SETTINGS.values())
    records: list[Record] = []
    with Pool() as pool:
        found = find_solvers(pool, solvers, settings)
        manifest = new_manifest("hunt", {"seed": seed, "budget": budget}, settings, found)
        identity = manifest.model_dump_json(include={"tolbench_version", "suite", "solvers"})
        manifest.fingerprint = "" if seconds else sha256(identity.encode()).hexdigest()[:32]
        usable = [info for info in found if not info.unavailable]
        share, time_share = budget // len(usable), (seconds or inf) / len(usable)
        with locked(folder):
            old = previous_run(folder)
            if old and manifest.fingerprint and old.fingerprint == manifest.fingerprint:
                existing = "overwrite"  # The same hunt finds the same cases.
            check_room(folder, manifest, existing)
            for place, info in enumerate(usable):

                def tell(solves: int, before: int = place * share) -> None:
                    if progress:
                        progress(before + solves, share * len(usable))

                mine = Hunter(pool, info, tell).run(log, share, time_share)
                manifest.solvers[info.name].planned = len(mine)
                records += mine
                tell(share)
            make_room(folder, manifest, existing)
            manifest.hunt, manifest.complete, manifest.finished = log, True, now()
            write_records(folder / CASES, records)
            manifest.save(folder)
            write_derived_files(folder, manifest)
            if report:
                from tolbench.report.write import write_report

                write_report(folder)
    return HuntResult(folder, manifest, records)
