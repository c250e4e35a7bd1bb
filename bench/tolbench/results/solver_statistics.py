"""Like against like: solvers, encodings and settings, compared only on the cases they share."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tolbench.results.frame import SPLIT, row_hashes
from tolbench.results.seeds import unseeded_name
from tolbench.verdicts import NO_ANSWER, Cause, Verdict

_QUESTION = ["setting", "formulation", "encoding", "probe", *SPLIT, "target_name", "lure", "model"]
"""With the gaps, these columns say what a case asks, whichever solver answers it."""


class Rate(NamedTuple):
    hits: int
    total: int

    @property
    def fraction(self) -> float:
        return self.hits / self.total if self.total else 0.0


class SolverStatistics(NamedTuple):
    solver: str
    largest_failing_eps_over_tau: float | None
    widest_rung_failed: bool
    wrong: Rate
    wrong_above_tau: Rate
    false_infeasible: Rate
    beyond_tolerance: Rate
    unanswered: Rate
    median_seconds: float | None


class Effect(NamedTuple):
    """Wrong answers under one encoding or setting, and under the reference on the same cases."""

    wrong: Rate
    reference: Rate


def shared_cases(frame: pd.DataFrame) -> pd.DataFrame:
    """The cases that every solver ran. Where τ differs, a suite shares either ε/τ or ε."""
    solvers = frame["solver"].nunique()
    if solvers < 2:
        return frame
    masks = []
    for unit in (frame["feas_tol"], 1.0):
        keys = _question_keys(frame, _QUESTION, unit)
        solvers_that_ran = frame["solver"].cat.codes.groupby(keys).transform("nunique")
        masks.append(solvers_that_ran == solvers)
    best = max(masks, key=lambda mask: int(mask.sum()))
    return frame if best.all() else frame[best]


def solver_statistics(solver: str, shared: pd.DataFrame) -> SolverStatistics:
    mine = shared["solver"] == solver

    def rate(hits: "pd.Series[bool]", among: "pd.Series[bool]" = mine) -> Rate:
        return Rate(int((hits & among).sum()), int(among.sum()))

    ratios = shared["eps_over_tau"].where(mine & shared["tests_eps"])
    largest = ratios.where(shared["failed"]).max()
    gapped = shared["formulation"].isin(["gap", "band"])
    above_tau = mine & gapped & (shared["margin"] > shared["feas_tol"])
    beyond = (shared["violation"] > 1) | (shared["cause"] == Cause.BEYOND_TOLERANCE)
    seconds = shared["seconds"][mine].dropna()
    return SolverStatistics(
        solver=solver,
        largest_failing_eps_over_tau=None if pd.isna(largest) else float(largest),
        widest_rung_failed=bool(largest == ratios.max()),
        wrong=rate(shared["wrong"]),
        wrong_above_tau=rate(shared["wrong"], above_tau),
        false_infeasible=rate(shared["verdict"] == Verdict.FALSE_INFEASIBLE),
        beyond_tolerance=rate(beyond),
        unanswered=rate(shared["verdict"].isin(NO_ANSWER)),
        median_seconds=float(seconds.median()) if len(seconds) else None,
    )


def bugs_in_models(frame: pd.DataFrame) -> dict[str, Rate]:
    """For each solver, the model files with a wrong answer that no tolerance explains."""
    runs = frame[frame["model"] != ""]
    is_a_bug = runs["wrong"] & (runs["cause"] == Cause.BEYOND_TOLERANCE.value)
    by_model = is_a_bug.groupby([runs["solver"], runs["model"]], observed=True).any()
    by_solver = by_model.groupby(level=0, observed=True)
    return {str(solver): Rate(int(hits.sum()), len(hits)) for solver, hits in by_solver}


def effects(frame: pd.DataFrame, axis: str, reference: str) -> dict[str, dict[str, Effect]]:
    """For each level of `axis` and each solver, paired with `reference` at the same absolute ε."""
    paired = pd.DataFrame({"level": frame[axis], "solver": frame["solver"], "own": frame["wrong"]})
    paired["base"] = paired_with(frame, axis, reference, "wrong")
    table: dict[str, dict[str, Effect]] = {
        str(level): {} for level in frame[axis].unique() if level
    }
    for (level, solver), rows in paired.dropna().groupby(["level", "solver"], observed=True):
        table[str(level)][str(solver)] = Effect(
            wrong=Rate(int(rows["own"].sum()), len(rows)),
            reference=Rate(int(rows["base"].sum()), len(rows)),
        )
    return table


def paired_with(frame: pd.DataFrame, axis: str, reference: str, flag: str) -> "pd.Series[float]":
    """For each case, the column `flag` of the same case under `reference`; NaN if none ran."""
    other_columns = [name for name in _QUESTION if name != axis]
    keys = _question_keys(frame, ["solver", *other_columns], 1.0)
    base = frame[axis] == reference
    flags: pd.Series[float] = keys.map(frame[flag][base].groupby(keys[base]).max().astype(float))
    return flags


def changed_by_seed(frame: pd.DataFrame) -> dict[str, Rate]:
    """For each solver, the cases whose verdict depends on the seed, of those that were repeated."""
    bases = {name: unseeded_name(name) for name in frame["setting"].cat.categories}
    repeated = {base for name, base in bases.items() if name != base}
    if not repeated:
        return {}
    settings = [name for name, base in bases.items() if base in repeated]
    rows = frame[frame["setting"].isin(settings)]
    rows = rows.assign(setting=rows["setting"].map(bases))
    keys = _question_keys(rows, _QUESTION, 1.0)
    verdicts = rows["verdict"].cat.codes.groupby([rows["solver"], keys], observed=True)
    runs = verdicts.agg(["size", "nunique"])
    repeats = runs[runs["size"] > 1]
    changed = repeats["nunique"] > 1
    by_solver = changed.groupby(level=0, observed=True)
    return {str(solver): Rate(int(hits.sum()), len(hits)) for solver, hits in by_solver}


def _question_keys(
    frame: pd.DataFrame, columns: list[str], unit: "pd.Series[float] | float"
) -> "pd.Series[int]":
    """A hash that is equal for cases that agree in `columns`, and in their gaps over `unit`."""
    # Adding zero makes -0.0 and 0.0 hash alike.
    gaps = {name: np.round(np.log10(frame[name] / unit), 9) + 0.0 for name in ("eps", "delta")}
    return row_hashes(frame[columns].assign(**gaps))
