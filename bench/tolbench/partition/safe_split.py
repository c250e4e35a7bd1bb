"""The gap and encoding for a split of a user's expression, from the derived bound alone."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import inf
from typing import NamedTuple

from tolbench.exact.rationals import round_up, tidy
from tolbench.partition.bound import derived_bound
from tolbench.partition.probes import BASIC_PROBES
from tolbench.partition.split import Split
from tolbench.runtime.releases import family
from tolbench_solvers import Tolerances, Variable
from tolbench_solvers.model import INTEGRAL_KINDS

ENCODINGS_TRIED = ("hull", "staged")
_WIDE = 0.01
"""Up to this gap `hull` is kept, since `staged` costs an integer for each breakpoint."""
_WORTH_STAGING = 10
"""A wide gap is staged if that makes it this many times narrower."""
_DRIFT_FACTOR = 2.1
"""An expression's drift counts on both sides of a gap, and a wider gap lets a little more in."""
_STAGED_MARGINS = {"cbc": 10.0}
"""CBC fails with `staged` at gaps that its tolerances do not explain (docs/bound.md)."""
_DIRECT_PROBES = tuple(name for name in BASIC_PROBES if name != "difference")


class Option(NamedTuple):
    encoding: str
    bound: float
    """The least safe ε. For an integer, the step is safe if this is at most 1."""
    is_direct: bool = False
    """Whether it assumes that the variable is not a difference of large ones."""


def drift_of(
    terms: Sequence[tuple[Variable[float], float]], split: Split, tolerances: Tolerances
) -> float:
    """How much further than one variable an expression moves, when each term uses its tolerance."""
    if len(terms) == 1 and abs(terms[0][1]) <= 1:
        return 0.0
    widest = max(-split.lower, split.upper)
    sizes = []
    for variable, a in terms:
        size = abs(a) * max(-variable.lower, variable.upper)
        sizes.append(widest if size == inf else size)
    total = sum(sizes) + max(map(abs, split.breakpoints))
    drift = 0.0
    for (variable, a), size in zip(terms, sizes, strict=True):
        if variable.kind in INTEGRAL_KINDS:
            drift += abs(a) * tolerances.integrality
        elif tolerances.relative:
            # At a breakpoint, no term is larger than it and the other terms together.
            size_at_breakpoint = min(size, total - size)
            drift += tolerances.row * max(abs(a), size_at_breakpoint)
        else:
            drift += tolerances.row * abs(a)
    return drift


@lru_cache(maxsize=4096)
def _bound(
    encoding: str, split: Split, tolerances: Tolerances, *, drift: float, is_direct: bool
) -> float:
    bound = derived_bound(
        encoding, split, tolerances, _DIRECT_PROBES if is_direct else BASIC_PROBES
    )
    if not drift or bound == inf:
        return bound
    return round_up(bound + _DRIFT_FACTOR * drift, 3)


def margin_on(solver: str, encoding: str) -> float:
    """By what factor a gap must exceed the derived bound, where that is known to fall short."""
    return _STAGED_MARGINS.get(family(solver), 1.0) if encoding == "staged" else 1.0


def options(
    split: Split, tolerances: Tolerances, *, solver: str, drift: float, encodings: Sequence[str]
) -> Iterator[Option]:
    """From the plainest to the narrowest."""

    def option(encoding: str, *, is_direct: bool) -> Option:
        bound = _bound(encoding, split, tolerances, drift=drift, is_direct=is_direct)
        return Option(encoding, tidy(bound * margin_on(solver, encoding)), is_direct)

    for encoding in encodings:
        yield option(encoding, is_direct=False)
    yield option(encodings[-1], is_direct=True)


def choose(candidates: Iterator[Option], split: Split, eps: float | None) -> Option | None:
    """The first that keeps `eps`; without one, the first that fits and is not needlessly wide."""
    widest = eps or split.room
    fitting = (option for option in candidates if option.bound <= widest)
    first = next(fitting, None)
    if first and not eps and not split.integer and first.bound > _WIDE:
        second = next(fitting, None)
        if second and not second.is_direct and second.bound * _WORTH_STAGING <= first.bound:
            return second
    return first
