"""`run_nightly`: a sweep, its history and report, two hunts, and a comparison."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from tolbench import defaults
from tolbench.hunting.hunt import HuntResult, check_budget, hunt, usual_budget
from tolbench.output.files import write_atomically
from tolbench.printing import printable
from tolbench.regressions.compare import Comparison
from tolbench.regressions.exports import clear_exports
from tolbench.regressions.hunt_finds import NightFind, Standing
from tolbench.regressions.night_verdict import NightJudge
from tolbench.regressions.reference import check_shared
from tolbench.regressions.wording.text import night_markdown, night_text
from tolbench.report.write import write_report
from tolbench.results.files import HISTORY
from tolbench.results.folder import check_keep, locked, make_room, previous_run, prune_archive
from tolbench.results.history import history_rows, read_history, write_history
from tolbench.sweep.run import SweepResult, run_sweep

_HUNTS = {"splits": ("hunt", 600.0), "models": ("hunt-models", 300.0)}
"""For each kind, its folder, and the seconds after which it stops short of its budget."""
_SUMMARY = "comparison.md"
_PUBLIC_SUMMARY = "comparison-public.md"


@printable
@dataclass(frozen=True)
class NightlyResult:
    sweep: SweepResult
    hunt: HuntResult
    comparison: Comparison
    accepted: bool = False
    recorded: list[str] = field(default_factory=list)
    """The solvers whose reference was written."""
    reproducers: dict[str, str] = field(default_factory=dict)
    """By case id, the folder of each distinct regression's reproducer, or why there is none."""
    history_missing: bool = False
    model_hunt: HuntResult | None = None
    finds: list[NightFind] = field(default_factory=list)
    """Those of both hunts, each set against the release that made the reference."""
    summary: str = ""
    """What comparison.md says, as plain text."""

    @property
    def regressed(self) -> bool:
        """Whether the night should fail its job."""
        has_a_new_bug = any(find.standing is Standing.REGRESSION for find in self.finds)
        return (self.comparison.regressed or has_a_new_bug) and not self.accepted


def run_nightly(
    out: str | Path = defaults.NIGHTLY_RESULTS,
    baseline: str | Path | None = None,
    *,
    suite: str | Path = defaults.NIGHTLY_SUITE,
    solvers: Sequence[str] = (),
    workers: int | None = None,
    budget: int | None = None,
    accept: bool = False,
    reference: str | Path = defaults.REFERENCE,
    keep: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> NightlyResult:
    """Sweep, hunt, extend the history, and compare every verdict with the reference.

    Args:
        out: The folder for the night's files and its own references. Earlier runs are archived.
        baseline: A results folder to compare with, in place of the reference.
        suite: A built-in suite's name, or a TOML file.
        solvers: Names of solvers that must all run. By default, those of Gurobi, HiGHS and SCIP
            that can.
        workers: How many processes solve at once; all cores by default.
        budget: The most solves for each of the two hunts. By default, as for `hunt`.
        accept: Make tonight's verdicts the reference, whatever they are.
        reference: The folder of shared references, for a solver that has none in `out`.
        keep: How many archived sweeps and hunts to keep; all by default.
        progress: Called with the work done and planned.

    Returns:
        The sweep, the hunts, the comparison, and what was recorded.

    Raises:
        InputError: As for `run_sweep`, or the baseline, a reference or the history cannot be read.
        OSError: The folder cannot be written.
    """
    check_keep(keep)
    check_budget(budget)
    if Path(reference) != Path(defaults.REFERENCE):
        check_shared(Path(reference))
    folder = Path(out)
    sweep_folder = folder / "sweep"
    with locked(folder):
        history = read_history(folder / HISTORY)
        history_missing = not (folder / HISTORY).exists()
        _archive_finished_sweep(sweep_folder)
        _clear_last_night(folder)
        swept = run_sweep(
            suite,
            sweep_folder,
            solvers=solvers,
            workers=workers,
            report=False,
            existing="archive",
            keep=keep,
            progress=progress,
        )
        history += history_rows(swept.manifest, swept.summary.thresholds)
        for place in (folder, sweep_folder):
            write_history(place / HISTORY, history)
        write_report(sweep_folder)
        hunts = {}
        for kind, (name, seconds) in _HUNTS.items():
            hunts[kind] = hunt(
                folder / name,
                kind=kind,
                solvers=list(swept.manifest.solvers),
                seed=int(datetime.now(UTC).strftime("%Y%m%d")),
                budget=budget or usual_budget(kind),
                seconds=seconds,
                existing="archive",
                progress=progress,
            )
            prune_archive(folder / name, keep)
        # This comes last, so that all else is written even if the old verdicts cannot be read.
        judge = NightJudge(folder, shared=Path(reference), baseline=baseline, accept=accept)
        night, public = judge.nights(list(hunts.values()), history_missing)
        write_atomically(folder / _SUMMARY, night_markdown(night))
        write_atomically(folder / _PUBLIC_SUMMARY, night_markdown(public))
    return NightlyResult(
        sweep=swept,
        hunt=hunts["splits"],
        comparison=Comparison(**vars(night.changes)),
        accepted=accept,
        recorded=night.recorded,
        reproducers={case_id: export.place for case_id, export in night.exports.items()},
        history_missing=history_missing,
        model_hunt=hunts["models"],
        finds=night.finds,
        summary=night_text(night),
    )


def _archive_finished_sweep(folder: Path) -> None:
    """An unfinished run is resumed, but a finished one belongs to another night."""
    with locked(folder):
        last = previous_run(folder)
        if last and last.complete:
            make_room(folder, last, "archive")


def _clear_last_night(folder: Path) -> None:
    for name in (_SUMMARY, _PUBLIC_SUMMARY):
        (folder / name).unlink(missing_ok=True)
    clear_exports(folder)
