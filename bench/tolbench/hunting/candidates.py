"""What a hunt tries: Hypothesis draws candidates, and failing ones are made rounder."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from math import floor, log10
from typing import NamedTuple

import hypothesis
from hypothesis import strategies as st
from hypothesis.configuration import set_hypothesis_home_dir

from tolbench.exact.rationals import tidy
from tolbench.partition.bound import derived_bound
from tolbench.partition.case import Case
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.intervals import Domain
from tolbench.partition.probes import PROBES
from tolbench.partition.skips import Skip, position, probe_skip
from tolbench.partition.targets import TARGETS
from tolbench.runtime.discovery import SolverInfo


class Candidate(NamedTuple):
    """The domain is [at − below, at + above]. It is a `band` case when `delta` is set."""

    setting: str
    encoding: str
    probe: str
    at: float
    below: float
    above: float
    eps: float
    delta: float | None
    target_name: str
    lure: int

    def case(self) -> Case | None:
        """None if the combination makes no sense."""
        domain = Domain(tidy(self.at - self.below), self.at, tidy(self.at + self.above))
        formulation, target = "gap" if self.delta is None else "band", TARGETS[self.target_name]
        value = position(formulation, domain, self.eps, self.delta, target)
        if isinstance(value, Skip) or self.lure not in target.lures:
            return None
        case = Case(
            formulation=formulation,
            encoding=self.encoding,
            probe=self.probe,
            domain=domain,
            eps=self.eps,
            delta=self.delta,
            target_name=self.target_name,
            target=value,
            lure=self.lure,
        )
        return None if probe_skip(self.probe, target, case.gap) else case


class StopSearch(BaseException):
    """Ends a search. Hypothesis would take an ordinary exception for a failing test."""


def search(info: SolverInfo, seed: int, visit: Callable[[Candidate], None], most: int) -> None:
    """Call `visit` on drawn candidates until it raises `StopSearch` or `most` have been drawn."""

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=most,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(_candidates(info))
    def explore(candidate: Candidate) -> None:
        visit(candidate)

    # Hypothesis would otherwise leave its cache in the user's working folder.
    with tempfile.TemporaryDirectory() as home:
        set_hypothesis_home_dir(home)
        try:
            explore()
        except StopSearch:
            pass
        finally:
            set_hypothesis_home_dir(None)


def _decades(low: int, high: int) -> st.SearchStrategy[float]:
    """Three-digit numbers, spread evenly over the decades from 10^low to 10^high."""
    mantissas, exponents = st.sampled_from(range(100, 1000)), st.sampled_from(range(low, high))
    return st.builds(lambda m, e: float(f"{m}e{e - 2}"), mantissas, exponents)


@st.composite
def _candidates(draw: st.DrawFn, info: SolverInfo) -> Candidate:
    def one_of(names: Sequence[str]) -> str:
        return draw(st.sampled_from(names))

    setting = one_of(list(info.tolerances))
    encoding = one_of([name for name, e in ENCODINGS.items() if not info.lacks(e.needs)])
    at = draw(st.sampled_from([0.0, 1.0, -1.0])) * draw(_decades(-1, 7)) + 0.0
    below, above = draw(_decades(0, 7)), draw(_decades(0, 7))
    domain = Domain(at - below, at, at + above)
    # Gaps are drawn around the bound, where the failures that matter are.
    bound = derived_bound(encoding, domain, info.tolerances[setting])
    gap = tidy(min(bound * draw(_decades(-4, 2)), domain.room / 4), 3)
    is_band = draw(st.booleans())
    eps = tidy(min(gap * 1.5 * draw(_decades(0, 2)), domain.room), 3) if is_band else gap
    formulation = "band" if is_band else "gap"
    name = one_of([name for name, t in TARGETS.items() if formulation in t.formulations])
    probe = one_of([p for p in PROBES if not probe_skip(p, TARGETS[name], gap)])
    lure = draw(st.sampled_from(TARGETS[name].lures))
    return Candidate(
        setting=setting,
        encoding=encoding,
        probe=probe,
        at=at,
        below=below,
        above=above,
        eps=eps,
        delta=gap if is_band else None,
        target_name=name,
        lure=lure,
    )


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


def _simpler(c: Candidate) -> Iterator[Candidate]:
    yield c._replace(setting="default")
    if c.delta is not None:
        yield c._replace(eps=c.delta, delta=None)
        yield c._replace(eps=c.delta, delta=None, target_name="at")
    yield c._replace(target_name="at")
    yield c._replace(probe="pinned")
    yield c._replace(at=0.0)
    for level in range(3):
        yield c._replace(at=_rounder(c.at, level))
        yield c._replace(below=_rounder(c.below, level))
        yield c._replace(above=_rounder(c.above, level))
        yield c._replace(eps=_rounder(c.eps, level))
        yield c._replace(delta=c.delta and _rounder(c.delta, level))


def _rounder(value: float, digits: int) -> float:
    """`value` to that many significant digits; for none, the power of ten at or below it."""
    if digits or not value:
        return tidy(value, max(1, digits))
    return float(f"{'-' if value < 0 else ''}1e{floor(log10(abs(value)) + 1e-9)}")
