"""The report's tables, which have one column for each solver."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

import pandas as pd

from tolbench.exact.rationals import tidy
from tolbench.formatting import counted, listed, percent, share, short
from tolbench.partition.probes import strength_of
from tolbench.partition.safe_split import margin_on
from tolbench.report.wording import largest_failing
from tolbench.results.checked_effect import CheckedEffect, checked_effects
from tolbench.results.files import CASES, THRESHOLDS
from tolbench.results.frame import records_of
from tolbench.results.safe_gaps import Band, Gain, Gaps, SafeGaps, Surrounded, preferred
from tolbench.results.seeds import unseeded_name
from tolbench.results.solver_statistics import Effect, SolverStatistics, effects
from tolbench.verdicts import Verdict

MOST_MODELS = 200
_MOST_SURROUNDED = 30
_MEASURED = " * Something failed above the bound, so this is only the ε from which all passed."
_SURROUNDINGS = {
    "gated": "behind M = {}",
    "batched": "fed in batches of {}",
    "scaled": "scaled by {}",
    "neighbour": "beside a split on ±{}",
    "chained": "flowing into a stock of {}",
}

Cell = tuple[str, str]
"""A figure, and a line of small print."""


class Grid(NamedTuple):
    """A table with one column per solver."""

    title: str
    note: str
    rows: list[tuple[str, list[Cell]]]


def statistics_grid(frame: pd.DataFrame, statistics: list[SolverStatistics]) -> Grid:
    setups = frame[["solver", "solver_version", "setting", "feas_tol", "int_tol"]].drop_duplicates()
    # A solver's tolerances are those of its default setting, or else of the first that it ran.
    default_first = setups.sort_values("setting", key=lambda s: s != "default", kind="stable")
    one_per_solver = frame.loc[default_first.drop_duplicates("solver").index]
    stated = {record.solver: record for record in records_of(one_per_solver)}
    several = setups["setting"].nunique() > 1

    def row(label: str, cell: Callable[[SolverStatistics], Cell]) -> tuple[str, list[Cell]]:
        return label, [cell(s) for s in statistics]

    def tolerance(s: SolverStatistics, column: str) -> Cell:
        record = stated[s.solver]
        setting = record.setting if several else ""
        return f"{getattr(record, column):g}", setting

    def milliseconds(s: SolverStatistics) -> Cell:
        if s.median_seconds is None:
            return "none", ""
        return f"{short(1000 * s.median_seconds)} ms", ""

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


def _rate_cell(hits: int, total: int) -> Cell:
    if not total:
        return "no cases", ""
    return percent(hits, total), f"{hits:,} of {total:,}"


def effect_grid(frame: pd.DataFrame, solvers: list[str], axis: str, usual: str) -> Grid | None:
    repeats = [name for name in frame["setting"].unique() if name != unseeded_name(name)]
    if repeats:
        frame = frame[~frame["setting"].isin(repeats)]
    levels = [str(level) for level in frame[axis].unique() if level]
    if len(levels) < 2:
        return None
    reference = preferred(levels, usual)
    which = "Wrong answers"
    above_tau = frame["margin"] > frame["feas_tol"]
    # Below τ every encoding fails alike, which would only dilute the differences.
    if axis == "encoding" and above_tau.any():
        frame = frame[above_tau]
        which = "Wrong answers with the gap above τ"

    def cell(level: str, effect: Effect | None) -> Cell:
        if effect is None:
            return "no paired cases", ""
        if level == reference:
            return share(*effect.wrong), ""
        against = f"{reference}: {effect.reference.hits:,} ({percent(*effect.reference)})"
        return share(*effect.wrong), against

    rows = [
        (level, [cell(level, by_solver.get(solver)) for solver in solvers])
        for level, by_solver in effects(frame, axis, reference).items()
    ]
    note = (
        f"{which}, each beside those of {reference} on the same cases at the same "
        "absolute ε and δ. Compare within a cell; the cells cover different cases."
    )
    return Grid(f"Effect of each {axis}", note, rows)


def checked_grid(frame: pd.DataFrame, solvers: list[str], checked: list[str]) -> Grid | None:
    """`checked` names the settings that check each answer."""
    ran = list(map(str, frame["setting"].unique()))
    own = [name for name in ran if name in checked]
    if not own:
        return None
    setting = preferred(own, "checked")
    reference = preferred([name for name in ran if name not in checked] or [""], "default")
    found = checked_effects(frame, setting, reference)

    def row(label: str, cell: Callable[[CheckedEffect], Cell]) -> tuple[str, list[Cell]]:
        return label, [cell(found[s]) if s in found else ("not run", "") for s in solvers]

    def solves(effect: CheckedEffect) -> Cell:
        if effect.mean_solves is None:
            return "none", ""
        return f"{effect.mean_solves:.1f}", f"at most {effect.most_solves}"

    rows = [
        row(f"Failures under {setting}", lambda effect: _rate_cell(*effect.failures)),
        row("Mean solves for a case", solves),
    ]
    if reference:
        label = f"Failures under {reference}, on the same cases"
        rows.insert(0, row(label, lambda effect: _rate_cell(*effect.unchecked)))
    note = (
        f"Under {setting}, each answer is checked in exact arithmetic. A wrong one is cut off, and "
        "the model is solved again. tolbench solve does the same for your own model."
    )
    return Grid("What checking each answer removes", note, rows)


def model_grid(frame: pd.DataFrame, solvers: list[str]) -> Grid | None:
    runs = frame[frame["model"] != ""]
    rows = []
    for model, of_model in runs.groupby("model", observed=True):
        cells = [_model_cell(of_model[of_model["solver"] == solver]) for solver in solvers]
        rows.append((str(model), cells))
    if not rows:
        return None
    note = "Each model file, audited under each setting."
    if len(rows) > MOST_MODELS:
        note += f" The first {MOST_MODELS} of {len(rows):,} are shown; {CASES} has all."
    return Grid("Model files", note, rows[:MOST_MODELS])


def _model_cell(runs: pd.DataFrame) -> Cell:
    records = records_of(runs)
    if not records:
        return "not run", ""
    faults = [f"{r.setting}: {r.verdict}" for r in records if r.verdict != Verdict.CORRECT]
    return f"{len(records) - len(faults)} of {len(records)} correct", "; ".join(faults)


def answer_grid(answer: SafeGaps, solvers: list[str]) -> Grid:
    rows = []
    for band in answer.bands:
        label = f"{short(band.width)} wide, |a| = {short(band.at)}"
        rows.append((label, [_gaps_cell(band.gaps.get(solver)) for solver in solvers]))
    if answer.gains:
        cells = [_gain_cell(answer.gains.get(solver)) for solver in solvers]
        rows.append(("Best other encoding", cells))
    return Grid("Which ε to use", _answer_note(answer, solvers), rows)


def surroundings_grid(surrounded: list[Surrounded], solvers: list[str]) -> Grid | None:
    if not surrounded:
        return None
    rows = []
    for encoding, probe, band in surrounded[:_MOST_SURROUNDED]:
        where = "alone"
        if probe:
            name = probe.partition(":")[0]
            where = f"{_SURROUNDINGS[name].format(short(strength_of(probe)))} ({name})"
        label = f"{encoding}, {short(band.width)} wide, {where}"
        rows.append((label, [_gaps_cell(band.gaps.get(solver)) for solver in solvers]))
    note = (
        "The safe ε, above the largest that failed, once other rows hold x and leak. It is for the "
        "narrowest domain that ran with surroundings."
    )
    if _has_a_measured_gap([row.band for row in surrounded]):
        note += _MEASURED
    if len(surrounded) > len(rows):
        note += f" The first {len(rows)} rows of {len(surrounded):,} are shown."
    note += f" {THRESHOLDS} has every domain, and tolbench audit answers for your own model."
    return Grid("Which ε to use inside a model", note, rows)


def _has_a_measured_gap(bands: list[Band]) -> bool:
    all_gaps = [gaps for band in bands for gaps in band.gaps.values()]
    return any(gaps.is_measured and gaps.safe < inf for gaps in all_gaps)


def _gaps_cell(gaps: Gaps | None) -> Cell:
    if gaps is None:
        return "not run", ""
    if gaps.safe == inf:
        safe = "none"
    elif gaps.is_measured:
        safe = f"{short(gaps.safe)}*"
    else:
        safe = short(gaps.safe)
    if gaps.failing:
        return safe, f"failed at {short(gaps.failing)}"
    if gaps.least_tested > gaps.safe:
        return safe, f"not tested below {short(gaps.least_tested)}"
    return safe, "nothing failed"


def _gain_cell(gain: Gain | None) -> Cell:
    if gain is None:
        return "no gain", ""
    typical = short(tidy(gain.typical, 2))
    most = short(tidy(gain.most, 2))
    return f"{gain.encoding}: {typical}×", f"up to {most}×, on {counted(gain.domains, 'domain')}"


def _answer_note(answer: SafeGaps, solvers: list[str]) -> str:
    note = (
        f"The safe ε, above the largest that failed, with {answer.encoding} under "
        f"{listed(answer.settings)}. It is the bound for a split alone, and the probes that ran."
    )
    if any(margin_on(solver, answer.encoding) > 1 for solver in solvers):
        note += " CBC gets a margin, since it can fail above that bound with staged."
    if any(band.domains > 1 for band in answer.bands):
        note += " Like domains share a row, which shows their worst."
    if _has_a_measured_gap(answer.bands):
        note += _MEASURED
    if answer.gains:
        note += " The last row is how many times smaller the safe ε gets, as a geometric mean."
    return f"{note} tolbench advise answers for your own bounds."
