"""What a hunt tries: Hypothesis draws candidates, and failing ones are made rounder."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from math import floor, log10
from typing import NamedTuple, TypeVar

import hypothesis
from hypothesis import strategies as st
from hypothesis.configuration import set_hypothesis_home_dir

from tolbench.errors import InputError
from tolbench.exact.rationals import tidy
from tolbench.partition.bound import derived_bound
from tolbench.partition.case import Case
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.intervals import INTEGER_STEP
from tolbench.partition.probes import PROBES
from tolbench.partition.skips import Skip, position, probe_skip
from tolbench.partition.split import EQUALS, Equal, Split
from tolbench.partition.targets import TARGETS, spot
from tolbench.runtime.discovery import SolverInfo

T = TypeVar("T")


class Candidate(NamedTuple):
    """The domain is [at − below, at + above]. It is a `band` case when `delta` is set.

    `lure` is 0 for the interval below the breakpoint, 1 for the one that holds it, and 2 for above.
    """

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
    equal: str = Equal.OWN.value
    integer: bool = False
    tiers: tuple[float, ...] = ()
    """Further breakpoints, as shares of the way to a bound; negative ones lie below `at`."""

    def split(self) -> Split | None:
        others = (
            tidy(self.at + share * (self.above if share > 0 else self.below), 6)
            for share in self.tiers
        )
        lower, upper = tidy(self.at - self.below), tidy(self.at + self.above)
        try:
            return Split.checked(lower, sorted({self.at, *others}), upper, self.equal, self.integer)
        except InputError:
            return None

    def case(self) -> Case | None:
        """None if the combination makes no sense."""
        if (split := self.split()) is None:
            return None
        eps, formulation = (
            INTEGER_STEP if self.integer else self.eps,
            "gap" if self.delta is None else "band",
        )
        where, lure = spot(split, self.at, self.target_name), split.around(self.at)[self.lure]
        value = position(formulation, split, where, eps=eps, delta=self.delta)
        if isinstance(value, Skip) or lure is None or lure not in where.lures:
            return None
        case = Case(
            formulation=formulation,
            encoding=self.encoding,
            probe=self.probe,
            split=split,
            at=self.at,
            eps=eps,
            delta=self.delta,
            target_name=self.target_name,
            target=value,
            lure=lure,
        )
        return None if probe_skip(self.probe, where.target, case.gap) else case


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
    def one_of(choices: Sequence[T]) -> T:
        return draw(st.sampled_from(choices))

    at, below = one_of([0.0, 1.0, -1.0]) * draw(_decades(-1, 7)) + 0.0, draw(_decades(0, 7))
    integer = one_of([False] * 5 + [True])
    shape = Candidate(
        setting=one_of(list(info.tolerances)),
        encoding=one_of([name for name, e in ENCODINGS.items() if not info.lacks(e.needs)]),
        probe="pinned",
        at=float(round(at)) if integer else at,
        below=one_of([below] * 5 + [0.0]),
        above=draw(_decades(0, 7)),
        eps=INTEGER_STEP,
        delta=None,
        target_name="at",
        lure=0,
        equal=one_of([Equal.OWN.value, *EQUALS]),
        integer=integer,
        tiers=one_of([(), (), (), (0.5,), (-0.3,), (-0.6, 0.1, 0.7)]),
    )
    split = shape.split()
    if split is None or len(split.around(shape.at).intervals) < 2:
        hypothesis.reject()
    if not integer:
        # Gaps are drawn around the bound, where the failures that matter are.
        bound = derived_bound(shape.encoding, split, info.tolerances[shape.setting])
        gap = tidy(min(bound * draw(_decades(-4, 2)), split.room / 4), 3)
        shape = shape._replace(eps=gap)
        if draw(st.booleans()):
            eps = tidy(min(gap * 1.5 * draw(_decades(0, 2)), split.room), 3)
            shape = shape._replace(eps=eps, delta=gap)
    formulation = "gap" if shape.delta is None else "band"
    names = [n for n, t in TARGETS.items() if formulation in t.formulations]
    name = one_of([n for n in names if spot(split, shape.at, n).lures] or names)
    lures, around = spot(split, shape.at, name).lures, split.around(shape.at)
    return shape._replace(
        probe=one_of([p for p in PROBES if probe_skip(p, TARGETS[name], shape.eps) is None]),
        target_name=name,
        lure=one_of([side for side, k in enumerate(around) if k in lures] or [0]),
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
    yield c._replace(tiers=())
    yield c._replace(equal=Equal.OWN.value)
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
