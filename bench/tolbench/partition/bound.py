"""The gap that no solver can cross while it keeps to its stated tolerances.

It is derived from an encoding's rows alone; docs/bound.md gives the argument.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from math import inf

from gmpy2 import mpq

from tolbench.exact.rationals import ZERO, double_at_least, round_up
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.intervals import INTEGER_STEP, Partition, partition
from tolbench.partition.probes import BASIC_PROBES, probe_named
from tolbench.partition.reach import Allowances, Reach
from tolbench.partition.split import Split
from tolbench_solvers import Tolerances

_MOST_STEPS = 200
"""Ends an iteration that neither settles nor passes `_WIDEST_GAP`. No gap is then called safe."""
_WIDEST_GAP = 1e100
"""Far wider than any domain, so an iteration that gets here is taken to diverge."""
_STRICTLY_ABOVE = mpq(1_000_001, 1_000_000)
"""A safe gap must exceed the width needed, even where that width is a round number."""
_DIGITS = 3
"""Rounding up to this many digits gives a gap that is easy to copy, and at most 1% wider."""


def derived_bound(
    encoding: str,
    split: Split,
    tolerances: Tolerances,
    probes: Iterable[str] = BASIC_PROBES,
    *,
    band_eps: float | None = None,
) -> float:
    """The safe ε of `gap`; or, given `band_eps`, the safe δ of `band`. Three digits, rounded up.

    It holds at every breakpoint. It can exceed the split's room, and is infinite if no width is
    ever enough. For an integer x, the step of 1 is safe if the bound is no more than that.
    """
    probes = tuple(probes)
    # The rows depend on the gap, so the gap is widened until it exceeds what its own rows need.
    gap = tolerances.row
    for _ in range(_MOST_STEPS):
        widths = needed_by_breakpoint(
            encoding, split, tolerances, probes, gap=gap, band_eps=band_eps
        )
        needed = max(widths.values())
        if needed < gap and not split.integer:
            return gap
        gap = round_up(double_at_least(needed * _STRICTLY_ABOVE), _DIGITS)
        if split.integer:
            return gap  # An integer's rows always use the step of 1, so one pass is enough.
        if gap > _WIDEST_GAP:
            break
    return inf


def needed_by_breakpoint(
    encoding: str,
    split: Split,
    tolerances: Tolerances,
    probes: Sequence[str],
    *,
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
    *,
    gap: float,
    band_eps: float | None = None,
) -> dict[str, float]:
    """What each source of slack adds to the width needed, switching them on in this order."""
    parts = _partition(split, gap, band_eps)
    fraction = tolerances.integrality
    none = replace(tolerances, row=0.0, integrality=0.0)
    stages: dict[str, tuple[Allowances, Sequence[str]]] = {
        "rounding": (Allowances(none, none, 0.0), ()),
        "rows": (Allowances(tolerances, none, 0.0), ()),
        "indicator": (Allowances(tolerances, none, fraction), ()),
        "integrality": (Allowances(tolerances, replace(tolerances, row=0.0), fraction), ()),
        "choice": (Allowances(tolerances, tolerances, fraction), ()),
        "surroundings": (Allowances(tolerances, tolerances, fraction), probes),
    }
    terms = {}
    so_far = ZERO
    for name, (allowances, surroundings) in stages.items():
        needed = max(_needed(parts, encoding, allowances, surroundings).values())
        terms[name] = float(needed - so_far)
        so_far = needed
    return terms


def _partition(split: Split, gap: float, band_eps: float | None) -> Partition:
    if split.integer:
        return partition("gap", split, INTEGER_STEP, None)
    if band_eps is None:
        return partition("gap", split, gap, None)
    return partition("band", split, max(band_eps, gap), gap)


def _needed(
    parts: Partition, encoding: str, allowances: Allowances, probes: Sequence[str]
) -> dict[float, mpq]:
    """The widest that two neighbours reach into the strip between them, together."""
    split = parts.split
    reach = Reach(ENCODINGS[encoding].encode(parts), allowances)
    needed: dict[float, mpq] = {}
    for a in split.breakpoints:
        size = abs(mpq(a)) + 2 * parts.eps
        # x may also leave its own interval through the rows that hold it at the target.
        drifts = (probe_named(name).drift(parts, mpq(a), allowances.on_x) for name in probes)
        drift = max(drifts, default=ZERO)
        for left, right in pairwise(split.around(a).intervals):
            up = mpq(reach.furthest(left, 1, size)) - parts.intervals[left].high
            down = mpq(reach.furthest(right, -1, size)) + parts.intervals[right].low
            width = width_needed(up, down, (drift, drift), split.integer)
            if split.integer:
                # x need only come within the integrality tolerance of the next integer.
                width += mpq(allowances.on_selectors.integrality)
            needed[a] = max(needed.get(a, ZERO), width)
    return needed


def width_needed(up: mpq, down: mpq, drifts: tuple[mpq, mpq], is_integer: bool) -> mpq:
    """The gap that two neighbours cover, if they reach `up` and `down` into it.

    `drifts` are how far x can pass, upward and downward, the other rows that hold it.
    """
    drift_up, drift_down = drifts
    if is_integer:
        # x is near an integer, so one cause must carry it all the way.
        return max(up, down, *drifts)
    return max(up + max(down, drift_down), down + max(up, drift_up))
