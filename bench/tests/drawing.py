"""Hypothesis strategies for splits and their cases."""

from itertools import product

from hypothesis import assume, reject
from hypothesis import strategies as st

from tolbench import InputError
from tolbench.partition.case import Case
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.intervals import FORMULATIONS
from tolbench.partition.probes import PROBES
from tolbench.partition.skips import Skip, position, probe_skip
from tolbench.partition.split import EQUALS, Split
from tolbench.partition.targets import TARGETS, spot


def decades(low, high):
    return st.floats(low, high).map(lambda exponent: 10.0**exponent)


def _distance_to_a_bound(draw):
    is_on_the_bound = draw(st.sampled_from([False, False, False, True]))
    return 0.0 if is_on_the_bound else draw(decades(0, 6))


@st.composite
def splits(draw, integer=None):
    """One to three breakpoints, any of which may lie on a bound or between two integers."""
    if integer is None:
        integer = draw(st.sampled_from([False, False, True]))
    points = [draw(st.sampled_from([0, 1, -1])) * draw(decades(-2, 6))]
    for _ in range(draw(st.sampled_from([0, 0, 1, 2]))):
        points.append(points[-1] + 1 + draw(decades(0, 4)))
    if integer and draw(st.booleans()):
        points = list(map(round, points))
    below = _distance_to_a_bound(draw)
    above = _distance_to_a_bound(draw)
    equal = draw(st.sampled_from(EQUALS))
    try:
        return Split.checked(
            points[0] - below, points, points[-1] + above, equal=equal, integer=integer
        )
    except InputError:
        reject()


@st.composite
def cases(draw, formulations=FORMULATIONS):
    split = draw(splits())
    formulation = "gap" if split.integer else draw(st.sampled_from(formulations))
    eps = 1.0 if split.integer else draw(decades(-12, -0.1))
    delta = eps * draw(decades(-3, -0.1)) if formulation == "band" else None
    placed = []
    for at, name in product(split.breakpoints, TARGETS):
        where = spot(split, at, name)
        x = position(formulation, split, where, eps=eps, delta=delta)
        if not isinstance(x, Skip):
            placed.append((name, where, x))
    assume(placed)
    name, where, x = draw(st.sampled_from(placed))
    probe = draw(st.sampled_from([p for p in PROBES if not probe_skip(p, where.target, 1.0)]))
    encoding = draw(st.sampled_from(list(ENCODINGS)))
    lure = draw(st.sampled_from(where.lures))
    return Case(formulation, encoding, probe, split, where.at, eps, delta, name, x, lure)
