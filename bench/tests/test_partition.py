from fractions import Fraction

import z3
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

import oracle
from drawing import cases
from tolbench.exact.rationals import double_at_least, double_at_most, round_up
from tolbench.partition.case import build
from tolbench.partition.encodings import ENCODINGS, assignment
from tolbench.partition.probes import PROBES
from tolbench.partition.targets import TARGETS


@given(st.fractions())
def test_rationals_round_to_the_neighbouring_doubles(value):
    assert float(mpq(value)) == float(value)
    assert Fraction(double_at_most(mpq(value))) <= value <= Fraction(double_at_least(mpq(value)))


@given(st.floats(1e-30, 1e30))
def test_rounding_up_never_goes_down(value):
    assert value <= round_up(value, 3) <= value * 1.0101


@given(cases())
def test_a_target_lies_where_its_name_says(case):
    target, allowed = TARGETS[case.target_name], oracle.expected(case)
    assert case.domain.lower <= case.target <= case.domain.upper
    if target.in_strip:
        assert allowed == ()
    elif (case.formulation, case.target_name) == ("closed", "at"):
        assert allowed == (0, 1, 2)
    else:
        assert allowed == target.home


@given(cases())
def test_an_encoding_admits_exactly_the_intervals(case):
    core = build(case).core
    _, rows, indicators = ENCODINGS[case.encoding].encode(core.split)
    xs, facts = oracle.constraints(core.model._replace(rows=rows, indicators=indicators))
    meant = []
    for k, interval in enumerate(core.split.intervals):
        values = zip(xs[1:], assignment(core.binaries, k), strict=True)
        meant.append(z3.And(oracle.between(xs[0], *interval), *[y == v for y, v in values]))
    assert not oracle.possible(z3.And(facts) != z3.Or(meant))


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
    if TARGETS[case.target_name].in_strip:
        case = case._replace(target_name="at", target=case.domain.at, lure=2)
    _, core, model, *_ = build(case._replace(probe="pulled"))
    _, rows, indicators = ENCODINGS[case.encoding].encode(core.split)
    exact = model._replace(rows=rows + model.rows[len(rows) :], indicators=indicators)
    xs, facts = oracle.constraints(exact)
    cost = z3.Sum([oracle.real(c) * x for c, x in zip(model.costs, xs, strict=True)]) + model.offset
    assert not oracle.possible(*facts, cost <= 0, xs[0] != oracle.real(case.target))
    assert not oracle.possible(*facts, cost < 0)
