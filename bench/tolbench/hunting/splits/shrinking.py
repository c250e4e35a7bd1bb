"""Makes a failing candidate simpler, and its numbers rounder."""

from collections.abc import Callable, Iterator
from math import floor, log10

from tolbench.exact.rationals import tidy
from tolbench.hunting.splits.candidates import Candidate
from tolbench.partition.split import Equal


def shrink(candidate: Candidate, still_fails: Callable[[Candidate], bool]) -> Candidate:
    """Take simpler candidates for as long as one still fails in the same way."""
    tried = {candidate}
    while True:
        for simpler in _simpler(candidate):
            if simpler not in tried:
                tried.add(simpler)
                if still_fails(simpler):
                    candidate = simpler
                    break
        else:
            return candidate


def _simpler(candidate: Candidate) -> Iterator[Candidate]:
    yield candidate._replace(setting="default")
    yield candidate._replace(tiers=())
    yield candidate._replace(equal=Equal.OWN.value)
    if candidate.delta is not None:
        yield candidate._replace(eps=candidate.delta, delta=None)
        yield candidate._replace(eps=candidate.delta, delta=None, target_name="at")
    yield candidate._replace(target_name="at")
    yield candidate._replace(probe="pinned")
    yield candidate._replace(at=0.0)
    for digits in range(3):
        yield candidate._replace(at=_rounder(candidate.at, digits))
        yield candidate._replace(below=_rounder(candidate.below, digits))
        yield candidate._replace(above=_rounder(candidate.above, digits))
        yield candidate._replace(eps=_rounder(candidate.eps, digits))
        if candidate.delta is not None:
            yield candidate._replace(delta=_rounder(candidate.delta, digits))


def _rounder(value: float, digits: int) -> float:
    """`value` to that many significant digits; for none, the power of ten at or below it."""
    if digits or not value:
        return tidy(value, max(1, digits))
    sign = "-" if value < 0 else ""
    # The small allowance keeps a power of ten from being rounded down to the next.
    exponent = floor(log10(abs(value)) + 1e-9)
    return float(f"{sign}1e{exponent}")
