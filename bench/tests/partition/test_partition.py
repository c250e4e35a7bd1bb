from fractions import Fraction

import pytest
import z3
from gmpy2 import mpq
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import oracle
from drawing import cases
from tolbench.advice.wording.sentences import interval_lines
from tolbench.exact.rationals import double_at_least, double_at_most, round_up
from tolbench.partition.case import build
from tolbench.partition.core import build_core, encode
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.probes import PROBES
from tolbench.partition.split import Split
from tolbench.partition.targets import TARGETS, spot


@given(st.fractions())
def test_rationals_round_to_the_neighbouring_doubles(value):
    assert float(mpq(value)) == float(value)
    assert Fraction(double_at_most(mpq(value))) <= value <= Fraction(double_at_least(mpq(value)))


@given(st.floats(1e-30, 1e30))
def test_rounding_up_never_goes_down(value):
    assert value <= round_up(value, 3) <= value * 1.0101


@settings(max_examples=300)
@given(cases())
def test_a_target_lies_where_its_name_says(case):
    where, allowed = spot(case.split, case.at, case.target_name), oracle.expected(case)
    assert case.split.lower <= case.target <= case.split.upper
    assert build(case).expected == allowed
    assert build(case).intended == oracle.intended(case.split, case.target)
    if where.target.in_strip:
        assert allowed == ()
    elif case.formulation == "closed":
        assert where.home in allowed
    else:
        assert allowed == (where.home,) != (case.lure,)


@pytest.mark.parametrize(
    ("split", "intervals"),
    [
        ((0, [0], 9, "own", False), "y1: x = 0, y2: 0 < x <= 9"),
        ((0, [9], 9, "above", False), "y1: 0 <= x < 9, y2: x = 9"),
        ((0, [2, 5], 9, "below", False), "y1: 0 <= x <= 2, y2: 2 < x <= 5, y3: 5 < x <= 9"),
        ((0, [0, 5], 9, "above", False), "y1: 0 <= x < 5, y2: 5 <= x <= 9"),
        ((0.5, [3, 4], 9.5, "own", True), "y1: 1 <= x <= 2, y2: x = 3, y3: x = 4, y4: 5 <= x <= 9"),
        ((0, [2.5], 9, "own", True), "y1: 0 <= x <= 2, y2: 3 <= x <= 9"),
    ],
)
def test_the_intervals_of_a_split(split, intervals):
    assert ", ".join(interval_lines(Split.checked(*split))) == intervals


@settings(max_examples=200)
@given(cases(), st.sampled_from([None, 0.25, 0.5]))
def test_a_ladder_builds_what_the_encoding_does(case, share_of_a):
    eps = share_of_a * abs(case.at) if share_of_a and case.at else case.eps
    eps = min(eps, case.split.room) if case.delta is None else case.eps
    core = build_core(case.formulation, case.encoding, case.split, eps, case.delta)
    assert core == encode(core.parts, case.encoding)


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


@given(cases())
def test_a_forcing_probe_holds_x_at_the_target_exactly(case):
    case_model = build(case._replace(probe="hidden") if case.probe == "pulled" else case)
    assert PROBES[case_model.case.probe].forces
    alone = case_model.model._replace(
        rows=case_model.model.rows[len(case_model.core.model.rows) :], indicators=()
    )
    xs, facts = oracle.constraints(alone)
    assert oracle.possible(*facts)
    assert not oracle.possible(*facts, xs[0] != oracle.real(case.target))


@given(cases(formulations=("gap", "band")))
def test_a_real_move_to_the_lure_costs_more_than_it_pays(case):
    assume(not TARGETS[case.target_name].in_strip)
    _, core, model, *_ = build(case._replace(probe="pulled"))
    _, rows, indicators = ENCODINGS[case.encoding].encode(core.parts)
    exact = model._replace(rows=rows + model.rows[len(rows) :], indicators=indicators)
    xs, facts = oracle.constraints(exact)
    cost = z3.Sum([oracle.real(c) * x for c, x in zip(model.costs, xs, strict=True)]) + model.offset
    assert not oracle.possible(*facts, cost <= 0, xs[0] != oracle.real(case.target))
    assert not oracle.possible(*facts, cost < 0)
