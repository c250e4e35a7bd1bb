"""The formulations: which values of x each consequence may take, exactly."""

from functools import lru_cache
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.exact.rationals import ZERO
from tolbench.partition.split import Piece, Split

FORMULATIONS = ("closed", "gap", "band")
INTEGER_STEP = 1.0
"""The only ε of an integer x."""


class Interval(NamedTuple):
    low: mpq
    high: mpq

    def distance(self, value: mpq) -> mpq:
        return max(self.low - value, value - self.high, ZERO)


class Partition(NamedTuple):
    """A formulation of a split. In `closed`, ε only places the targets."""

    formulation: str
    split: Split
    eps: mpq
    delta: mpq
    intervals: tuple[Interval, ...]

    @property
    def gap(self) -> mpq:
        """The width of the strip between neighbouring intervals (for `closed`, ε)."""
        return self.delta if self.formulation == "band" else self.eps

    def allowed(self, value: mpq) -> tuple[int, ...]:
        return tuple([k for k, (low, high) in enumerate(self.intervals) if low <= value <= high])


def partition(formulation: str, split: Split, eps: float, delta: float | None) -> Partition:
    """An open end moves ε into its interval. In `band`, a closed end moves ε − δ out of it."""
    exact_eps = mpq(eps)
    exact_delta = mpq(delta) if delta else ZERO
    inward = ZERO if formulation == "closed" else exact_eps
    outward = exact_eps - exact_delta if formulation == "band" else ZERO
    intervals = []
    for interval, (start, stop, open_start, open_stop) in _exact_pieces(split):
        low, high = interval
        if open_start:
            low += inward
        elif outward and start != split.lower:
            low -= outward
        if open_stop:
            high -= inward
        elif outward and stop != split.upper:
            high += outward
        intervals.append(Interval(low, high))
    return Partition(formulation, split, exact_eps, exact_delta, tuple(intervals))


@lru_cache(maxsize=64)
def _exact_pieces(split: Split) -> list[tuple[Interval, Piece]]:
    return [(Interval(mpq(piece.start), mpq(piece.stop)), piece) for piece in split.pieces]


@lru_cache(maxsize=1024)
def spell(consequences: tuple[int, ...]) -> str:
    return "|".join([f"C{k + 1}" for k in consequences])


def read_consequence(name: str) -> int | None:
    """The interval, counted from 0, that a name such as C2 stands for."""
    is_name = name[:1] == "C" and name[1:].isdecimal() and len(name) < 6
    return int(name[1:]) - 1 if is_name else None
