"""The gap that no solver can cross while it keeps to its stated tolerances.

It is derived from an encoding's rows alone; docs/safe-gaps.md gives the argument.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import combinations
from math import inf
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.exact.rationals import ONE, ROUNDOFF, ZERO, double_at_least, round_up
from tolbench.exact.residuals import row_slack
from tolbench.partition.encodings import ENCODINGS, Encoded, assignment
from tolbench.partition.intervals import Domain, Partition, partition
from tolbench.partition.probes import PROBES
from tolbench_solvers import Row, Tolerances

Vector = tuple[mpq, ...]
_MOST_STEPS = 200


class Allowances(NamedTuple):
    """The rules for rows that hold x, and for the binaries and the rows among them."""

    on_x: Tolerances
    on_binaries: Tolerances


def derived_bound(
    encoding: str,
    domain: Domain,
    tolerances: Tolerances,
    probes: Iterable[str] = PROBES,
    band_eps: float | None = None,
) -> float:
    """The safe ε of `gap`; or, given `band_eps`, the safe δ of `band`. Three digits, rounded up.

    The result can exceed the domain's room, and is infinite if no width is ever enough.
    """
    probes = tuple(probes)
    gap = tolerances.row
    for _ in range(_MOST_STEPS):
        split = _split(domain, gap, band_eps)
        needed = _needed(split, encoding, Allowances(tolerances, tolerances), probes)
        if needed < split.gap:
            return gap
        gap = round_up(double_at_least(needed * mpq(1_000_001, 1_000_000)), 3)
        if gap > 1e100:
            break
    return inf


def bound_terms(
    encoding: str,
    domain: Domain,
    tolerances: Tolerances,
    probes: Sequence[str],
    gap: float,
    band_eps: float | None,
) -> dict[str, float]:
    """What each source of slack adds to the width needed, switching them on in this order."""
    split = _split(domain, gap, band_eps)
    none = replace(tolerances, row=0.0, integrality=0.0)
    stages: dict[str, tuple[Allowances, Sequence[str]]] = {
        "rounding": (Allowances(none, none), ()),
        "rows": (Allowances(tolerances, none), ()),
        "integrality": (Allowances(tolerances, replace(tolerances, row=0.0)), ()),
        "choice": (Allowances(tolerances, tolerances), ()),
        "surroundings": (Allowances(tolerances, tolerances), probes),
    }
    terms, so_far = {}, ZERO
    for name, (allowances, surroundings) in stages.items():
        needed = _needed(split, encoding, allowances, surroundings)
        terms[name], so_far = float(needed - so_far), needed
    return terms


def widened(
    split: Partition, encoded: Encoded, k: int, allowances: Allowances
) -> list[mpq | float]:
    """The least and the greatest x that pass while the binaries round to consequence `k`."""
    rounded = assignment(encoded.binaries, k)
    among_binaries = tuple(row for row in encoded.rows if 0 not in row.columns)
    corners = _corners(among_binaries, rounded, allowances.on_binaries)
    tolerances = allowances.on_x
    rows = [(row, ZERO) for row in encoded.rows if 0 in row.columns]
    rows += [
        (row, mpq(allowances.on_binaries.integrality))
        for switch, active, row in encoded.indicators
        if rounded[switch - 1] == active
    ]
    # The size of each column, with x near the gap, bounds what rounding and dropping can shift.
    sizes = [abs(split.at) + 2 * split.eps]
    sizes += [value + mpq(allowances.on_binaries.integrality) for value in rounded]
    reach: list[mpq | float] = [-inf, inf]
    for row, extra in rows:
        weights = dict(zip(row.columns, row.coefficients, strict=True))
        scale = weights.pop(0)
        pulls = [sum([c * corner[j - 1] for j, c in weights.items()], ZERO) for corner in corners]
        size = sum([abs(c) * sizes[j] for j, c in weights.items()], abs(scale) * sizes[0])
        extra += mpq(tolerances.drop) * sum([sizes[j] for j in weights], ZERO)
        for sign, side in ((-1, row.lower), (1, row.upper)):
            if abs(side) == inf:
                continue
            side = mpq(side)
            noise = (len(row.columns) + 2) * ROUNDOFF * (size + abs(side))
            slack = row_slack(side, tolerances) + extra + noise
            limit = (side + sign * slack - (min(pulls) if sign > 0 else max(pulls))) / scale
            if (sign > 0) == (scale > 0):
                reach[1] = min(reach[1], limit)
            else:
                reach[0] = max(reach[0], limit)
    return reach


def _split(domain: Domain, gap: float, band_eps: float | None) -> Partition:
    if band_eps is None:
        return partition("gap", domain, gap, None)
    return partition("band", domain, max(band_eps, gap), gap)


def _needed(split: Partition, encoding: str, allowances: Allowances, probes: Sequence[str]) -> mpq:
    """The widest that two neighbours reach into the strip between them, together."""
    encoded = ENCODINGS[encoding].encode(split)
    reach = [widened(split, encoded, k, allowances) for k in range(3)]
    drift = max((PROBES[name].drift(split, allowances.on_x) for name in probes), default=ZERO)
    needed = ZERO
    for k in (0, 1):
        up = mpq(reach[k][1]) - split.intervals[k].high
        down = split.intervals[k + 1].low - mpq(reach[k + 1][0])
        # x may also leave its own interval through the rows that hold it at the target.
        needed = max(needed, up + max(down, drift), down + max(up, drift))
    return needed


@lru_cache(maxsize=512)
def _corners(
    rows: tuple[Row[mpq], ...], rounded: tuple[int, ...], tolerances: Tolerances
) -> list[Vector]:
    """The vertices of the set of binary values that pass and round to `rounded`."""
    size = len(rounded)
    faces = list(_faces(rows, rounded, tolerances))
    vertices = {_intersection(chosen, size) for chosen in combinations(faces, size)}
    return [
        vertex
        for vertex in vertices
        if vertex is not None and all(_dot(face, vertex) <= face[size] for face in faces)
    ]


def _faces(
    rows: tuple[Row[mpq], ...], rounded: tuple[int, ...], tolerances: Tolerances
) -> Iterator[Vector]:
    """Inequalities `coefficients · binaries <= side`, with the side last."""
    columns = range(1, len(rounded) + 1)
    fraction = mpq(tolerances.integrality)
    for column, value in zip(columns, rounded, strict=True):
        unit = [mpq(int(j == column)) for j in columns]
        yield (*unit, min(value + fraction, 1 + row_slack(ONE, tolerances)))
        yield (*[-c for c in unit], min(fraction - value, row_slack(ZERO, tolerances)))
    for row in rows:
        weights = dict(zip(row.columns, row.coefficients, strict=True))
        for sign, side in ((-1, row.lower), (1, row.upper)):
            if abs(side) != inf:
                side = mpq(side)
                slack = row_slack(side, tolerances) + 2 * (len(weights) + 1) * ROUNDOFF
                yield (*[sign * weights.get(j, ZERO) for j in columns], sign * side + slack)


def _dot(face: Vector, vertex: Vector) -> mpq:
    return sum([c * value for c, value in zip(face, vertex, strict=False)], ZERO)


def _intersection(faces: Sequence[Vector], size: int) -> Vector | None:
    """The one point on all of `faces`, by Gauss-Jordan elimination; None if there is no such."""
    matrix = [list(face) for face in faces]
    for column in range(size):
        pivot = next((i for i in range(column, size) if matrix[i][column]), None)
        if pivot is None:
            return None
        matrix[column], matrix[pivot] = matrix[pivot], matrix[column]
        unit = [value / matrix[column][column] for value in matrix[column]]
        matrix = [
            unit if i == column else [v - row[column] * u for v, u in zip(row, unit, strict=True)]
            for i, row in enumerate(matrix)
        ]
    return tuple(row[size] for row in matrix)
