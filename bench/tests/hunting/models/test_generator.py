from tolbench.audit.splits.gaps import find_gaps
from tolbench.audit.thresholds import ANY_SOLVER
from tolbench.exact.engine import solve_exactly
from tolbench.exact.points import is_feasible
from tolbench.hunting.models.generator import generate
from tolbench.hunting.reduction.planted import as_written
from tolbench_solvers import Kind

MODELS = [generate(7, number) for number in range(300)]


def test_each_model_is_small_typed_in_short_decimals_and_feasible_at_its_point():
    for planted in MODELS:
        assert 5 <= len(planted.model.variables) <= 40
        assert any(variable.kind is Kind.BINARY for variable in planted.model.variables)
        assert as_written(planted.model) == planted.model
        assert is_feasible(*planted)


def test_a_model_depends_only_on_the_seed_and_its_number():
    assert generate(7, 123) == MODELS[123]
    assert generate(8, 123) != MODELS[123]


def test_no_model_is_unbounded():
    for model, point in MODELS[:25]:
        assert solve_exactly(model, 30, point).status == "optimal"


def test_every_gap_is_well_above_the_safe_one():
    loosest = [ANY_SOLVER.tolerances({})]
    gaps = [gap for model, _ in MODELS for gap in find_gaps(model, loosest) if gap.width]
    assert len(gaps) > 300
    assert min(gap.width / gap.safe for gap in gaps) > 5
