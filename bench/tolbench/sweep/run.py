"""`run_sweep`: plan, claim the folder, solve what is left, and write the derived files."""

import json
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from hashlib import sha256
from pathlib import Path
from threading import current_thread

from tolbench import defaults
from tolbench.errors import InputError
from tolbench.printing import printable
from tolbench.results.derived import Feed, write_derived_files
from tolbench.results.files import CASES, REPORT_HTML, REPORT_MARKDOWN
from tolbench.results.folder import (
    Existing,
    check_keep,
    locked,
    make_room,
    previous_run,
    prune_archive,
)
from tolbench.results.journal import Journal, Sink, Solved
from tolbench.results.manifest import Manifest, new_manifest, now
from tolbench.results.summary import Summary
from tolbench.runtime.discovery import SolverInfo, find_solvers, known_solvers
from tolbench.runtime.pool import Pool, cores
from tolbench.sweep.batch import Batch
from tolbench.sweep.cluster import connect, run_on_cluster
from tolbench.sweep.model_cases import store_models
from tolbench.sweep.plan import BATCH_SIZE, batches, check_size, count_cases
from tolbench.sweep.suite import Suite, load_suite
from tolbench.sweep.supervisor import supervise

Progress = Callable[[int, int], None]
_Execute = Callable[[Iterator[Batch], Sink], None]
"""Solves the batches, here or on a cluster, and passes each result to the sink."""
MOST_WORKERS = 1024


@printable
@dataclass(frozen=True)
class SweepResult:
    folder: Path
    manifest: Manifest
    summary: Summary
    reused: int = 0
    """Cases that an earlier run of the same command had finished."""
    archived_to: Path | None = None

    @property
    def digest(self) -> Summary:
        """The name that the first release gave `summary`."""
        return self.summary


def plan_sweep(suite: str | Path = defaults.SUITE, *, solvers: Sequence[str] = ()) -> Manifest:
    """Count what `run_sweep` would do. Nothing is solved or written.

    Args:
        suite: A built-in suite's name, or a TOML file.
        solvers: Names of solvers that must all run, in place of the suite's.

    Returns:
        The cases planned and skipped on each solver.

    Raises:
        InputError: The suite is not valid or too large, or a named solver cannot run.
    """
    with Pool() as pool:
        manifest, _ = _plan(load_suite(suite), solvers, pool)
    return manifest


