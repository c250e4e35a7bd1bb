"""Failures grouped into distinct findings, each with its simplest example."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from tolbench.partition.probes import PROBES
from tolbench.results.frame import records_of, row_hashes
from tolbench.results.record import CLEARLY_BEYOND, Record
from tolbench.verdicts import Cause


class FailureGroup(NamedTuple):
    """Failures that are alike. `counts` are by solver."""

    example: Record
    counts: dict[str, int]
    above_bound: bool = False

    @property
    def cases(self) -> int:
        return sum(self.counts.values())


def is_on_the_edge(rows: pd.DataFrame) -> "pd.Series[bool]":
    """Whether each answer is beyond its tolerance, but hardly."""
    is_beyond = rows["cause"] == Cause.BEYOND_TOLERANCE.value
    return is_beyond & rows["violation"].between(1, CLEARLY_BEYOND, inclusive="neither")


def group_failures(rows: pd.DataFrame, alike: Sequence[str]) -> list[FailureGroup]:
    """One for each combination of the columns `alike`, the most frequent first."""
    if rows.empty:
        return []
    keys = row_hashes(rows[list(alike)])
    counts = rows.groupby([keys, "solver"], observed=True).size()
    simplest = keys.loc[_simplest_first(rows)].drop_duplicates()
    examples = records_of(rows.loc[simplest.index])
    groups = []
    for (place, key), example in zip(simplest.items(), examples, strict=True):
        by_solver = {str(solver): int(count) for solver, count in counts.xs(key).items()}
        above_bound = "above_bound" in rows and bool(rows.at[place, "above_bound"])
        groups.append(FailureGroup(example, by_solver, above_bound))
    return sorted(groups, key=lambda group: (not group.above_bound, -group.cases))


def _simplest_first(rows: pd.DataFrame) -> "pd.Index[int]":
    """The index of `rows`, sorted by each complication in turn."""
    probe_order = {name: place for place, name in enumerate(PROBES)}
    complications = {
        "edge": is_on_the_edge(rows),
        "setting": rows["setting"] != "default",
        "formulation": rows["formulation"] != "gap",
        "shape": (rows["breakpoints"] != "") | (rows["equal"] != "own") | (rows["integer"] == 1),
        "encoding": rows["encoding"] != "hull",
        "target": rows["target_name"] != "at",
        # A gap below the tolerance surprises nobody.
        "narrow": rows["margin"] < rows["feas_tol"],
        "at": rows["at"].abs(),
        "probe": rows["probe"].astype(object).map(probe_order).fillna(len(PROBES)),
        "width": rows["upper"] - rows["lower"],
        "gap": -rows["margin"],
    }
    return pd.DataFrame(complications).sort_values(list(complications), kind="stable").index
