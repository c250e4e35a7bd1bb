import pytest

from auditing import Audited
from tolbench.exact.engine import solve_exactly
from tolbench_solvers.formats import read_lp


def test_a_branch_that_this_data_rules_out_still_gets_its_m():
    audited = Audited("unreached_tier", {"cheap": 9, "on": 9e-9})
    assert audited.rows == ["cap: cheap - 9 on <= 0"]
    assert audited.advice.startswith("Valid for this data only")


def test_every_row_keeps_its_binary_so_the_repair_survives_other_data():
    values = {"slot_a": 1, "slot_b": 2, "last": 2, "b_after": 1e-8}
    repaired = Audited("order_flags", values).repaired
    assert [len(row.columns) for row in repaired.rows[:4]] == [3] * 4
    follow = repaired.rows[-1]
    reverse = follow._replace(coefficients=tuple(-a for a in follow.coefficients))
    best = solve_exactly(repaired._replace(rows=(*repaired.rows[:-1], reverse)), 60)
    assert (best.proven, best.point[[v.name for v in repaired.variables].index("a_after")]) == (
        2,
        1,
    )


@pytest.mark.parametrize(("sense", "ms"), [("=", (50, 50)), (">=", (320, 190))])
def test_a_fixed_charge_gets_its_ms_from_the_other_rows_or_else_the_best_cost(sense, ms):
    plants = read_lp(
        f"Minimize\n 1000 ya + 700 yb + 3 a + 5 b\nSubject To\n need: a + b {sense} 50\n"
        " ga: a - 1e9 ya <= 0\n gb: b - 1e9 yb <= 0\nBinary\n ya yb\nEnd\n"
    )
    audited = Audited(plants, {"a": 50, "ya": 5e-8})
    assert audited.rows == [f"ga: a - {ms[0]} ya <= 0", f"gb: b - {ms[1]} yb <= 0"]


def test_a_semi_variables_upper_bound_is_its_big_m():
    audited = Audited("semi_batch", {"make": 0.05}, on="gurobi")
    assert (audited.verdict, audited.cause) == ("wrong_cost", "integrality")
    assert "its upper bound acts as a big M" in audited.explanation
    assert audited.rows == ["60 <= make <= 89.975"]