def run_sweep(
    suite: str | Path = defaults.SUITE,
    out: str | Path = defaults.RESULTS,
    *,
    solvers: Sequence[str] = (),
    workers: int | None = None,
    report: bool = True,
    existing: Existing = "refuse",
    keep: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> SweepResult:
    """Run a suite into a results folder, or resume the same run there.

    Args:
        suite: A built-in suite's name, or a TOML file.
        out: The results folder.
        solvers: Names of solvers that must all run, in place of the suite's.
        workers: How many processes solve at once; all cores by default.
        report: Whether to write the plots and reports.
        existing: What to do with another run in `out`: "refuse", "archive" or "overwrite".
            "overwrite" also restarts this one.
        keep: How many archived runs to keep; all by default.
        scheduler: The address of a Dask scheduler to send the batches to.
        progress: Called with the cases done and planned.

    Returns:
        The folder, its manifest and what its cases add up to.

    Raises:
        InputError: The suite is not valid or too large, a named solver cannot run, or `out` is
            taken.
        OSError: The folder cannot be written. Finished batches are kept.
    """
    if workers is not None and not 1 <= workers <= MOST_WORKERS:
        raise InputError(f"workers must be between 1 and {MOST_WORKERS}, not {workers}")
    check_keep(keep)
    folder = Path(out)
    loaded = load_suite(suite)
    with ExitStack() as stack:
        pool = stack.enter_context(Pool(workers or cores()))
        manifest, usable = _plan(loaded, solvers, pool)
        if not manifest.planned:
            reasons = {reason for entry in manifest.solvers.values() for reason in entry.skipped}
            raise InputError(f"every case of {suite} is skipped: {'; '.join(sorted(reasons))}")
        execute: _Execute
        if scheduler:
            pool.close_idle_workers()
            client = stack.enter_context(connect(scheduler, usable))
            execute = partial(run_on_cluster, client)
        else:
            execute = partial(_run_locally, pool, folder)

        stack.enter_context(locked(folder))
        manifest, archived_to = _claim(folder, manifest, existing)
        if manifest.complete:
            reused = manifest.planned
            summary = write_derived_files(folder, manifest)
        else:
            _prepare(folder, manifest, loaded)
            with Journal(folder) as journal:
                reused = journal.cases
                planned = batches(loaded, usable)
                solve = partial(
                    _solve, journal, manifest, planned=planned, execute=execute, progress=progress
                )
                summary = write_derived_files(folder, manifest, solve)
        if report:
            from tolbench.report.write import write_report

            write_report(folder)
        prune_archive(folder, keep)
    return SweepResult(folder, manifest, summary, reused, archived_to)


def _claim(folder: Path, manifest: Manifest, existing: Existing) -> tuple[Manifest, Path | None]:
    """The manifest to go on with, and where the folder's earlier run was archived, if it was."""
    old = previous_run(folder)
    if old is None or old.fingerprint != manifest.fingerprint or existing == "overwrite":
        return manifest, make_room(folder, manifest, existing)
    if (folder / CASES).exists():
        return old, None
    return manifest, None


def _prepare(folder: Path, manifest: Manifest, suite: Suite) -> None:
    """Write what a run needs before its first batch, and remove the reports that it outdates."""
    manifest.save(folder)
    for stale in (REPORT_HTML, REPORT_MARKDOWN):
        (folder / stale).unlink(missing_ok=True)
    store_models(suite.models, folder)


def _run_locally(pool: Pool, folder: Path, planned: Iterator[Batch], sink: Sink) -> None:
    def solve(batch: Batch) -> Solved:
        thread_number = current_thread().name.split("_")[-1]
        return supervise(pool, folder / f".worker-{thread_number}", batch)

    pool.for_each(planned, solve, sink)


def _plan(suite: Suite, named: Sequence[str], pool: Pool) -> tuple[Manifest, list[SolverInfo]]:
    names = known_solvers(named) or suite.solvers
    check_size(suite, len(names or defaults.SOLVERS))
    settings = list(suite.settings.values())
    found = find_solvers(pool, names, settings)
    usable = [info for info in found if not info.unavailable]
    manifest = new_manifest(suite.name, suite.written, settings, found)
    for info in usable:
        entry = manifest.solvers[info.name]
        entry.planned, skipped = count_cases(suite, info)
        entry.skipped = dict(skipped)
    manifest.models = {model.name: model.digest for model in suite.models}
    manifest.notes = list(suite.notes)
    manifest.fingerprint = _fingerprint(manifest)
    return manifest, usable


def _fingerprint(manifest: Manifest) -> str:
    """Runs with the same fingerprint have the same batches, so one can resume the other."""
    identity = manifest.model_dump(
        include={"tolbench_version", "suite", "settings", "solvers", "models"}
    )
    for setting in identity["settings"].values():
        # A run that was stored before this field existed can still be resumed.
        if not setting["checked"]:
            del setting["checked"]
    # Batches are numbered in the solvers' order, so the order is part of the identity.
    text = json.dumps([identity, list(manifest.solvers), BATCH_SIZE], sort_keys=True)
    return sha256(text.encode()).hexdigest()[:32]


def _solve(
    journal: Journal,
    manifest: Manifest,
    feed: Feed,
    *,
    planned: Iterator[Batch],
    execute: _Execute,
    progress: Progress | None,
) -> None:
    """Solve the batches that the journal lacks. Summarising them meanwhile saves a serial pass."""

    def catch_up() -> None:
        feed(journal.next_in_order())
        if progress:
            progress(journal.cases, manifest.planned)

    def sink(solved: Solved) -> None:
        journal.append(solved)
        catch_up()

    catch_up()
    execute((batch for batch in planned if batch.number not in journal), sink)
    _finish(journal, manifest)


def _finish(journal: Journal, manifest: Manifest) -> None:
    """Mark the run complete. Cases that a solver declined move from planned to skipped."""
    journal.put_in_order()
    for name, entry in manifest.solvers.items():
        declined = journal.skipped(name)
        entry.planned -= declined.total()
        entry.skipped = dict(Counter(entry.skipped) + declined)
    manifest.worker_restarts = journal.restarts
    manifest.complete = True
    manifest.finished = now()
    manifest.save(journal.folder)
    journal.discard()
