import pytest

from auditing import FAULTS, REPORTS, Audited
from tolbench import read_model
from tolbench_solvers.formats import read_lp


@pytest.mark.parametrize(
    ("name", "values", "words"),
    [
        (
            "leak_beside_large_flow",
            {"main": 49999600, "cheap": 400, "open": 4e-7},
            "gate is violated by 400",
        ),
        ("leak_at_equal_cost", {"ship_b": 80, "open_b": 8e-8}, "gate_b is violated by 80"),
        ("leaf_pair", {"t1a": 1, "t2b": 1, "temp": -0.500027, "speed": -3}, "in another interval"),
    ],
)
def test_values_are_judged_even_when_the_objective_is_right(name, values, words):
    audited = Audited(name, values)
    assert (audited.verdict, audited.findings.exposure) == ("wrong_values", "exposed")
    assert words in audited.explanation
    assert audited.fix.reference.proven == audited.findings.reference.proven


def test_a_leak_that_is_small_against_the_real_range_is_noise():
    values = {"total": 134999.82, "open": 1e-6, "x": 0.05, "buy": 14999.95}
    audited = Audited("healthy_fixed_cost", values, on="gurobi")
    assert (audited.verdict, audited.warnings, audited.findings.fixes) == ("sound", "", [])
    assert audited.findings.exposure == "none_found"


def test_an_incumbent_at_the_time_limit_is_judged():
    model = read_model(FAULTS / "leak_at_time_limit.lp")
    values = {"ship": 5, "open": 5e-7} | {
        f"s{i}": float(row.lower) for i, row in enumerate(model.rows[2:])
    }
    audited = Audited(model, values, "timeout")
    assert (audited.verdict, audited.cause) == ("impossible", "integrality")


@pytest.mark.parametrize("offset", [52_000_000, 1_700_000_000_000])
def test_an_offset_excuses_nothing(offset):
    text = (REPORTS / "offset_meter.lp").read_text()
    text = text.replace("52000030", str(offset + 30)).replace("52000000", str(offset))
    audited = Audited(read_lp(text), {"meter": offset + 30, "run": 1})
    assert (audited.verdict, audited.cause) == ("wrong_cost", "feasibility")
    assert "advance is violated by 28" in audited.explanation
    assert audited.rows[0] == "advance: meter_shifted - 2 run <= 0"
    assert audited.fix.reference.proven == offset + 2
    assert Audited(read_lp(text), {"meter": offset + 2.001, "run": 1}).verdict == "sound"


def test_a_sound_answer_whose_objective_is_visibly_off_gets_a_note():
    values = {"total": 134999.82, "open": 1e-6, "x": 0.05, "buy": 14999.95}
    assert "0.18 too good" in Audited("healthy_fixed_cost", values, on="gurobi").notes
