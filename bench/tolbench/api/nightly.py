"""`run_nightly`: a sweep, its history and report, a comparison with the baseline, and a hunt."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from tolbench import defaults
from tolbench.api.compare import Comparison, compare_runs
from tolbench.api.hunt import HuntResult, hunt
from tolbench.api.report import write_report
from tolbench.api.sweep import SweepResult, run_sweep
from tolbench.report.comparison import comparison_markdown
from tolbench.results.files import HISTORY, write_atomically
from tolbench.results.folder import locked, make_room, previous_run
from tolbench.results.history import history_rows, read_history, write_history

_HUNT_SECONDS = 600.0


@dataclass(frozen=True)
class NightlyResult:
    sweep: SweepResult
    hunt: HuntResult
    comparison: Comparison


def run_nightly(
    out: str | Path = defaults.NIGHTLY_RESULTS,
    baseline: str | Path = defaults.BASELINE,
    *,
    suite: str | Path = defaults.NIGHTLY_SUITE,
    solvers: Sequence[str] = (),
    workers: int | None = None,
    budget: int = defaults.HUNT_BUDGET,
    progress: Callable[[int, int], None] | None = None,
) -> NightlyResult:
    """Sweep, hunt, extend the history, and compare with a baseline.

    Args:
        out: The folder for sweep/, hunt/, history.csv and comparison.md. Earlier runs are archived.
        baseline: The results folder to compare with.
        suite: A built-in suite's name, or a TOML file.
        solvers: Names of solvers that must all run. By default, those of Gurobi, HiGHS and SCIP
            that can.
        workers: How many processes solve at once; all cores by default.
        budget: The most solves for the hunt.
        progress: Called with the work done and planned.

    Returns:
        The sweep, the hunt and the comparison.

    Raises:
        InputError: As for `run_sweep`, or the baseline or history cannot be read.
        OSError: The folder cannot be written.
    """
    folder = Path(out)
    sweep_folder, verdict_file = folder / "sweep", folder / "comparison.md"
    with locked(folder):
        history = read_history(folder / HISTORY)
        with locked(sweep_folder):
            # An unfinished run is resumed, but a finished one belongs to another night.
            if (last := previous_run(sweep_folder)) and last.complete:
                make_room(sweep_folder, last, "archive")
        verdict_file.unlink(missing_ok=True)
        swept = run_sweep(
            suite,
            sweep_folder,
            solvers=solvers,
            workers=workers,
            report=False,
            existing="archive",
            progress=progress,
        )
        history += history_rows(swept.manifest, swept.summary.thresholds)
        for place in (folder, sweep_folder):
            write_history(place / HISTORY, history)
        write_report(sweep_folder)
        hunted = hunt(
            folder / "hunt",
            solvers=list(swept.manifest.solvers),
            seed=int(datetime.now(UTC).strftime("%Y%m%d")),
            budget=budget,
            seconds=_HUNT_SECONDS,
            existing="archive",
            progress=progress,
        )
        # Last, so that everything else is written even if the baseline cannot be read.
        comparison = compare_runs(baseline, sweep_folder)
        write_atomically(verdict_file, comparison_markdown(comparison))
    return NightlyResult(swept, hunted, comparison)
