"""Which changed verdicts are chance: what another random seed flips on one release.

docs/regressions.md has the measurement behind the rule, and `make chance` repeats it.
"""

from math import inf

import pandas as pd

from tolbench.results.frame import GROUP, records_of, row_hashes
from tolbench.results.record import Record
from tolbench.results.thresholds import GroupKey, TolerancesOf, bound_of, is_above
from tolbench.runtime.releases import adapter_of
from tolbench_solvers import Tolerances


def failing_zone(cases: pd.DataFrame) -> "pd.Series[float]":
    """For each case, the widest gap at which a case like it got a wrong answer.

    With surroundings, a seed moves that gap anywhere below the safe ε, so it sets no limit.
    """
    alike = row_hashes(cases[[*GROUP, "tests_delta", "in_strip"]])
    widest = cases["margin"].where(cases["wrong"]).groupby(alike).transform("max")
    return widest.where(cases["surroundings"] == "", inf)


def by_chance(
    cases: pd.DataFrame, flipped: "pd.Series[bool]", zone: "pd.Series[float]", stated: TolerancesOf
) -> "pd.Series[bool]":
    """Those of the `flipped` cases that lie within `zone`, and below the safe ε.

    There the wrong interval is within tolerance, and the search decides whether a solver takes it.
    A model file has no gap, so it is never chance.
    """
    in_zone = flipped & (cases["margin"] <= zone)
    safe = [r.case_id for r in records_of(cases[in_zone]) if _is_at_a_safe_gap(r, stated)]
    return in_zone & ~cases["case_id"].isin(safe)


def _is_at_a_safe_gap(record: Record, stated: TolerancesOf) -> bool:
    tolerances = stated(record.solver, record.setting) or _from_the_columns(record)
    band_eps = record.eps if record.delta else None
    bound = bound_of(GroupKey.of(record), tolerances, {record.probe}, band_eps)
    return is_above(bound, record.gap, record.in_strip)


def _from_the_columns(record: Record) -> Tolerances:
    """For a cases.csv without its run.json."""
    try:
        documented = adapter_of(record.solver).documented
    except LookupError:
        documented = None
    is_relative = documented is not None and documented.relative
    return Tolerances(record.feas_tol, record.int_tol or 0.0, is_relative)
