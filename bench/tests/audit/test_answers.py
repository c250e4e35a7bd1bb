import pytest

from auditing import FAULTS
from tolbench import read_model
from tolbench_solvers import (
    SETTINGS,
    Unsupported,
    adapter,
)
from tolbench_solvers.formats import read_lp


@pytest.mark.parametrize(("name", "optimum"), [("semi_above_cap", 200000), ("semi_negative", 0)])
def test_a_solvers_limit_on_semi_variables_is_named(name, optimum):
    model = read_model(FAULTS / f"{name}.lp").as_doubles()
    with adapter("highs")() as highs, pytest.raises(Unsupported, match="bounds from 0 to 100,000"):
        highs.solve(model)
    with adapter("scip")() as scip:
        assert scip.solve(model).objective == optimum


def test_an_lp_is_held_to_the_lp_tolerance_which_tight_sets():
    model = read_model(FAULTS / "barely_infeasible_lp.lp").as_doubles()
    with adapter("highs")() as usual, adapter("highs")(SETTINGS["tight"]) as tight:
        assert (usual.tolerances_for(model).row, tight.tolerances_for(model).row) == (1e-7, 1e-9)
        assert tight.solve(model).status == "infeasible"


@pytest.mark.parametrize(("bounds", "sense"), [("2.5 <= x <= 4", "+"), ("-4 <= x <= -1.5", "-")])
def test_our_rewrite_of_a_semi_integer_keeps_its_zero(bounds, sense):
    model = read_lp(
        f"Minimize\n {sense} x\nSubject To\n x <= 9\nBounds\n {bounds}\n"
        "Generals\n x\nSemi-continuous\n x\nEnd"
    )
    with adapter("scip")(SETTINGS["no-presolve"]) as scip:
        assert scip.solve(model.as_doubles()).values == [0]
