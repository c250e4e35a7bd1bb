"""What a `checked` setting removes, and how many solves that costs."""

from typing import NamedTuple

import pandas as pd

from tolbench.results.solver_statistics import Rate, paired_with


class CheckedEffect(NamedTuple):
    failures: Rate
    unchecked: Rate
    """The reference setting's failures, on the cases that both ran."""
    mean_solves: float | None
    most_solves: int | None


def checked_effects(frame: pd.DataFrame, setting: str, reference: str) -> dict[str, CheckedEffect]:
    """By solver."""
    both = frame[frame["setting"].isin([setting, reference])]
    unchecked = paired_with(both, "setting", reference, "failed")
    effects = {}
    for solver, rows in both[both["setting"] == setting].groupby("solver", observed=True):
        before = unchecked[rows.index].dropna()
        solves = rows["solves"].dropna()
        effects[str(solver)] = CheckedEffect(
            failures=Rate(int(rows["failed"].sum()), len(rows)),
            unchecked=Rate(int(before.sum()), len(before)),
            mean_solves=float(solves.mean()) if len(solves) else None,
            most_solves=int(solves.max()) if len(solves) else None,
        )
    return effects
