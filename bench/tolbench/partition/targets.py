"""Where a probe puts x, and which consequences it then rewards."""

from collections.abc import Callable
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.exact.rationals import double_at_least, double_at_most
from tolbench.partition.intervals import FORMULATIONS, Partition


class Target(NamedTuple):
    """`home` is the interval that the target lies in, or for a strip the two beside it."""

    point: Callable[[Partition], mpq]
    home: tuple[int, ...]
    formulations: tuple[str, ...] = FORMULATIONS

    @property
    def in_strip(self) -> bool:
        return len(self.home) == 2

    @property
    def lures(self) -> tuple[int, ...]:
        return self.home if self.in_strip else ((1, 2), (0, 2), (0, 1))[self.home[0]]


_BAND = ("band",)
_WITH_STRIPS = ("gap", "band")

TARGETS = {
    "at": Target(lambda p: p.at, (1,)),
    "below": Target(lambda p: p.at - p.eps, (0,)),
    "above": Target(lambda p: p.at + p.eps, (2,)),
    "below-inside": Target(lambda p: p.at - p.eps - p.gap / 10, (0,)),
    "above-inside": Target(lambda p: p.at + p.eps + p.gap / 10, (2,)),
    "band-low": Target(lambda p: p.intervals[1].low, (1,), _BAND),
    "band-high": Target(lambda p: p.intervals[1].high, (1,), _BAND),
    "band-low-inside": Target(lambda p: p.intervals[1].low + p.gap / 10, (1,), _BAND),
    "band-high-inside": Target(lambda p: p.intervals[1].high - p.gap / 10, (1,), _BAND),
    "strip-low": Target(lambda p: p.at - p.eps + p.gap / 2, (0, 1), _WITH_STRIPS),
    "strip-high": Target(lambda p: p.at + p.eps - p.gap / 2, (1, 2), _WITH_STRIPS),
    "lower": Target(lambda p: p.intervals[0].low, (0,)),
    "upper": Target(lambda p: p.intervals[2].high, (2,)),
}


def place(target: Target, split: Partition) -> float | None:
    """The double nearest the target inside its interval or strip; None if a strip holds none."""
    point = target.point(split)
    if target.in_strip:
        nearest = float(point)
        return None if split.allowed(mpq(nearest)) else nearest
    home = target.home[0]
    low, high = split.intervals[home]
    # `closed` has no gaps of its own, so ε is what keeps these targets off `a`.
    if home == 0:
        high = split.at - split.eps
    elif home == 2:
        low = split.at + split.eps
    nearest = float(point)
    if low <= mpq(nearest) <= high:
        return nearest
    return double_at_least(low) if mpq(nearest) < low else double_at_most(high)
