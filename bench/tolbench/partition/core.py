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
from tolbench.partition.selectors import Encoded, Selectors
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
    formulation: str, encoding: str, split: Split, *, eps: float, delta: float | None
) -> Core:
    """The same as `encode`, but quicker along a ladder, whose rungs differ in a few numbers."""
    parts = partition(formulation, split, eps, delta)
    ladder = _ladder(formulation, encoding, split)
    if ladder is not None and (core := ladder.core(parts)) is not None:
        return core
    return encode(parts, encoding)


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
        eps, delta = parts.eps, parts.delta
        model = self.base.model
        rows = list(model.rows)
        for index, moving in self.moving.items():
            name, columns, old, lower, upper = rows[index]
            new = list(old)
            for place, constant, per_eps, per_delta in moving:
                value = constant + per_eps * eps
                if delta:
                    value += per_delta * delta
                new[place] = float(value)
            if 0.0 in new:
                return None
            rows[index] = Row(name, columns, tuple(new), lower, upper)
        return Core(parts, self.base.selectors, Model(model.variables, model.costs, tuple(rows)))


@lru_cache(maxsize=64)
def _ladder(formulation: str, encoding: str, split: Split) -> _Ladder | None:
    """None unless only the coefficients of plain rows depend on the gaps."""
    # Powers of two, so that doubling them is exact.
    eps, delta = 2.0**-41, 2.0**-47

    def sample(eps: float, delta: float) -> Partition:
        return partition(formulation, split, eps, delta if formulation == "band" else None)

    # Each coefficient is linear in ε and δ, so three samples determine it.
    samples = [sample(eps, delta), sample(2 * eps, delta), sample(eps, 2 * delta)]
    base, wider_eps, wider_delta = (ENCODINGS[encoding].encode(parts) for parts in samples)
    if base.indicators or not _shape(base) == _shape(wider_eps) == _shape(wider_delta):
        return None
    moving: dict[int, list[_Moving]] = {}
    for index, rows in enumerate(zip(base.rows, wider_eps.rows, wider_delta.rows, strict=True)):
        sampled = zip(*(row.coefficients for row in rows), strict=True)
        for place, (value, at_wider_eps, at_wider_delta) in enumerate(sampled):
            from_eps = at_wider_eps - value
            from_delta = at_wider_delta - value
            if from_eps or from_delta:
                coefficient = _Moving(
                    place,
                    constant=value - from_eps - from_delta,
                    per_eps=from_eps / mpq(eps),
                    per_delta=from_delta / mpq(delta),
                )
                moving.setdefault(index, []).append(coefficient)
    return _Ladder(encode(samples[0], encoding), moving)


def _shape(encoded: Encoded) -> tuple[object, ...]:
    """Everything that a ladder keeps fixed: the indicators, and each row's columns and sides."""
    return encoded.indicators, [(row.columns, row.lower, row.upper) for row in encoded.rows]


def point_in(core: Core, model: Model[float], x: float, interval: int) -> Point | None:
    """`x` with selectors that put it in `interval`, if `model` allows that exactly."""
    point = [mpq(x), *map(mpq, core.selectors.assignments[interval])]
    for column in range(len(point), len(model.variables)):
        point.append(_least_integer(model, column, point))
    if residuals(model, point, NO_TOLERANCE):
        return None
    return tuple(point)


def _least_integer(model: Model[float], column: int, earlier: list[mpq]) -> mpq:
    """The least integer that the bound and rows of `column` allow, given the earlier columns."""
    least = mpq(model.variables[column].lower)
    for row in model.rows:
        if column not in row.columns:
            continue
        terms = dict(zip(row.columns, map(mpq, row.coefficients), strict=True))
        own = terms.pop(column)
        side = row.lower if own > 0 else row.upper
        if own and abs(side) != inf:
            rest = sum([c * earlier[j] for j, c in terms.items()], ZERO)
            least = max(least, (mpq(side) - rest) / own)
    return mpq(ceil(least))
