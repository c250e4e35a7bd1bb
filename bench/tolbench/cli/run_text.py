"""What the terminal shows after a run."""

from collections import Counter
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from tolbench.cli.terminal import print_table, say
from tolbench.exact.exact_scip import VARIABLE, ExactScip
from tolbench.formatting import counted, short
from tolbench.output.text import wrapped
from tolbench.results.files import ABOVE_BOUND, CASES, REPORT_HTML
from tolbench.results.manifest import Manifest
from tolbench.results.reader import read_records
from tolbench.results.wording import explain
from tolbench.runtime.discovery import SolverInfo
from tolbench.sweep.run import SweepResult

if TYPE_CHECKING:
    from tolbench.hunting.hunt import HuntResult


def print_solvers(found: list[SolverInfo]) -> None:
    rows = []
    for info in found:
        if tolerances := info.tolerances.get("default"):
            kind = "relative" if tolerances.relative else "absolute"
            tau = f"{tolerances.row:g} {kind}"
            integrality = f"{tolerances.integrality:g}"
            features = ", ".join(sorted(info.features))
            may_publish = "yes" if info.publishable else "no"
            rows.append((info.name, info.version, tau, integrality, features, may_publish))
    headers = ("solver", "version", "rows (τ)", "integrality", "features", "publishable")
    print_table(headers, rows, left=len(headers))
    for info in found:
        if info.unavailable:
            say(f"{info.name} is not available: {info.unavailable}")


def print_prover(scip: ExactScip | None) -> None:
    if scip:
        say(f"Exact SCIP {scip.version} was found at {scip.path}, and helps with proofs.")
    else:
        say(
            f"Exact SCIP, an optional prover, was not found. Put it on the PATH, or set {VARIABLE}."
        )


def print_plan(manifest: Manifest) -> None:
    rows = [
        (name, f"{entry.planned:,}", f"{sum(entry.skipped.values()):,}")
        for name, entry in manifest.solvers.items()
    ]
    print_table(("solver", "cases", "skipped"), rows)
    _print_skipped(manifest)
    say(f"{manifest.planned} cases would run.")


def print_sweep(result: SweepResult) -> None:
    manifest = result.manifest
    summary = result.summary
    if result.archived_to:
        say(f"Moved the earlier run to {result.archived_to}")
    if result.reused >= summary.cases:
        say("This run was already complete; --overwrite solves it again.")
    elif result.reused:
        say(f"Resumed after {counted(result.reused, 'case')}.")
    _print_skipped(manifest)
    if manifest.worker_restarts:
        say(f"Replaced {counted(manifest.worker_restarts, 'worker')} that died or hung.")
    say()
    _print_totals(result)
    if summary.failures_above_bound:
        _print_above_bound(result.folder / ABOVE_BOUND)
    if summary.example:
        say()
        say(wrapped(f"For example, case {summary.example.case_id}. {explain(summary.example)}"))
    _print_files(result.folder)


def _print_totals(result: SweepResult) -> None:
    rows = []
    for name, tally in result.summary.by_solver().items():
        stated = result.manifest.solvers[name].tolerances
        usual = stated.get("default") or next(iter(stated.values()))
        counts = (f"{count:,}" for count in (tally.cases, tally.wrong, tally.unanswered))
        rows.append((name, f"{usual.row:g}", *counts, short(tally.largest_failing_eps_over_tau)))
    print_table(("solver", "τ", "cases", "wrong answers", "no answer", "largest failing ε/τ"), rows)


def _print_above_bound(path: Path) -> None:
    records = read_records(path)
    first = list(islice(records, 3))
    rest = sum(1 for _ in records)
    say(f"\nABOVE THE DERIVED BOUND: {counted(len(first) + rest, 'failure')}, listed in {path}")
    for record in first:
        say(f"  {record.case_id}: {explain(record)}")


def print_hunt(result: "HuntResult") -> None:
    from tolbench.report.wording import hunt_findings

    log = result.manifest.hunt
    assert log is not None
    _print_skipped(result.manifest)
    if log.findings and log.kind == "models":
        rows = [
            (
                f.folder,
                f.kind,
                " ".join(f.replayed) or "neither",
                *map(str, (f.columns, f.rows, f.occurrences)),
            )
            for f in log.findings
        ]
        print_table(("find", "fault", "replayed from", "columns", "rows", "found"), rows, left=3)
        say()
    elif log.findings:
        rows = [
            (f.case_id, f.solver, f.kind, r.verdict, r.encoding, f"{f.occurrences:,}")
            for f, r in zip(log.findings, result.records, strict=True)
        ]
        print_table(("case", "solver", "kind", "verdict", "encoding", "found"), rows, left=5)
        say()
    say("\n".join(hunt_findings(log)))
    _print_files(result.folder)


def _print_skipped(manifest: Manifest) -> None:
    for note in manifest.notes:
        say(note)
    for name, reason in manifest.skipped_solvers.items():
        say(f"Skipped {name}: {reason}")
    reasons: Counter[str] = Counter()
    for entry in manifest.solvers.values():
        reasons += Counter(entry.skipped)
    for reason, count in reasons.most_common():
        say(f"Skipped {counted(count, 'case')}: {reason}")


def _print_files(folder: Path) -> None:
    start = REPORT_HTML if (folder / REPORT_HTML).exists() else CASES
    say(f"\nThe results are in {folder}; start with {folder / start}")
