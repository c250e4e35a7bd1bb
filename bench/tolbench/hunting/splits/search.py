"""The random search, in which Hypothesis draws the candidates."""

import tempfile
from collections.abc import Callable, Sequence
from typing import TypeVar

import hypothesis
from hypothesis import strategies as st
from hypothesis.configuration import set_hypothesis_home_dir

from tolbench.exact.rationals import tidy
from tolbench.hunting.splits.candidates import Candidate
from tolbench.partition.bound import derived_bound
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.intervals import INTEGER_STEP
from tolbench.partition.probes import PROBES
from tolbench.partition.skips import probe_skip
from tolbench.partition.split import EQUALS, Equal, Split
from tolbench.partition.targets import TARGETS, spot
from tolbench.runtime.discovery import SolverInfo

T = TypeVar("T")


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


def _one_of(draw: st.DrawFn, choices: Sequence[T]) -> T:
    """A choice that is listed several times is drawn that much more often."""
    return draw(st.sampled_from(choices))


@st.composite
def _candidates(draw: st.DrawFn, info: SolverInfo) -> Candidate:
    """Any change to the draws, or to their order, changes the cases that a seed finds."""
    candidate = _draw_shape(draw, info)
    split = candidate.split()
    if split is None or len(split.around(candidate.at).intervals) < 2:
        hypothesis.reject()
    if not candidate.integer:
        bound = derived_bound(candidate.encoding, split, info.tolerances[candidate.setting])
        eps, delta = _draw_gaps(draw, bound, split.room)
        candidate = candidate._replace(eps=eps, delta=delta)
    return _draw_target(draw, candidate, split)


def _draw_shape(draw: st.DrawFn, info: SolverInfo) -> Candidate:
    """A setting, an encoding and a split. The gaps, probe, target and lure are placeholders."""
    sign = _one_of(draw, [0.0, 1.0, -1.0])
    at = sign * draw(_decades(-1, 7))
    below = draw(_decades(0, 7))
    integer = _one_of(draw, [False] * 5 + [True])
    encodings = [name for name, encoding in ENCODINGS.items() if not info.lacks(encoding.needs)]
    return Candidate(
        setting=_one_of(draw, list(info.tolerances)),
        encoding=_one_of(draw, encodings),
        probe="pinned",
        at=float(round(at)) if integer else at,
        below=_one_of(draw, [below] * 5 + [0.0]),
        above=draw(_decades(0, 7)),
        eps=INTEGER_STEP,
        delta=None,
        target_name="at",
        lure=0,
        equal=_one_of(draw, [Equal.OWN.value, *EQUALS]),
        integer=integer,
        tiers=_one_of(draw, [(), (), (), (0.5,), (-0.3,), (-0.6, 0.1, 0.7)]),
    )


def _draw_gaps(draw: st.DrawFn, bound: float, room: float) -> tuple[float, float | None]:
    """ε and δ. The gap is drawn around the bound, where the failures that matter are."""
    gap = tidy(min(bound * draw(_decades(-4, 2)), room / 4), 3)
    is_band = draw(st.booleans())
    if not is_band:
        return gap, None
    eps = tidy(min(gap * 1.5 * draw(_decades(0, 2)), room), 3)
    return eps, gap


def _draw_target(draw: st.DrawFn, candidate: Candidate, split: Split) -> Candidate:
    """`candidate` with a target, and with a probe and a lure that suit it."""
    names = [name for name in TARGETS if candidate.formulation in TARGETS[name].formulations]
    with_lures = [name for name in names if spot(split, candidate.at, name).lures]
    name = _one_of(draw, with_lures or names)
    where = spot(split, candidate.at, name)
    probes = [probe for probe in PROBES if not probe_skip(probe, where.target, candidate.eps)]
    sides = [side for side, k in enumerate(split.around(candidate.at)) if k in where.lures]
    return candidate._replace(
        probe=_one_of(draw, probes), target_name=name, lure=_one_of(draw, sides or [0])
    )
