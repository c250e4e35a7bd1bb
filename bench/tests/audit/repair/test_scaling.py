import pytest

from auditing import Audited


def test_a_tiny_coefficient_is_named_and_its_row_rescaled():
    audited = Audited("trace_vitamin", {"growth": 0.4, "sugar_in": 10, "vit_waste": -8e-8})
    assert "In vitamin_inside, the coefficient 2e-07 of growth" in audited.explanation
    assert any(
        row.startswith("vitamin_inside: 10000000 vit_import - 2 growth") for row in audited.rows
    )
    audited = Audited("dropped_coefficient", None, "unbounded", dropped=1)
    assert "the coefficient 1e-10 of x is dropped" in audited.explanation
    assert audited.rows == ["cap: x <= 10000000000"]


@pytest.mark.parametrize(
    ("name", "values"),
    [("tiny_rewards", {"y": 0}), ("costs_below_tolerance", {"x": 899999999, "b": 1})],
)
def test_the_optimality_tolerance_is_a_cause_and_the_objective_is_rescaled(name, values):
    audited = Audited(name, values)
    assert (audited.verdict, audited.cause) == ("suboptimal", "optimality")
    assert "report it" not in audited.explanation
    assert audited.advice.startswith("Rescale the objective")
