"""The report's tables, which have one column for each solver."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from tolbench.formatting import counted, percent, share, short, some
from tolbench.iterables import distinct
from tolbench.report.wording import largest_failing
from tolbench.results.checked_effect import CheckedEffect, checked_effects
from tolbench.results.files import CASES
from tolbench.results.frame import records_of
from tolbench.results.safe_gaps import preferred
from tolbench.results.seeds import unseeded_name
from tolbench.results.solver_statistics import Effect, SolverStatistics, effects
from tolbench.verdicts import Verdict

MOST_MODELS = 200

Cell = tuple[str, str]
"""A figure, and a line of small print."""


class Grid(NamedTuple):
    """A table with one column per solver."""

    title: str
    note: str
    rows: list[tuple[str, list[Cell]]]


def statistics_grid(frame: pd.DataFrame, statistics: list[SolverStatistics], settings: str) -> Grid:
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
        f"On the {counted(shared, 'case')} that every solver ran, under {settings}. Rates depend "
        "on the suite, which is built to provoke failure; they do not predict how often your "
        "model fails."
    )
    return Grid("Solvers side by side", note, rows)


def settings_in(frame: pd.DataFrame) -> str:
    """For a figure that pools them."""
    names = distinct(unseeded_name(str(name)) for name in frame["setting"].unique())
    if len(names) < 2:
        return f"the setting {names[0]}" if names else "any setting"
    return f"the settings {some(names, 6)} together"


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
    if axis != "setting":
        note += f" They are under {settings_in(frame)}."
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
    note = "Each model file is solved under each of its settings, and every answer is checked."
    if len(rows) > MOST_MODELS:
        note += f" The first {MOST_MODELS} of {len(rows):,} are shown; {CASES} has all."
    return Grid("Model files", note, rows[:MOST_MODELS])


def _model_cell(runs: pd.DataFrame) -> Cell:
    records = records_of(runs)
    if not records:
        return "not run", ""
    faults = [f"{r.setting}: {r.verdict}" for r in records if r.verdict != Verdict.CORRECT]
    return f"{len(records) - len(faults)} of {len(records)} correct", "; ".join(faults)
