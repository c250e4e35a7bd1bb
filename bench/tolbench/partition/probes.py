"""Models around the partition whose exact optimum puts x at the target.

Each is written in doubles that are exact as they stand, so a probe adds no rounding of its own.
"""

from collections.abc import Callable
from functools import lru_cache
from math import inf
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.exact.rationals import ROUNDOFF, ZERO, round_up
from tolbench.exact.residuals import row_slack
from tolbench.partition.intervals import Partition
from tolbench.partition.split import Split
from tolbench_solvers import Row, Tolerances, Variable

PULL = 100
"""What `pulled` charges for really moving x to the lure, whose reward is 1."""
_HIDDEN_ROUNDOFFS = 40
"""Allows for evaluating `hidden`'s rows in doubles, in roundoffs of the domain's magnitude."""
_DIFFERENCE_ROUNDOFFS = 24
"""Allows for evaluating `difference`'s rows in doubles, in roundoffs of its operand v."""


class Surroundings(NamedTuple):
    rows: tuple[Row[float], ...]
    variables: tuple[Variable[float], ...] = ()
    costs: tuple[float, ...] = ()


class Probe(NamedTuple):
    surround: Callable[[Partition, float, int, int], Surroundings]
    """Takes the partition, the target, the lure and the first free column."""
    drift: Callable[[Partition, mpq, Tolerances], mpq]
    """How far a solver within its tolerances can move x off a target beside the breakpoint `at`."""
    forces: bool = True
    """Whether rows hold x at the target, as opposed to a penalty."""
    smallest_gap: float = 0.0


def _one_row_drift(parts: Partition, at: mpq, tolerances: Tolerances) -> mpq:
    return row_slack(abs(at) + parts.eps, tolerances)


def _pinned(parts: Partition, target: float, lure: int, first: int) -> Surroundings:
    return _pin(target)


@lru_cache(maxsize=16)
def _pin(target: float) -> Surroundings:
    return Surroundings((Row("pin", (0,), (1.0,), target, target),))


def _pulled(parts: Partition, target: float, lure: int, first: int) -> Surroundings:
    distance = parts.intervals[lure].distance(mpq(target)) or parts.eps
    rows = (
        Row("pull_down", (0, first), (1.0, -1.0), upper=target),
        Row("pull_up", (0, first), (1.0, 1.0), lower=target),
    )
    penalty = max(1.0, float(PULL / distance))
    return Surroundings(rows, (Variable("miss", 0.0, inf),), (penalty,))


def _pulled_drift(parts: Partition, at: mpq, tolerances: Tolerances) -> mpq:
    # The reward pays for this much of a real move.
    paid_for = parts.gap * (1 + 2 * mpq(tolerances.integrality)) / PULL
    return _one_row_drift(parts, at, tolerances) + paid_for


def _hidden(parts: Partition, target: float, lure: int, first: int) -> Surroundings:
    """Three rows sum to 3x >= 3 target, and three to 3x <= 3 target."""
    rows = []
    for turn in range(3):
        p, q, r = (first + (turn + step) % 3 for step in range(3))
        rows.append(Row(f"push_up_{turn + 1}", (0, p, q), (1.0, 1.0, -1.0), lower=target))
        weights = (1.0, 2.0, -1.0, -1.0)
        rows.append(Row(f"push_down_{turn + 1}", (0, p, q, r), weights, upper=target))
    width = parts.split.upper - parts.split.lower
    return Surroundings(tuple(rows), tuple(Variable(n, 0.0, width) for n in "pqr"), (0.0,) * 3)


def _hidden_drift(parts: Partition, at: mpq, tolerances: Tolerances) -> mpq:
    noise = _HIDDEN_ROUNDOFFS * ROUNDOFF * mpq(_magnitude(parts.split))
    return _one_row_drift(parts, at, tolerances) + noise


def _magnitude(split: Split) -> float:
    return max(-split.lower, split.upper)


def _operand(split: Split) -> float:
    """Mid-range for operands whose difference can span the domain."""
    return round_up(_magnitude(split) / 2, 2)


def _difference(parts: Partition, target: float, lure: int, first: int) -> Surroundings:
    v = _operand(parts.split)
    u = v + target
    # What rounding took from u goes on the right-hand side, where it is an exact double.
    remainder = float(mpq(target) - (mpq(u) - mpq(v)))
    rows = (
        Row("x_is_difference", (0, first, first + 1), (1.0, -1.0, 1.0), remainder, remainder),
        Row("pin_u", (first,), (1.0,), u, u),
        Row("pin_v", (first + 1,), (1.0,), v, v),
    )
    return Surroundings(rows, tuple(Variable(n, -4 * v, 4 * v) for n in "uv"), (0.0, 0.0))


def _difference_drift(parts: Partition, at: mpq, tolerances: Tolerances) -> mpq:
    v = mpq(_operand(parts.split))
    u = abs(v + at) + parts.eps
    slack = row_slack(u, tolerances) + row_slack(v, tolerances) + row_slack(ZERO, tolerances)
    return slack + _DIFFERENCE_ROUNDOFFS * ROUNDOFF * v


PROBES = {
    "pinned": Probe(_pinned, _one_row_drift),
    # Below this gap the penalty nears 1e20, which solvers take for infinity.
    "pulled": Probe(_pulled, _pulled_drift, forces=False, smallest_gap=1e-16),
    "hidden": Probe(_hidden, _hidden_drift),
    "difference": Probe(_difference, _difference_drift),
}
