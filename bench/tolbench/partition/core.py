"""A partition and its encoding as a model in doubles, with no probe and no objective."""

from functools import lru_cache
from math import ceil, inf
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.exact.points import Point
from tolbench.exact.rationals import ZERO
from tolbench.exact.residuals import NO_TOLERANCE, residuals
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.intervals import Partition, partition
from tolbench.partition.selectors import Selectors
from tolbench.partition.split import Split
from tolbench_solvers import Indicator, Kind, Model, Row, Variable


class Core(NamedTuple):
    parts: Partition
    selectors: Selectors
    model: Model[float]


def encode(parts: Partition, encoding: str) -> Core:
    """Coefficients are computed exactly, and then rounded to the nearest double."""
    selectors, rows, indicators = ENCODINGS[encoding].encode(parts)
    kind = Kind.INTEGER if parts.split.integer else Kind.CONTINUOUS
    x: Variable[float] = Variable(
        "x", parts.split.pieces[0].start, parts.split.pieces[-1].stop, kind
    )
    model = Model(
        (x, *selectors.variables),
        (0.0,) * (1 + len(selectors.variables)),
        tuple([row.as_doubles() for row in rows]),
        tuple([Indicator(switch, active, row.as_doubles()) for switch, active, row in indicators]),
    )
    return Core(parts, selectors, model)


@lru_cache(maxsize=16)
def build_core(
    formulation: str, encoding: str, split: Split, eps: float, delta: float | None
) -> Core:
    """The same as `encode`, but quicker along a ladder, whose rungs differ in a few numbers."""
    parts = partition(formulation, split, eps, delta)
    ladder = _ladder(formulation, encoding, split)
    return (ladder and ladder.core(parts)) or encode(parts, encoding)


class _Moving(NamedTuple):
    """A coefficient that is `constant + per_eps * ε + per_delta * δ`."""

    place: int
    constant: mpq
    per_eps: mpq
    per_delta: mpq


class _Ladder(NamedTuple):
    base: Core
    moving: dict[int, list[_Moving]]
    """By row."""

    def core(self, parts: Partition) -> Core | None:
        """None where a coefficient becomes 0, which the encoding would leave out."""
        eps, delta, model = parts.eps, parts.delta, self.base.model
        rows = list(model.rows)
        for index, moving in self.moving.items():
            name, columns, old, lower, upper = rows[index]
            new = list(old)
            for place, constant, per_eps, per_delta in moving:
                value = constant + per_eps * eps
                new[place] = float(value + per_delta * delta if delta else value)
            if 0.0 in new:
                return None
            rows[index] = Row(name, columns, tuple(new), lower, upper)
        return Core(parts, self.base.selectors, Model(model.variables, model.costs, tuple(rows)))


@lru_cache(maxsize=64)
def _ladder(formulation: str, encoding: str, split: Split) -> _Ladder | None:
    """None unless only the coefficients of plain rows depend on the gaps."""
    # Powers of two, so that doubling them is exact.
    eps, delta, is_band = 2.0**-41, 2.0**-47, formulation == "band"
    gaps = [(eps, delta), (2 * eps, delta), (eps, 2 * delta)]
    samples = [partition(formulation, split, e, d if is_band else None) for e, d in gaps]
    first, wider, other = (ENCODINGS[encoding].encode(parts) for parts in samples)
    shapes = {
        (e.indicators, *((r.columns, r.lower, r.upper) for r in e.rows))
        for e in (first, wider, other)
    }
    if first.indicators or len(shapes) > 1:
        return None
    moving: dict[int, list[_Moving]] = {}
    for index, rows in enumerate(zip(first.rows, wider.rows, other.rows, strict=True)):
        for place, (a, b, c) in enumerate(zip(*(row.coefficients for row in rows), strict=True)):
            if not a == b == c:
                slopes = (b - a) / mpq(eps), (c - a) / mpq(delta)
                moving.setdefault(index, []).append(_Moving(place, 3 * a - b - c, *slopes))
    return _Ladder(encode(samples[0], encoding), moving)


def point_in(core: Core, model: Model[float], x: float, interval: int) -> Point | None:
    """`x` with selectors that put it in `interval`, if `model` allows that exactly."""
    point = [mpq(x), *map(mpq, core.selectors.assignments[interval])]
    for column, variable in enumerate(model.variables[len(point) :], len(point)):
        least = mpq(variable.lower)
        for row in (row for row in model.rows if column in row.columns):
            terms = dict(zip(row.columns, map(mpq, row.coefficients), strict=True))
            own = terms.pop(column)
            if own and abs(side := row.lower if own > 0 else row.upper) != inf:
                rest = sum([c * point[j] for j, c in terms.items()], ZERO)
                least = max(least, (mpq(side) - rest) / own)
        point.append(mpq(ceil(least)))
    return None if residuals(model, point, NO_TOLERANCE) else tuple(point)
