"""Everything that a report says, as plain data for the HTML and Markdown templates."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from tolbench.explain.cases import explain
from tolbench.explain.runs import findings, hunt_findings, largest_failing
from tolbench.formatting import counted, percent, share, short
from tolbench.report.case_plots import band_map, confusion_plot, rate_plot
from tolbench.report.style import Plot
from tolbench.report.threshold_plots import (
    bound_plot,
    domain_plot,
    history_plot,
    preferred,
    staged_plot,
)
from tolbench.results.files import CASES, HISTORY
from tolbench.results.frame import load_frame, records_of
from tolbench.results.history import read_history
from tolbench.results.manifest import Manifest
from tolbench.results.solver_statistics import (
    Effect,
    SolverStatistics,
    effects,
    shared_cases,
    solver_statistics,
)
from tolbench.results.stored_run import StoredRun, shortfall
from tolbench.results.summary import above_bound, summarise
from tolbench.verdicts import Verdict

MOST_LISTED = 3000
MOST_MODELS = 200


class Grid(NamedTuple):
    """A table with one column per solver. Each cell is a figure and a line of small print."""

    title: str
    note: str
    rows: list[tuple[str, list[tuple[str, str]]]]


class Failure(NamedTuple):
    case_id: str
    solver: str
    setting: str
    verdict: str
    cause: str
    shape: str
    gap_over_tau: float | None
    above_bound: bool
    explanation: str


@dataclass(frozen=True)
class Content:
    manifest: Manifest
    solvers: list[str]
    cases: int
    shortfall: str
    findings: list[str]
    statistics: Grid | None
    above_bound: int
    plots: list[Plot]
    grids: list[Grid]
    failures: list[Failure]
    not_correct: int
    left_out: list[str]


def report_content(run: StoredRun) -> Content:
    manifest = run.manifest
    summary = summarise(run.records(), manifest)
    frame = load_frame(run.records(), run.folder / CASES)
    frame["above_bound"] = frame["case_id"].isin({r.case_id for r in above_bound(run, summary)})
    above = int(frame["above_bound"].sum())
    solvers = list(map(str, frame["solver"].unique()))
    # A hunt keeps only its failures, so it has no rates to compare.
    shared = frame[:0] if manifest.hunt else shared_cases(frame)
    statistics = [solver_statistics(solver, shared) for solver in solvers]
    history = [r for r in read_history(run.folder / HISTORY) if r.publishable or not run.is_public]
    plots = [
        rate_plot(shared, solvers),
        band_map(shared, solvers),
        domain_plot(summary.thresholds, solvers),
        staged_plot(summary.thresholds, solvers),
        confusion_plot(shared, solvers),
        bound_plot(summary.thresholds, solvers),
        history_plot(history),
    ]
    grids = [
        _model_grid(frame, solvers),
        None if manifest.hunt else _effect_grid(frame, solvers, "encoding", "hull"),
        None if manifest.hunt else _effect_grid(frame, solvers, "setting", "default"),
    ]
    not_correct = frame[frame["verdict"] != Verdict.CORRECT]
    failures = _failures(not_correct)
    return Content(
        manifest=manifest,
        solvers=solvers,
        cases=len(frame),
        shortfall=shortfall(manifest, len(frame)),
        findings=hunt_findings(manifest.hunt)
        if manifest.hunt
        else findings(statistics, summary.thresholds, above),
        statistics=_statistics_grid(frame, statistics) if solvers and not manifest.hunt else None,
        above_bound=above,
        plots=[plot for plot in plots if plot],
        grids=[grid for grid in grids if grid],
        failures=failures,
        not_correct=len(not_correct),
        left_out=_left_out(manifest, 0 if manifest.hunt else len(frame) - len(shared)),
    )


def _statistics_grid(frame: pd.DataFrame, statistics: list[SolverStatistics]) -> Grid:
    setups = frame[["solver", "solver_version", "setting", "feas_tol", "int_tol"]].drop_duplicates()
    first = setups.sort_values("setting", key=lambda s: s != "default", kind="stable")
    stated = {r.solver: r for r in records_of(frame.loc[first.drop_duplicates("solver").index])}
    several = setups["setting"].nunique() > 1

    def row(
        label: str, cell: Callable[[SolverStatistics], tuple[str, str]]
    ) -> tuple[str, list[tuple[str, str]]]:
        return label, [cell(s) for s in statistics]

    def tolerance(s: SolverStatistics, column: str) -> tuple[str, str]:
        record = stated[s.solver]
        return f"{getattr(record, column):g}", record.setting if several else ""

    def milliseconds(s: SolverStatistics) -> tuple[str, str]:
        return "none" if s.median_seconds is None else f"{short(1000 * s.median_seconds)} ms", ""

    rows = [
        row("Version", lambda s: (stated[s.solver].solver_version, "")),
        row("Row tolerance τ", lambda s: tolerance(s, "feas_tol")),
        row("Integrality tolerance", lambda s: tolerance(s, "int_tol")),
        row("Largest failing ε/τ", lambda s: (largest_failing(s), "")),
        row("Wrong answers, gap above τ", lambda s: _rate_cell(*s.wrong_above_tau)),
        row("Wrong answers, any gap", lambda s: _rate_cell(*s.wrong)),
        row("False infeasibility", lambda s: _rate_cell(*s.false_infeasible)),
        row("Answers beyond tolerance", lambda s: _rate_cell(*s.beyond_tolerance)),
        row("Errors, time-outs, crashes", lambda s: _rate_cell(*s.unanswered)),
        row("Median solve time", milliseconds),
    ]
    shared = min((s.wrong.total for s in statistics), default=0)
    note = (
        f"On the {counted(shared, 'case')} that every solver ran. Rates depend on the suite, "
        "which is built to provoke failure; they do not predict how often your model fails."
    )
    return Grid("Solvers side by side", note, rows)


def _rate_cell(hits: int, total: int) -> tuple[str, str]:
    return (percent(hits, total), f"{hits:,} of {total:,}") if total else ("no cases", "")


def _effect_grid(frame: pd.DataFrame, solvers: list[str], axis: str, usual: str) -> Grid | None:
    levels = [str(level) for level in frame[axis].unique() if level]
    if len(levels) < 2:
        return None
    reference, which = preferred(levels, usual), "Wrong answers"
    # Below τ every encoding fails alike, which would only dilute the differences.
    if axis == "encoding" and (above := frame["margin"] > frame["feas_tol"]).any():
        frame, which = frame[above], "Wrong answers with the gap above τ"

    def cell(level: str, effect: Effect | None) -> tuple[str, str]:
        if effect is None:
            return "no paired cases", ""
        against = f"{reference}: {effect.reference.hits:,} ({percent(*effect.reference)})"
        return share(*effect.wrong), "" if level == reference else against

    rows = [
        (level, [cell(level, by_solver.get(solver)) for solver in solvers])
        for level, by_solver in effects(frame, axis, reference).items()
    ]
    note = (
        f"{which}, each beside those of {reference} on the same cases at the same "
        "absolute ε and δ. Compare within a cell; the cells cover different cases."
    )
    return Grid(f"Effect of each {axis}", note, rows)


def _model_grid(frame: pd.DataFrame, solvers: list[str]) -> Grid | None:
    runs = frame[frame["model"] != ""]
    rows = []
    for model, of_model in runs.groupby("model", observed=True):
        cells = []
        for solver in solvers:
            mine = records_of(of_model[of_model["solver"] == solver])
            faults = [f"{r.setting}: {r.verdict}" for r in mine if r.verdict != Verdict.CORRECT]
            tally = f"{len(mine) - len(faults)} of {len(mine)} correct" if mine else "not run"
            cells.append((tally, "; ".join(faults)))
        rows.append((str(model), cells))
    note = "Each model file, audited under each setting."
    if len(rows) > MOST_MODELS:
        note += f" The first {MOST_MODELS} of {len(rows):,} are shown; {CASES} has all."
    return Grid("Model files", note, rows[:MOST_MODELS]) if rows else None


def _failures(rows: pd.DataFrame) -> list[Failure]:
    """The widest gaps of each solver, verdict and cause in turn, so that no kind is crowded out."""
    ranks = rows[["solver", "verdict", "cause", "above_bound", "failed"]].assign(
        width=(rows["margin"] / rows["feas_tol"]).fillna(float("inf"))
    )
    kinds = ranks.groupby(["solver", "verdict", "cause"], observed=True)
    ranks["turn"] = kinds["width"].rank(method="first", ascending=False)
    chosen = ranks.sort_values(["above_bound", "turn"], ascending=[False, True]).head(MOST_LISTED)
    chosen = chosen.sort_values(["above_bound", "failed", "width"], ascending=False, kind="stable")
    return [
        Failure(
            case_id=r.case_id,
            solver=r.solver,
            setting=r.setting,
            verdict=r.verdict,
            cause=r.cause,
            shape=r.model or f"{r.formulation}, {r.encoding}, {r.probe}",
            gap_over_tau=float(f"{r.margin / r.feas_tol:.3g}")
            if r.formulation in ("gap", "band")
            else None,
            above_bound=bool(above),
            explanation=explain(r),
        )
        for r, above in zip(records_of(rows.loc[chosen.index]), chosen["above_bound"], strict=True)
    ]


def _left_out(manifest: Manifest, unshared: int) -> list[str]:
    notes = [f"{name} did not run: {why}." for name, why in manifest.skipped_solvers.items()]
    if manifest.withheld_solvers:
        notes.append(
            f"{counted(manifest.withheld_solvers, 'solver')} whose licence bars publishing "
            "benchmark results."
        )
    if unshared:
        notes.append(
            f"{counted(unshared, 'case')} that not every solver ran, from the side-by-side table "
            "and the plots of rates and counts."
        )
    for name, entry in manifest.solvers.items():
        if entry.skipped:
            reasons = "; ".join(f"{why} ({count:,})" for why, count in entry.skipped.items())
            notes.append(f"Skipped on {name}: {reasons}.")
    if manifest.worker_restarts:
        notes.append(
            f"{counted(manifest.worker_restarts, 'worker')} died or hung and was replaced."
        )
    return notes
