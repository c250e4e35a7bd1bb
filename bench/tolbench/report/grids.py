"""The report's tables, which have one column for each solver."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

import pandas as pd

from tolbench.exact.rationals import tidy
from tolbench.formatting import counted, listed, percent, share, short
from tolbench.partition.safe_split import margin_on
from tolbench.report.headlines import largest_failing
from tolbench.results.files import CASES
from tolbench.results.frame import records_of
from tolbench.results.safe_gaps import Gain, Gaps, SafeGaps, preferred
from tolbench.results.seeds import unseeded_name
from tolbench.results.solver_statistics import Effect, SolverStatistics, effects
from tolbench.verdicts import Verdict

MOST_MODELS = 200


class Grid(NamedTuple):
    """A table with one column per solver. Each cell is a figure and a line of small print."""

    title: str
    note: str
    rows: list[tuple[str, list[tuple[str, str]]]]


def statistics_grid(frame: pd.DataFrame, statistics: list[SolverStatistics]) -> Grid:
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


def effect_grid(frame: pd.DataFrame, solvers: list[str], axis: str, usual: str) -> Grid | None:
    repeats = [name for name in frame["setting"].unique() if name != unseeded_name(name)]
    frame = frame[~frame["setting"].isin(repeats)] if repeats else frame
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


def model_grid(frame: pd.DataFrame, solvers: list[str]) -> Grid | None:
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


def answer_grid(answer: SafeGaps, solvers: list[str]) -> Grid:
    def cell(gaps: Gaps | None) -> tuple[str, str]:
        if gaps is None:
            return "not run", ""
        safe = "none" if gaps.safe == inf else short(gaps.safe) + "*" * gaps.is_measured
        if gaps.least_tested > gaps.safe and not gaps.failing:
            return safe, f"not tested below {short(gaps.least_tested)}"
        return safe, f"failed at {short(gaps.failing)}" if gaps.failing else "nothing failed"

    def gain(found: Gain | None) -> tuple[str, str]:
        if found is None:
            return "no gain", ""
        typical, most = (short(tidy(factor, 2)) for factor in (found.typical, found.most))
        return (
            f"{found.encoding}: {typical}×",
            f"up to {most}×, on {counted(found.domains, 'domain')}",
        )

    rows = [
        (
            f"{short(band.width)} wide, |a| = {short(band.at)}",
            [cell(band.gaps.get(s)) for s in solvers],
        )
        for band in answer.bands
    ]
    note = (
        f"The safe ε, above the largest that failed, with {answer.encoding} under "
        f"{listed(answer.settings)}. It is the derived bound for the probes that ran."
    )
    if any(margin_on(solver, answer.encoding) > 1 for solver in solvers):
        note += " CBC gets a margin, since it can fail above that bound with staged."
    if any(band.domains > 1 for band in answer.bands):
        note += " Like domains share a row, which shows their worst."
    if any(g.is_measured and g.safe < inf for band in answer.bands for g in band.gaps.values()):
        note += " * Something failed above the bound, so this is only the ε from which all passed."
    if answer.gains:
        rows.append(("Best other encoding", [gain(answer.gains.get(s)) for s in solvers]))
        note += " The last row is how many times smaller the safe ε gets, as a geometric mean."
    return Grid("Which ε to use", f"{note} tolbench advise answers for your own bounds.", rows)
