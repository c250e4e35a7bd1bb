"""Models around the partition whose exact optimum puts x at the target.

Each is written in doubles that are exact as they stand, so a probe adds no rounding of its own.
"""

from collections.abc import Callable
from functools import lru_cache
from math import inf, nan
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.errors import InputError, known_name
from tolbench.exact.rationals import ROUNDOFF, ZERO, round_up
from tolbench.formatting import full, listed
from tolbench.partition import surroundings
from tolbench.partition.drift import drift_in_place
from tolbench.partition.intervals import Partition
from tolbench.partition.split import Split
from tolbench.partition.surroundings import Surroundings
from tolbench_solvers import Row, Tolerances, Variable

PULL = 100
"""What `pulled` charges for really moving x to the lure, whose reward is 1."""
_HIDDEN_ROUNDOFFS = 40
"""Allows for evaluating `hidden`'s rows in doubles, in roundoffs of the domain's magnitude."""
_DIFFERENCE_ROUNDOFFS = 24
"""Allows for evaluating `difference`'s rows in doubles, in roundoffs of its operand v."""
_SURROUNDED_ROUNDOFFS = 24
"""The same for a probe with surroundings, in roundoffs of its strength and the domain."""
_WEAKEST = 1.0
_STRONGEST = 1e12
"""Solvers refuse coefficients from about 1e15, and doubles this large are 1e-4 apart."""


def _nothing(parts: Partition, tolerances: Tolerances) -> mpq:
    return ZERO


class Probe(NamedTuple):
    surround: Callable[[Partition, float, int, int], Surroundings]
    """Takes the partition, the target, the lure and the first free column."""
    allowance: Callable[[Partition, Tolerances], mpq] = _nothing
    """How far x can move for a reason that the rows do not show."""
    forces: bool = True
    """Whether rows hold x at the target, as opposed to a penalty."""
    smallest_gap: float = 0.0

    def drift(self, parts: Partition, at: mpq, tolerances: Tolerances) -> mpq:
        """How far a solver within its tolerances can move x off a target beside `at`."""
        x = Variable("x", parts.split.lower, parts.split.upper)
        distances = []
        for target in (at - parts.eps, at + parts.eps):
            rows, variables, costs = self.surround(parts, float(target), 0, 1)
            # A variable with a cost stays where it is, since moving it is a real move of x.
            fixed = [column for column, cost in enumerate(costs, 1) if cost]
            drift = drift_in_place(rows, (x, *variables), tolerances, fixed=fixed)
            distances.append(drift.distance)
        return mpq(max(distances)) + self.allowance(parts, tolerances)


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


def _move_that_the_reward_pays_for(parts: Partition, tolerances: Tolerances) -> mpq:
    return parts.gap * (1 + 2 * mpq(tolerances.integrality)) / PULL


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


def _hidden_rounding(parts: Partition, tolerances: Tolerances) -> mpq:
    return _HIDDEN_ROUNDOFFS * ROUNDOFF * mpq(_magnitude(parts.split))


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


def _difference_rounding(parts: Partition, tolerances: Tolerances) -> mpq:
    return _DIFFERENCE_ROUNDOFFS * ROUNDOFF * mpq(_operand(parts.split))


BASIC_PROBES = {
    "pinned": Probe(_pinned),
    # Below this gap the penalty nears 1e20, which solvers take for infinity.
    "pulled": Probe(_pulled, _move_that_the_reward_pays_for, forces=False, smallest_gap=1e-16),
    "hidden": Probe(_hidden, _hidden_rounding),
    "difference": Probe(_difference, _difference_rounding),
}
"""They test a split alone. The safe ε of `advise` and `add_split` covers these."""


class _Surrounded(NamedTuple):
    build: Callable[[float, int, float], Surroundings]
    strength: float
    """The one that the probe has if its name gives none."""
    forces: bool


_SURROUNDED = {
    "gated": _Surrounded(surroundings.gated, 1e5, forces=False),
    "batched": _Surrounded(surroundings.batched, 1e4, forces=False),
    "scaled": _Surrounded(surroundings.scaled, 1e3, forces=True),
    "neighbour": _Surrounded(surroundings.neighbour, 1e5, forces=False),
    "chained": _Surrounded(surroundings.chained, 1e5, forces=True),
}
PROBES = (*BASIC_PROBES, *_SURROUNDED)
"""Every probe's name. One with surroundings may be followed by its strength, as in gated:1e8."""


def known_probe(text: str) -> str:
    """The one spelling of a probe and its strength, so that equal cases get equal ids."""
    name, colon, number = text.partition(":")
    name = known_name("probe", name.strip(), PROBES)
    if not colon:
        return name
    if name not in _SURROUNDED:
        raise InputError(f"the probe {name} has no strength; {listed(list(_SURROUNDED))} have one")
    try:
        strength = float(number)
    except ValueError:
        strength = nan
    if not _WEAKEST <= strength <= _STRONGEST:
        raise InputError(
            f"the strength of {name} must be a number from {_WEAKEST:g} to {_STRONGEST:g}, "
            f"not {number.strip()!r:.40}"
        )
    return name if strength == _SURROUNDED[name].strength else f"{name}:{full(strength)}"


@lru_cache(maxsize=256)
def is_probe(text: str) -> bool:
    """Stored results may name a probe of a later release."""
    try:
        return known_probe(text) == text
    except InputError:
        return False


@lru_cache(maxsize=256)
def surroundings_in(probe: str) -> str:
    """The probe's name if it has surroundings, and otherwise nothing."""
    return probe if probe.partition(":")[0] in _SURROUNDED else ""


def strength_of(probe: str) -> float:
    name, _, number = probe.partition(":")
    return float(number) if number else _SURROUNDED[name].strength


@lru_cache(maxsize=256)
def probe_named(probe: str) -> Probe:
    """`probe` is spelled as `known_probe` returns it."""
    if probe in BASIC_PROBES:
        return BASIC_PROBES[probe]
    kind = _SURROUNDED[probe.partition(":")[0]]
    strength = strength_of(probe)

    def surround(parts: Partition, target: float, lure: int, first: int) -> Surroundings:
        return kind.build(target, first, strength)

    def rounding(parts: Partition, tolerances: Tolerances) -> mpq:
        return _SURROUNDED_ROUNDOFFS * ROUNDOFF * mpq(strength + _magnitude(parts.split))

    return Probe(surround, rounding, kind.forces)
