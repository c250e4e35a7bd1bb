"""`hunt`: search, group, shrink, and write the findings as a results folder."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from hashlib import sha256
from math import inf
from pathlib import Path

from tolbench import defaults
from tolbench.errors import InputError, known_name
from tolbench.hunting.models.hunter import ModelHunter
from tolbench.hunting.models.search import Panel
from tolbench.hunting.models.storing import store_finds
from tolbench.hunting.splits.hunter import hunt_splits
from tolbench.printing import printable
from tolbench.results.derived import write_derived_files, write_records
from tolbench.results.files import CASES
from tolbench.results.folder import (
    Existing,
    check_no_other_finds,
    check_room,
    locked,
    make_room,
    previous_run,
)
from tolbench.results.manifest import HuntLog, Manifest, new_manifest, now
from tolbench.results.record import Record
from tolbench.runtime.discovery import SolverInfo, ask_solver, find_solvers
from tolbench.runtime.pool import Pool
from tolbench.runtime.releases import family
from tolbench_solvers import SETTINGS

KINDS = ("splits", "models")
_MODEL_SETTING = replace(SETTINGS["default"], time_limit=2.0)
"""A generated model takes milliseconds, so one that takes seconds would only use up the hunt."""
_SMALLEST_BUDGET = 10
_LARGEST_BUDGET = 1_000_000


@printable
@dataclass(frozen=True)
class HuntResult:
    """`records` are the shrunk cases, in the order of `manifest.hunt.findings`."""

    folder: Path
    manifest: Manifest
    records: list[Record]


def check_budget(budget: int | None) -> None:
    if budget is not None and not _SMALLEST_BUDGET <= budget <= _LARGEST_BUDGET:
        raise InputError(
            f"the budget must be {_SMALLEST_BUDGET} to {_LARGEST_BUDGET:,} solves, not {budget}"
        )


def hunt(
    out: str | Path = defaults.HUNT_RESULTS,
    *,
    kind: str = defaults.HUNT_KIND,
    solvers: Sequence[str] = (),
    seed: int = defaults.HUNT_SEED,
    budget: int | None = None,
    seconds: float | None = None,
    report: bool = True,
    existing: Existing = "refuse",
    progress: Callable[[int, int], None] | None = None,
) -> HuntResult:
    """Search at random for failures that tolerance does not explain.

    Args:
        out: The results folder to write.
        kind: "splits" draws one split and its probe. "models" generates whole models, and writes
            a bug report for each distinct find.
        solvers: Names of solvers that must all run. By default, those of Gurobi, HiGHS and SCIP
            that can.
        seed: The same seed, budget and versions find the same cases.
        budget: The most solves over all solvers. By default 4,500 for splits. For models it is
            40,000, or what `seconds` allows if that is given.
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
    kind = known_name("kind of hunt", kind, KINDS)
    check_budget(budget)
    if seconds is not None and not seconds > 0:
        raise InputError(f"seconds must be positive, not {seconds}")
    budget = budget or usual_budget(kind, seconds)
    folder = Path(out)
    log = HuntLog(seed=seed, kind=kind)
    settings = list(SETTINGS.values()) if kind == "splits" else [_MODEL_SETTING]
    with Pool() as pool:
        found = find_solvers(pool, solvers, settings)
        asked: dict[str, object] = {"seed": seed, "budget": budget}
        if kind != "splits":
            asked["kind"] = kind
        manifest = new_manifest("hunt", asked, settings, found)
        # A hunt that the clock may cut short cannot be repeated, so it has no fingerprint.
        manifest.fingerprint = "" if seconds else _fingerprint(manifest)
        usable = [info for info in found if not info.unavailable]
        with locked(folder):
            old = previous_run(folder)
            if old and manifest.fingerprint and old.fingerprint == manifest.fingerprint:
                existing = "overwrite"  # The same hunt finds the same cases.
            check_room(folder, manifest, existing)
            if kind == "models":
                check_no_other_finds(folder)
            # The earlier run stays until this one has its results.
            if kind == "splits":
                records = hunt_splits(
                    pool, usable, log, budget=budget, seconds=seconds or inf, progress=progress
                )
                make_room(folder, manifest, existing)
            else:
                groups = ModelHunter(
                    pool=pool,
                    panel=_panel(pool, usable),
                    log=log,
                    budget=budget,
                    seconds=seconds or inf,
                    progress=progress,
                ).run()
                make_room(folder, manifest, existing)
                records = store_finds(folder, groups, manifest, log)
            for record in records:
                manifest.solvers[record.solver].planned += 1
            manifest.hunt = log
            _write_results(folder, manifest, records)
            if report:
                from tolbench.report.write import write_report

                write_report(folder)
    return HuntResult(folder, manifest, records)


def usual_budget(kind: str, seconds: float | None = None) -> int:
    if kind == "splits":
        return defaults.HUNT_BUDGET
    return _LARGEST_BUDGET if seconds else defaults.MODEL_HUNT_BUDGET


def _panel(pool: Pool, hunted: Sequence[SolverInfo]) -> Panel:
    """A missed optimum shows against another solver's solution, so a lone solver gets a helper."""
    families = {family(info.name) for info in hunted}
    if len(families) > 1:
        return Panel(hunted, [], _MODEL_SETTING)
    helper = ask_solver(pool, "scip" if "highs" in families else "highs", [_MODEL_SETTING])
    return Panel(hunted, [] if helper.unavailable else [helper], _MODEL_SETTING)


def _fingerprint(manifest: Manifest) -> str:
    identity = manifest.model_dump_json(include={"tolbench_version", "suite", "solvers"})
    return sha256(identity.encode()).hexdigest()[:32]


def _write_results(folder: Path, manifest: Manifest, records: list[Record]) -> None:
    manifest.complete = True
    manifest.finished = now()
    write_records(folder / CASES, records)
    manifest.save(folder)
    write_derived_files(folder, manifest)
