from hypothesis import given, settings
from hypothesis import strategies as st

from drawing import cases
from tolbench.partition.core import build_core, encode


@settings(max_examples=200)
@given(cases(), st.sampled_from([None, 0.25, 0.5]))
def test_a_ladder_builds_what_the_encoding_does(case, share_of_a):
    eps = share_of_a * abs(case.at) if share_of_a and case.at else case.eps
    eps = min(eps, case.split.room) if case.delta is None else case.eps
    core = build_core(case.formulation, case.encoding, case.split, eps=eps, delta=case.delta)
    assert core == encode(core.parts, case.encoding)
