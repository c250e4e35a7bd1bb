import pytest
from gmpy2 import mpq

from audit_models import write_model
from auditing import Audited
from other_data import under_other_data
from support import write
from tolbench import audit_file, read_model
from tolbench.audit.findings import Scope
from tolbench.exact.engine import solve_exactly
from tolbench_solvers.formats import read_lp

LEAK = {"heat0": 30, "on0": 3e-8, "heat2": 5, "on2": 5e-9, "heat3": 60, "on3": 6e-8}


def test_like_rows_get_one_m_and_the_label_survives_a_combination():
    audited = Audited("boiler_status", LEAK | {"start0": 3e-8, "start2": 5e-9, "start3": 6e-8})
    tops = [row for row in audited.rows if row.startswith("top")]
    assert tops == [f"top{hour}: heat{hour} - 60 on{hour} <= 0" for hour in range(4)]
    assert "Valid for this data only" in audited.advice
    rows = tuple(
        row._replace(lower=mpq(40), upper=mpq(40)) if row.name == "demand1" else row
        for row in audited.repaired.rows
    )
    assert solve_exactly(audited.repaired._replace(rows=rows), 60).proven == 390


def test_a_plain_m_comes_through_every_layer_and_before_a_staged_one():
    audited = Audited("relu_two_layers", None, "infeasible")
    assert audited.rows[:2] == [
        "on00: h00 - 1.3 q00 <= 0",
        "off00: h00 - a00 + 2.3 q00 <= 2.3",
    ]
    plain, staged = (fix.change for fix in audited.findings.fixes)
    assert (plain.scope, staged.scope) == (Scope.THIS_DATA, Scope.ANY_DATA)
    assert under_other_data(audited.model, staged, 3, "seed")["changed"] == 0


def test_the_perturbations_do_catch_a_repair_for_this_data_only():
    gate = read_lp(
        "Minimize\n y + 9 z\nSubject To\n c: x + z = 8\n g: x - 1e9 y <= 0\nBinary\n y\nEnd"
    )
    repair = Audited(gate, {"x": 8, "y": 8e-9}).fix.change
    assert under_other_data(gate, repair, 20, "seed")["changed"] > 0


def test_a_smaller_m_is_combined_with_scaling():
    values = {"growth": 0.05, "make_a": 1.115e-5, "buy_a": 1}
    audited = Audited("trace_demand", values)
    assert "gate_b: 1000000 make_b - 2000 buy_b <= 0" in audited.rows
    assert audited.fix.reference.proven == 2
    assert Audited("trace_demand_by_hand", None, "timeout").findings.exposure == "none_found"


def test_a_tiny_value_gets_a_smaller_unit():
    audited = Audited("sparse_split", {"left": 1, "score": 1, "feature": 1e-10})
    assert "given: feature_scaled = 1" in audited.rows
    assert (audited.fix.holds_for_any_data, audited.fix.reference.proven) == (True, 8)


def test_kkt_conditions_get_a_plain_m(tmp_path):
    path = write_model(tmp_path, 8, fragile=True)
    assert "kkt" in path.name
    audit = audit_file(path, solvers=["scip"], fix=tmp_path / "fixed.lp", time_limit=30)
    assert audit.suggestions[0].kinds == ["big_m"]
    best = solve_exactly(read_model(tmp_path / "fixed.lp"), 60)
    assert float(best.proven) == pytest.approx(audit.exact_objective)


def test_wide_integer_rows_point_to_solve_and_say_what_was_tried(tmp_path):
    digits = [f"{side}{i}" for side in "ab" for i in range(30)]
    row = " ".join(f"+ {2**i} a{i} - {2**i} b{i}" for i in range(30))
    text = f"Min\n {' + '.join(digits)}\nst\n more: {row} >= 1\nBinary\n {' '.join(digits)}\nEnd"
    audit = audit_file(write(tmp_path / "m.lp", text), solvers=["highs"])
    assert "use tolbench.solve_model" in str(audit).splitlines()[2]
    assert "were tried" in audit.notes[0]


def test_a_recurring_wrong_answer_rules_out_a_fix_without_a_solve():
    audited = Audited("log_primes_edge", {"e2": 9, "e5": 9}, seconds=1)
    assert (audited.verdict, audited.findings.fixes) == ("impossible", [])
    assert (audited.findings.tried, audited.findings.fixes_cut_short) == (("rescale",), False)
