"""Where a probe puts x beside a breakpoint, and which consequences it then rewards."""

from collections.abc import Callable
from functools import lru_cache
from math import ceil, floor
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.exact.rationals import double_at_least, double_at_most
from tolbench.partition.intervals import FORMULATIONS, Partition
from tolbench.partition.split import Split


class Target(NamedTuple):
    """`side` is -1 below the breakpoint, 0 at it and 1 above it."""

    side: int
    distance: Callable[[Partition], mpq] | None = None
    """From the breakpoint. Without one, the target is the breakpoint or that side's bound."""
    formulations: tuple[str, ...] = FORMULATIONS
    in_band: bool = False
    in_strip: bool = False
    for_integers: bool = False


_BAND = ("band",)
_WITH_STRIPS = ("gap", "band")


def _pair(below: str, above: str, target: Target) -> dict[str, Target]:
    return {below: target._replace(side=-1), above: target._replace(side=1)}


TARGETS = {
    "at": Target(0, for_integers=True),
    **_pair("below", "above", Target(0, lambda p: p.eps, for_integers=True)),
    **_pair("below-inside", "above-inside", Target(0, lambda p: p.eps + p.gap / 10)),
    **_pair("band-low", "band-high", Target(0, lambda p: p.eps - p.gap, _BAND, in_band=True)),
    **_pair(
        "band-low-inside",
        "band-high-inside",
        Target(0, lambda p: p.eps - p.gap - p.gap / 10, _BAND, in_band=True),
    ),
    **_pair(
        "strip-low",
        "strip-high",
        Target(0, lambda p: p.eps - p.gap / 2, _WITH_STRIPS, in_strip=True),
    ),
    **_pair("lower", "upper", Target(0, for_integers=True)),
}


class Spot(NamedTuple):
    """A target at one breakpoint of a split. It has no lures if the split has no such target."""

    target: Target
    at: float
    home: int | None
    """The interval that it lies in; None in a strip."""
    lures: tuple[int, ...]


@lru_cache(maxsize=4096)
def spot(split: Split, at: float, name: str) -> Spot:
    target = TARGETS[name]
    around = split.around(at)
    nowhere = Spot(target, at, None, ())
    home = around.on_side(target.side)
    if home is None or (split.integer and not target.for_integers):
        return nowhere
    if target.in_strip or target.in_band:
        if around.at is None or around.at == home:
            return nowhere
        if target.in_strip:
            return Spot(target, at, None, tuple(sorted((home, around.at))))
        home = around.at
    elif target.side and not target.distance:
        # A bound is tested once, against the nearest breakpoint that divides anything.
        dividing = [a for a in split.breakpoints if len(split.around(a).intervals) > 1]
        nearest = dividing[0] if target.side < 0 else dividing[-1]
        if at != nearest:
            return nowhere
    return Spot(target, at, home, tuple(k for k in around.intervals if k != home))


def place(where: Spot, parts: Partition) -> float | None:
    """The double nearest the target inside its interval or strip; None if that holds none."""
    target, at, home, _ = where
    if not target.side:
        return at
    if not target.distance:
        return float(parts.intervals[0].low if target.side < 0 else parts.intervals[-1].high)
    if parts.split.integer:
        return float(ceil(at) - 1 if target.side < 0 else floor(at) + 1)
    nearest = float(mpq(at) + target.side * target.distance(parts))
    if home is None:
        return None if parts.allowed(mpq(nearest)) else nearest
    low, high = parts.intervals[home]
    if parts.formulation == "closed":
        # It has no gaps of its own, so ε is what keeps these targets off the breakpoints.
        piece = parts.split.pieces[home]
        if piece.open_start:
            low += parts.eps
        if piece.open_stop:
            high -= parts.eps
    if mpq(nearest) < low:
        nearest = double_at_least(low)
    elif mpq(nearest) > high:
        nearest = double_at_most(high)
    return nearest if low <= mpq(nearest) <= high else None
