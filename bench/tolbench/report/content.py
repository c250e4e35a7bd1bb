"""Everything that a report says, as plain data for the HTML and Markdown templates."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from tolbench.iterables import chunked
from tolbench.report.case_plots import band_map, confusion_plot, rate_plot
from tolbench.report.failures import (
    Failure,
    Finding,
    clearest,
    distinct_failures,
    failure_table,
    finding_of,
)
from tolbench.report.gap_grids import answer_grid, domains_grid, surroundings_grid
from tolbench.report.grids import (
    Grid,
    checked_grid,
    effect_grid,
    model_grid,
    settings_in,
    statistics_grid,
)
from tolbench.report.history_plot import history_plot
from tolbench.report.style import Plot
from tolbench.report.threshold_plots import (
    bound_plot,
    domain_plot,
    profile_plot,
    staged_plot,
)
from tolbench.report.wording import (
    chance,
    failures_above_tau,
    hunt_findings,
    left_out,
    on_the_solvers,
)
from tolbench.results.files import CASES, HISTORY
from tolbench.results.frame import load_frame, records_of
from tolbench.results.history import read_history
from tolbench.results.manifest import Manifest
from tolbench.results.profiles import Profile, profiles
from tolbench.results.record import Record
from tolbench.results.safe_gaps import safe_gaps, surrounded_gaps
from tolbench.results.solver_statistics import (
    bugs_in_models,
    changed_by_seed,
    shared_cases,
    solver_statistics,
)
from tolbench.results.stored_run import StoredRun, shortfall
from tolbench.results.summary import Summariser, Summary, above_bound
from tolbench.results.thresholds import Threshold
from tolbench.runtime.releases import title_of
from tolbench.verdicts import Verdict

_MOST_FINDINGS = 60
_MOST_PROFILES = 10
_CHUNK = 20_000


@dataclass(frozen=True)
class Content:
    manifest: Manifest
    solvers: list[str]
    """As their makers spell them."""
    cases: int
    shortfall: str
    example: Finding | None
    above_tau: str
    answer: Grid | None
    domains: Grid | None
    models: Grid | None
    chance: str
    surroundings: Grid | None
    checked: Grid | None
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
    manifest = run.manifest
    frame, summary = _read_once(run)
    solvers = list(map(str, frame["solver"].unique()))
    above = int(frame["above_bound"].sum())
    checked = [name for name, setting in manifest.settings.items() if setting.checked]
    # Checked cases say little of a solver's tolerances, so they have a table of their own.
    plain = _without(frame, frame["setting"].isin(checked))
    plain_settings = set(plain["setting"].unique())
    thresholds = [t for t in summary.thresholds if t.setting in plain_settings]
    answer = None
    above_tau = ""
    surrounded = []
    compared: list[Profile] = []
    if manifest.hunt:
        # A hunt keeps only its failures, so it has no rates or thresholds to compare.
        shared = frame[:0]
        unshared = 0
        sentences = hunt_findings(manifest.hunt)
        grids = []
    else:
        # Cases with surroundings fail wherever their strength says, which would blur the rates.
        alone = _without(plain, plain["surroundings"] != "")
        shared = shared_cases(alone)
        unshared = len(alone) - len(shared)
        of_a_split_alone = [t for t in thresholds if not t.surroundings]
        answer = safe_gaps(of_a_split_alone, frame, manifest)
        surrounded = surrounded_gaps(thresholds)
        compared = profiles(of_a_split_alone)
        statistics = [solver_statistics(solver, alone) for solver in solvers]
        above_tau = failures_above_tau(statistics)
        sentences = on_the_solvers(
            statistics=statistics,
            thresholds=thresholds,
            above_bound=above,
            profiles=compared,
            bugs=bugs_in_models(plain),
        )
        grids = _sweep_grids(frame, plain, shared, solvers)
    plots = _plots(run, solvers, shared=shared, thresholds=thresholds, compared=compared)
    not_correct = frame[frame["verdict"] != Verdict.CORRECT]
    groups = distinct_failures(frame)
    shown = [finding_of(group, manifest) for group in groups[:_MOST_FINDINGS]]
    return Content(
        manifest=manifest,
        solvers=list(map(title_of, solvers)),
        cases=len(frame),
        shortfall=shortfall(manifest, len(frame)),
        example=clearest(groups, shown),
        above_tau=above_tau,
        answer=answer_grid(answer, solvers) if answer else None,
        domains=domains_grid(answer, solvers) if answer else None,
        models=None if manifest.hunt else model_grid(frame, solvers),
        chance=chance(changed_by_seed(frame)),
        surroundings=surroundings_grid(surrounded, solvers),
        checked=checked_grid(frame, solvers, checked),
        summary=sentences,
        above_bound=above,
        findings=shown,
        more_findings=len(groups) - len(shown),
        plots=plots,
        grids=[grid for grid in grids if grid],
        failures=failure_table(not_correct),
        not_correct=len(not_correct),
        left_out=left_out(manifest, unshared),
    )


def _without(frame: pd.DataFrame, is_left_out: "pd.Series[bool]") -> pd.DataFrame:
    """`frame` without those rows, unless that would leave it empty."""
    return frame if is_left_out.all() or not is_left_out.any() else frame[~is_left_out]


def _sweep_grids(
    frame: pd.DataFrame, plain: pd.DataFrame, shared: pd.DataFrame, solvers: list[str]
) -> list[Grid | None]:
    statistics = [solver_statistics(solver, shared) for solver in solvers]
    return [
        statistics_grid(frame, statistics, settings_in(shared)) if solvers else None,
        effect_grid(plain, solvers, "encoding", "hull"),
        effect_grid(plain, solvers, "setting", "default"),
    ]


def _plots(
    run: StoredRun,
    solvers: list[str],
    *,
    shared: pd.DataFrame,
    thresholds: list[Threshold],
    compared: list[Profile],
) -> list[Plot]:
    """Those for which the run has something to show, in the order of the page."""
    history = read_history(run.folder / HISTORY)
    if run.is_public:
        history = [row for row in history if row.publishable]
    of_a_split_alone = [t for t in thresholds if not t.surroundings]
    others = compared[1:_MOST_PROFILES]
    plots = [
        _pooled(rate_plot(shared, solvers), shared),
        profile_plot(compared[:1], solvers, "profile", "Which solver copes with the smallest ε"),
        profile_plot(others, solvers, "profile_settings", "The same under other settings"),
        _pooled(band_map(shared, solvers), shared),
        domain_plot(of_a_split_alone, solvers),
        staged_plot(of_a_split_alone, solvers),
        _pooled(confusion_plot(shared, solvers), shared),
        bound_plot(thresholds, solvers),
        history_plot(history),
    ]
    return [plot for plot in plots if plot]


def _pooled(plot: Plot | None, cases: pd.DataFrame) -> Plot | None:
    if plot is None:
        return None
    return plot._replace(caption=f"{plot.caption} The cases are under {settings_in(cases)}.")


def _read_once(run: StoredRun) -> tuple[pd.DataFrame, Summary]:
    """The cases, with a column `above_bound`, and their summary, from one pass over cases.csv."""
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

    ids_above_bound = {record.case_id for record in above_bound(failed, summary)}
    frame["above_bound"] = frame["case_id"].isin(ids_above_bound)
    return frame, summary
