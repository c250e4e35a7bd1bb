"""The limit on each solve and each exact computation."""

from gmpy2 import mpq

from tolbench import defaults
from tolbench.errors import InputError
from tolbench.exact.points import nonzeros
from tolbench.exact.rationals import tidy
from tolbench_solvers import Model

MOST_TO_PROVE = 10_000
"""Nonzeros. The optimum of a larger model is looked for only when that is asked."""
_LONGEST = 1e6


def check_time_limit(seconds: float | None) -> None:
    if seconds is not None and not 0 < seconds <= _LONGEST:
        raise InputError(f"the time limit must be above 0 and at most 1e6 s, not {seconds}")


def usual_seconds(model: Model[mpq]) -> float:
    """The default time limit: 5 s up to 10,000 nonzeros, 28 s at 100,000 and 160 s at a million."""
    return tidy(defaults.AUDIT_SECONDS * max(1.0, nonzeros(model) / 10_000) ** 0.75, 2)
