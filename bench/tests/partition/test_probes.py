import z3
from hypothesis import assume, given

import oracle
from drawing import cases
from tolbench.partition.case import build
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.probes import PROBES
from tolbench.partition.targets import TARGETS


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
