import z3
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

import oracle
from drawing import cases
from tolbench.partition.case import build
from tolbench.partition.encodings import ENCODINGS


@settings(max_examples=150)
@given(cases(), st.floats(0, 1))
def test_an_encoding_admits_exactly_the_intervals(case, share):
    core = build(case).core
    _, rows, indicators = ENCODINGS[case.encoding].encode(core.parts)
    xs, facts = oracle.constraints(core.model._replace(rows=rows, indicators=indicators))
    meant = []
    for (low, high), values in zip(core.parts.intervals, core.selectors.assignments, strict=True):
        selected = [y == v for y, v in zip(xs[1:], values, strict=False)]
        meant.append(z3.And(oracle.between(xs[0], low, high), *selected))
        inside = low + mpq(share) * (high - low)
        for x in (low, high, mpq(round(inside)) if case.split.integer else inside):
            assert oracle.possible(*facts, *selected, xs[0] == oracle.real(x))
    assert not oracle.possible(*facts, z3.Not(z3.Or(meant)))
