"""The formulations: which values of x each consequence may take, exactly."""

from collections.abc import Iterable
from math import isfinite
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.errors import InputError
from tolbench.exact.rationals import double_at_most

FORMULATIONS = ("closed", "gap", "band")
CONSEQUENCES = ("C1", "C2", "C3")
LARGEST_MAGNITUDE = 1e15


class Domain(NamedTuple):
    """x lies in [lower, upper] and is compared with `at`."""

    lower: float
    at: float
    upper: float

    def validate(self) -> None:
        for name, value in zip(self._fields, self, strict=True):
            if not isfinite(value):
                raise InputError(f"{name} is {value}; the encodings need finite numbers")
            if abs(value) > LARGEST_MAGNITUDE:
                raise InputError(f"{name} is {value:g}; the limit is ±{LARGEST_MAGNITUDE:g}")
        if not self.lower < self.at < self.upper:
            problem = f"need lower < at < upper, got {self.lower!r}, {self.at!r}, {self.upper!r}"
            if self.lower < self.upper and self.at in (self.lower, self.upper):
                problem += "; for a two-way split, move that bound out a little"
            raise InputError(problem)

    @property
    def room(self) -> float:
        """The widest ε that leaves both outer intervals non-empty."""
        at = mpq(self.at)
        return double_at_most(min(at - mpq(self.lower), mpq(self.upper) - at))


class Interval(NamedTuple):
    low: mpq
    high: mpq

    def distance(self, value: mpq) -> mpq:
        return max(self.low - value, value - self.high, mpq(0))


class Partition(NamedTuple):
    """A formulation on a domain. In `closed`, ε only places the targets."""

    formulation: str
    domain: Domain
    eps: mpq
    delta: mpq
    intervals: tuple[Interval, Interval, Interval]

    @property
    def gap(self) -> mpq:
        """The width of the strip between neighbouring intervals (for `closed`, ε)."""
        return self.delta if self.formulation == "band" else self.eps

    @property
    def at(self) -> mpq:
        return mpq(self.domain.at)

    def allowed(self, value: mpq) -> tuple[int, ...]:
        return tuple([k for k, (low, high) in enumerate(self.intervals) if low <= value <= high])

    def intended(self, value: float) -> int:
        return 1 + (value > self.domain.at) - (value < self.domain.at)


def partition(formulation: str, domain: Domain, eps: float, delta: float | None) -> Partition:
    lower, at, upper = map(mpq, domain)
    exact_eps, exact_delta = mpq(eps), mpq(delta or 0)
    outer = 0 if formulation == "closed" else exact_eps
    inner = exact_eps - exact_delta if formulation == "band" else 0
    intervals = (
        Interval(lower, at - outer),
        Interval(at - inner, at + inner),
        Interval(at + outer, upper),
    )
    return Partition(formulation, domain, exact_eps, exact_delta, intervals)


def spell(consequences: Iterable[int]) -> str:
    return "|".join([CONSEQUENCES[k] for k in consequences])
