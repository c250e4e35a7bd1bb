"""Hypothesis strategies for partition cases."""

from hypothesis import assume
from hypothesis import strategies as st

from tolbench.partition.case import Case
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.intervals import FORMULATIONS, Domain, partition
from tolbench.partition.probes import PROBES
from tolbench.partition.targets import TARGETS, place


def decades(low, high):
    return st.floats(low, high).map(lambda exponent: 10.0**exponent)


@st.composite
def domains(draw):
    at = draw(st.sampled_from([0, 1, -1])) * draw(decades(-2, 6))
    return Domain(at - draw(decades(0, 6)), at, at + draw(decades(0, 6)))


@st.composite
def cases(draw, formulations=FORMULATIONS):
    domain, formulation = draw(domains()), draw(st.sampled_from(formulations))
    eps = draw(decades(-12, -0.1))
    delta = eps * draw(decades(-3, -0.1)) if formulation == "band" else None
    name = draw(st.sampled_from([n for n, t in TARGETS.items() if formulation in t.formulations]))
    target = TARGETS[name]
    probe = draw(st.sampled_from([n for n, p in PROBES.items() if p.forces or not target.in_strip]))
    value = place(target, partition(formulation, domain, eps, delta))
    assume(value is not None)
    encoding, lure = draw(st.sampled_from(list(ENCODINGS))), draw(st.sampled_from(target.lures))
    return Case(formulation, encoding, probe, domain, eps, delta, name, value, lure)
