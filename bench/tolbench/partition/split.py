"""A split as the modeller means it: bounds, breakpoints, and where x = a belongs."""

from bisect import bisect_left
from collections.abc import Iterable
from enum import StrEnum
from functools import lru_cache
from itertools import pairwise
from math import ceil, floor, inf, isfinite
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.errors import InputError
from tolbench.exact.rationals import double_at_most
from tolbench.formatting import full
from tolbench.iterables import distinct

LARGEST_MAGNITUDE = 1e15
MOST_BREAKPOINTS = 100


class Equal(StrEnum):
    """Whether x = a has an interval of its own, or joins the one below or above."""

    OWN = "own"
    BELOW = "below"
    ABOVE = "above"


EQUALS = tuple(map(str, Equal))


class Domain(NamedTuple):
    """The bounds of x, and the breakpoint that a case tests."""

    lower: float
    at: float
    upper: float


class Piece(NamedTuple):
    """One interval as meant, before any gap. For an integer x both ends are closed integers."""

    start: float
    stop: float
    open_start: bool = False
    open_stop: bool = False

    def holds(self, value: float) -> bool:
        after_start = value > self.start if self.open_start else value >= self.start
        before_stop = value < self.stop if self.open_stop else value <= self.stop
        return after_start and before_stop


class Around(NamedTuple):
    """The intervals that hold the values just below a breakpoint, at it, and just above it."""

    below: int | None
    at: int | None
    above: int | None

    @property
    def intervals(self) -> tuple[int, ...]:
        return distinct(k for k in self if k is not None)

    def on_side(self, side: int) -> int | None:
        """`side` is -1 below the breakpoint, 0 at it and 1 above it."""
        return self[1 + side]


class Split(NamedTuple):
    lower: float
    breakpoints: tuple[float, ...]
    upper: float
    equal: str = Equal.OWN.value
    integer: bool = False

    @classmethod
    def checked(
        cls, lower: float, at: Iterable[float], upper: float, *, equal: str, integer: bool
    ) -> "Split":
        """The split for a user's numbers. Raises `InputError` if they describe none."""
        # Adding zero turns -0.0 into 0.0, so that both spellings give one case id.
        split = cls(lower + 0.0, tuple(a + 0.0 for a in at), upper + 0.0, equal, integer)
        _check_numbers(split)
        if len(split.pieces) < 2:
            kind = "integer" if integer else "value"
            raise InputError(
                f"every {kind} in [{full(lower)}, {full(upper)}] falls in one interval with "
                f"equal = {equal}, so there is nothing to split"
            )
        return split

    def validated(self) -> "Split":
        """`checked`, for a split that was read from a file."""
        return self.checked(
            self.lower, self.breakpoints, self.upper, equal=self.equal, integer=self.integer
        )

    @property
    def is_three_way(self) -> bool:
        """Whether `lower`, one breakpoint and `upper` say all that there is to say of it."""
        return len(self.breakpoints) == 1 and self.equal == Equal.OWN and not self.integer

    @property
    def pieces(self) -> tuple[Piece, ...]:
        """The intervals from the left, without the empty ones."""
        return _layout(self).pieces

    @property
    def room(self) -> float:
        """The widest ε that leaves no interval empty."""
        return _layout(self).room

    @property
    def tightest(self) -> Piece:
        """The interval that limits `room`."""
        return min(self.pieces, key=_room_in)

    @property
    def centre(self) -> float:
        return self.breakpoints[(len(self.breakpoints) - 1) // 2]

    def around(self, at: float) -> Around:
        return _layout(self).around[at]

    def intended(self, value: float) -> int | None:
        """The interval that `value` is meant to trigger."""
        return _holder(self.pieces, value)


class _Layout(NamedTuple):
    pieces: tuple[Piece, ...]
    around: dict[float, Around]
    room: float


@lru_cache(maxsize=4096)
def _layout(split: Split) -> _Layout:
    pieces = []
    start = split.lower
    open_start = False
    for a in split.breakpoints:
        pieces.append(Piece(start, a, open_start, open_stop=split.equal != Equal.BELOW))
        if split.equal == Equal.OWN:
            pieces.append(Piece(a, a))
        start = a
        open_start = split.equal != Equal.ABOVE
    pieces.append(Piece(start, split.upper, open_start))
    if split.integer:
        pieces = list(map(_whole, pieces))
    kept = tuple(p for p in pieces if p.start < p.stop or p.holds(p.start))
    around = {a: _around(kept, a, split.integer) for a in split.breakpoints}
    room = 1.0 if split.integer else min(map(_room_in, kept), default=inf)
    return _Layout(kept, around, room)


def _whole(piece: Piece) -> Piece:
    start = floor(piece.start) + 1 if piece.open_start else ceil(piece.start)
    stop = ceil(piece.stop) - 1 if piece.open_stop else floor(piece.stop)
    return Piece(float(start), float(stop))


def _around(pieces: tuple[Piece, ...], a: float, integer: bool) -> Around:
    if integer:
        at = _holder(pieces, a) if a.is_integer() else None
        return Around(_holder(pieces, ceil(a) - 1), at, _holder(pieces, floor(a) + 1))
    below = next((k for k, p in enumerate(pieces) if p.start < a == p.stop), None)
    above = next((k for k, p in enumerate(pieces) if p.start == a < p.stop), None)
    return Around(below, _holder(pieces, a), above)


def _holder(pieces: tuple[Piece, ...], value: float) -> int | None:
    first = bisect_left(pieces, value, key=lambda piece: piece.stop)
    for k in range(first, min(first + 2, len(pieces))):
        if pieces[k].holds(value):
            return k
    return None


def _room_in(piece: Piece) -> float:
    """The widest ε that fits in `piece`, which loses ε at each open end."""
    open_ends = [piece.open_start, piece.open_stop].count(True)
    if not open_ends:
        return inf
    return double_at_most((mpq(piece.stop) - mpq(piece.start)) / open_ends)


def _check_numbers(split: Split) -> None:
    points = split.breakpoints
    if not 1 <= len(points) <= MOST_BREAKPOINTS:
        raise InputError(f"at has {len(points):,} breakpoints; give 1 to {MOST_BREAKPOINTS}")
    named = [("lower", split.lower), *(("at", a) for a in points), ("upper", split.upper)]
    for name, value in named:
        if not isfinite(value):
            raise InputError(f"{name} is {value}; the encodings need finite numbers")
        if abs(value) > LARGEST_MAGNITUDE:
            raise InputError(f"{name} is {value:g}; the limit is ±{LARGEST_MAGNITUDE:g}")
    for left, right in pairwise(points):
        if left == right:
            raise InputError(f"the breakpoint {full(left)} is repeated")
        if left > right:
            raise InputError(
                f"breakpoints must be in increasing order, but {full(right)} follows {full(left)}"
            )
    outside = [a for a in points if not split.lower <= a <= split.upper]
    if outside or split.lower == split.upper:
        shown = outside[0] if outside else points[0]
        got = ", ".join(map(full, (split.lower, shown, split.upper)))
        raise InputError(f"need lower < at < upper, or at on one of the bounds; got {got}")
