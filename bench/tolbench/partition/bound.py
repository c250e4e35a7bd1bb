"""The gap that no solver can cross while it keeps to its stated tolerances.

It is derived from an encoding's rows alone; docs/safe-gaps.md gives the argument.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from math import inf

from gmpy2 import mpq

from tolbench.exact.rationals import ZERO, double_at_least, round_up
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.intervals import INTEGER_STEP, Partition, partition
from tolbench.partition.probes import PROBES
from tolbench.partition.reach import Allowances, Reach
from tolbench.partition.split import Split
from tolbench_solvers import Tolerances

_MOST_STEPS = 200


def derived_bound(
    encoding: str,
    split: Split,
    tolerances: Tolerances,
    probes: Iterable[str] = PROBES,
    band_eps: float | None = None,
) -> float:
    """The safe ε of `gap`; or, given `band_eps`, the safe δ of `band`. Three digits, rounded up.

    It holds at every breakpoint. It can exceed the split's room, and is infinite if no width is
    ever enough. For an integer x, the step of 1 is safe if the bound is no more than that.
    """
    probes, gap = tuple(probes), tolerances.row
    for _ in range(_MOST_STEPS):
        needed = max(
            needed_by_breakpoint(encoding, split, tolerances, probes, gap, band_eps).values()
        )
        if needed < gap and not split.integer:
            return gap
        gap = round_up(double_at_least(needed * mpq(1_000_001, 1_000_000)), 3)
        if split.integer:
            return gap
        if gap > 1e100:
            break
    return inf


def needed_by_breakpoint(
    encoding: str,
    split: Split,
    tolerances: Tolerances,
    probes: Sequence[str],
    gap: float,
    band_eps: float | None = None,
) -> dict[float, mpq]:
    """How much of `gap` tolerance can cover, at each breakpoint that divides anything."""
    allowances = Allowances(tolerances, tolerances, tolerances.integrality)
    return _needed(_partition(split, gap, band_eps), encoding, allowances, probes)


def bound_terms(
    encoding: str,
    split: Split,
    tolerances: Tolerances,
    probes: Sequence[str],
    gap: float,
    band_eps: float | None,
) -> dict[str, float]:
    """What each source of slack adds to the width needed, switching them on in this order."""
    parts, fraction = _partition(split, gap, band_eps), tolerances.integrality
    none = replace(tolerances, row=0.0, integrality=0.0)
    stages: dict[str, tuple[Allowances, Sequence[str]]] = {
        "rounding": (Allowances(none, none, 0.0), ()),
        "rows": (Allowances(tolerances, none, 0.0), ()),
        "indicator": (Allowances(tolerances, none, fraction), ()),
        "integrality": (Allowances(tolerances, replace(tolerances, row=0.0), fraction), ()),
        "choice": (Allowances(tolerances, tolerances, fraction), ()),
        "surroundings": (Allowances(tolerances, tolerances, fraction), probes),
    }
    terms, so_far = {}, ZERO
    for name, (allowances, surroundings) in stages.items():
        needed = max(_needed(parts, encoding, allowances, surroundings).values())
        terms[name], so_far = float(needed - so_far), needed
    return terms


def _partition(split: Split, gap: float, band_eps: float | None) -> Partition:
    if band_eps is None or split.integer:
        return partition("gap", split, INTEGER_STEP if split.integer else gap, None)
    return partition("band", split, max(band_eps, gap), gap)


def _needed(
    parts: Partition, encoding: str, allowances: Allowances, probes: Sequence[str]
) -> dict[float, mpq]:
    """The widest that two neighbours reach into the strip between them, together."""
    reach, split = Reach(ENCODINGS[encoding].encode(parts), allowances), parts.split
    needed: dict[float, mpq] = {}
    for a in split.breakpoints:
        size = abs(mpq(a)) + 2 * parts.eps
        # x may also leave its own interval through the rows that hold it at the target.
        drifts = (PROBES[name].drift(parts, mpq(a), allowances.on_x) for name in probes)
        drift = max(drifts, default=ZERO)
        for left, right in pairwise(split.around(a).intervals):
            up = mpq(reach.furthest(left, 1, size)) - parts.intervals[left].high
            down = mpq(reach.furthest(right, -1, size)) + parts.intervals[right].low
            width = width_needed(up, down, drift, split.integer)
            width += split.integer * mpq(allowances.on_selectors.integrality)
            needed[a] = max(needed.get(a, ZERO), width)
    return needed


def width_needed(up: mpq, down: mpq, drift: mpq, is_integer: bool) -> mpq:
    """The gap that two neighbours cover, if they reach `up` and `down` into it and x can drift."""
    if is_integer:
        return max(up, down, drift)  # x is near an integer, so one cause must carry it all the way.
    return max(up + max(down, drift), down + max(up, drift))
