import pytest
import z3
from gmpy2 import mpq
from hypothesis import assume, given

import oracle
from drawing import cases
from tolbench import InputError
from tolbench.partition.case import build
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.intervals import partition
from tolbench.partition.probes import known_probe, probe_named
from tolbench.partition.split import Split
from tolbench.partition.targets import TARGETS
from tolbench_solvers import Tolerances


@given(cases())
def test_a_forcing_probe_holds_x_at_the_target_exactly(case):
    case_model = build(case if probe_named(case.probe).forces else case._replace(probe="hidden"))
    alone = case_model.model._replace(
        rows=case_model.model.rows[len(case_model.core.model.rows) :], indicators=()
    )
    xs, facts = oracle.constraints(alone)
    assert oracle.possible(*facts)
    assert not oracle.possible(*facts, xs[0] != oracle.real(case.target))


@given(cases(formulations=("gap", "band")))
def test_a_real_move_to_the_lure_costs_more_than_it_pays(case):
    assume(not TARGETS[case.target_name].in_strip)
    probe = "pulled" if probe_named(case.probe).forces else case.probe
    _, core, model, *_ = build(case._replace(probe=probe))
    _, rows, indicators = ENCODINGS[case.encoding].encode(core.parts)
    exact = model._replace(rows=rows + model.rows[len(rows) :], indicators=indicators)
    xs, facts = oracle.constraints(exact)
    cost = z3.Sum([oracle.real(c) * x for c, x in zip(model.costs, xs, strict=True)]) + model.offset
    assert not oracle.possible(*facts, cost <= 0, xs[0] != oracle.real(case.target))
    assert not oracle.possible(*facts, cost < 0)


@pytest.mark.parametrize(
    ("probe", "absolute", "relative"),
    [
        ("pinned", 1e-6, 30e-6),
        ("hidden", 1e-6, 30e-6),
        ("difference", 3e-6, (1 + 80 + 50) * 1e-6),
        ("gated", 0.1 + 1e-6, 0.1 + 30e-6),
        ("gated:100000000", 100, 100),
        ("batched", 0.02 + 1e-6, 0.02 + 30e-6),
        ("scaled", 1001e-6, 1030e-6),
        ("neighbour", 0.1001, 0.10013),
        ("chained", 4e-6, 0.200031),
    ],
)
def test_a_probes_drift_follows_from_its_rows(probe, absolute, relative):
    parts = partition("gap", Split(0.0, (30.0,), 100.0), 1e-3, None)
    for expected, is_relative in ((absolute, False), (relative, True)):
        drift = probe_named(probe).drift(parts, mpq(30), Tolerances(1e-6, 1e-6, is_relative))
        assert float(drift) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("text", "name"),
    [("Gated", "gated"), ("gated:1e5", "gated"), (" GATED : 2E6", "gated:2000000")],
)
def test_a_probe_and_its_strength_have_one_spelling(text, name):
    assert known_probe(text) == name == known_probe(name)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gatd:10", "did you mean 'gated'"),
        ("pinned:10", "pinned has no strength"),
        ("gated:", "must be a number from 1 to 1e"),
        ("gated:nan", "must be a number"),
        ("gated:1e13", "not '1e13'"),
        ("scaled:-5", "not '-5'"),
    ],
)
def test_a_bad_strength_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        known_probe(text)
