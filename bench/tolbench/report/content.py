"""Everything that a report says, as plain data for the HTML and Markdown templates."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from tolbench.formatting import counted, listed
from tolbench.iterables import chunked
from tolbench.output.number_line import NumberLine
from tolbench.report.case_plots import band_map, confusion_plot, rate_plot
from tolbench.report.drawn_case import drawn_case
from tolbench.report.grids import Grid, answer_grid, effect_grid, model_grid, statistics_grid
from tolbench.report.headlines import findings, hunt_findings
from tolbench.report.style import Plot
from tolbench.report.threshold_plots import (
    bound_plot,
    domain_plot,
    history_plot,
    profile_plot,
    staged_plot,
)
from tolbench.results.failure_groups import FailureGroup, group_failures
from tolbench.results.files import CASES, HISTORY
from tolbench.results.frame import load_frame, records_of
from tolbench.results.history import read_history
from tolbench.results.manifest import Manifest
from tolbench.results.profiles import profiles
from tolbench.results.record import Record
from tolbench.results.safe_gaps import safe_gaps
from tolbench.results.solver_statistics import (
    changed_by_seed,
    shared_cases,
    solver_statistics,
)
from tolbench.results.stored_run import StoredRun, shortfall
from tolbench.results.summary import Summariser, Summary, above_bound
from tolbench.results.wording import explain, name_failure
from tolbench.runtime.releases import title_of
from tolbench.verdicts import Cause, Verdict

MOST_LISTED = 3000
_MOST_FINDINGS = 60
_MOST_PROFILES = 10
_CHUNK = 20_000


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


class Finding(NamedTuple):
    title: str
    counts: str
    above_bound: bool
    explanation: str
    case_id: str
    line: NumberLine | None


@dataclass(frozen=True)
class Content:
    manifest: Manifest
    solvers: list[str]
    """As their makers spell them."""
    cases: int
    shortfall: str
    example: Finding | None
    answer: Grid | None
    summary: list[str]
    above_bound: int
    findings: list[Finding]
    more_findings: int
    plots: list[Plot]
    grids: list[Grid]
    failures: list[Failure]
    not_correct: int
    left_out: list[str]


def report_content(run: StoredRun) -> Content:
    manifest, is_hunt = run.manifest, bool(run.manifest.hunt)
    frame, summary = _read_once(run)
    above = int(frame["above_bound"].sum())
    solvers = list(map(str, frame["solver"].unique()))
    # A hunt keeps only its failures, so it has no rates or thresholds to compare.
    shared = frame[:0] if is_hunt else shared_cases(frame)
    ladders = [] if is_hunt else summary.thresholds
    statistics = [solver_statistics(solver, shared) for solver in solvers]
    answer, compared = safe_gaps(ladders, frame, manifest), profiles(ladders)
    history = [r for r in read_history(run.folder / HISTORY) if r.publishable or not run.is_public]
    plots = [
        profile_plot(compared[:1], solvers, "profile", "Performance profile of the thresholds"),
        profile_plot(
            compared[1:_MOST_PROFILES], solvers, "profile_settings", "The same under other settings"
        ),
        rate_plot(shared, solvers),
        band_map(shared, solvers),
        domain_plot(summary.thresholds, solvers),
        staged_plot(summary.thresholds, solvers),
        confusion_plot(shared, solvers),
        bound_plot(summary.thresholds, solvers),
        history_plot(history),
    ]
    grids = [
        statistics_grid(frame, statistics) if solvers and not is_hunt else None,
        model_grid(frame, solvers),
        None if is_hunt else effect_grid(frame, solvers, "encoding", "hull"),
        None if is_hunt else effect_grid(frame, solvers, "setting", "default"),
    ]
    not_correct, groups = frame[frame["verdict"] != Verdict.CORRECT], _distinct_failures(frame)
    drawn = [_finding(group, manifest) for group in groups[:_MOST_FINDINGS]]
    return Content(
        manifest=manifest,
        solvers=list(map(title_of, solvers)),
        cases=len(frame),
        shortfall=shortfall(manifest, len(frame)),
        example=_clearest(groups, drawn),
        answer=answer and answer_grid(answer, solvers),
        summary=hunt_findings(manifest.hunt)
        if manifest.hunt
        else findings(
            [solver_statistics(s, frame) for s in solvers],
            ladders,
            above,
            compared,
            changed_by_seed(frame),
        ),
        above_bound=above,
        findings=drawn,
        more_findings=len(groups) - len(drawn),
        plots=[plot for plot in plots if plot],
        grids=[grid for grid in grids if grid],
        failures=_failures(not_correct),
        not_correct=len(not_correct),
        left_out=_left_out(manifest, 0 if is_hunt else len(frame) - len(shared)),
    )


def _read_once(run: StoredRun) -> tuple[pd.DataFrame, Summary]:
    summariser = Summariser()

    def counted_in() -> Iterator[Record]:
        for chunk in chunked(run.records(), _CHUNK):
            summariser.add(chunk)
            yield from chunk

    frame = load_frame(counted_in(), run.folder / CASES)
    summary = summariser.summary(run.manifest)

    def failed() -> Iterator[Record]:
        rows = frame[frame["failed"]]
        for start in range(0, len(rows), _CHUNK):
            yield from records_of(rows[start : start + _CHUNK])

    frame["above_bound"] = frame["case_id"].isin({r.case_id for r in above_bound(failed, summary)})
    return frame, summary


def _distinct_failures(frame: pd.DataFrame) -> list[FailureGroup]:
    """What tolerance explains is one finding on every solver. The rest is each solver's own."""
    rows = frame[frame["failed"]]
    is_own = rows["cause"].isin([Cause.BEYOND_TOLERANCE.value, ""]) | rows["above_bound"]
    rows = rows.assign(whose=rows["solver"].cat.codes.where(is_own, -1))
    return group_failures(rows, ["whose", "verdict", "cause", "above_bound", "model"])


def _finding(group: FailureGroup, manifest: Manifest) -> Finding:
    example = group.example
    return Finding(
        title=name_failure(example),
        counts=listed(
            [f"{count:,} on {title_of(solver)}" for solver, count in group.counts.items()]
        ),
        above_bound=group.above_bound,
        explanation=explain(example),
        case_id=example.case_id,
        line=drawn_case(example, manifest.tolerances_for(example.solver, example.setting)),
    )


def _clearest(groups: list[FailureGroup], drawn: list[Finding]) -> Finding | None:
    """The finding that best shows the problem: a wrong consequence at a gap above τ."""
    shown = [
        (g.example, finding) for g, finding in zip(groups, drawn, strict=False) if finding.line
    ]
    shown.sort(
        key=lambda pair: (
            pair[0].verdict != Verdict.MISCLASSIFIED,
            pair[0].cause != Cause.INTEGRALITY,
        )
    )
    return shown[0][1] if shown else None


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
            solver=title_of(r.solver),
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
    notes = [
        f"{title_of(name)} did not run: {why}." for name, why in manifest.skipped_solvers.items()
    ]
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
            notes.append(f"Skipped on {title_of(name)}: {reasons}.")
    if manifest.worker_restarts:
        notes.append(
            f"{counted(manifest.worker_restarts, 'worker')} died or hung and was replaced."
        )
    return notes
