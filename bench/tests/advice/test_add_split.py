"""Adding a safe split to a live model of each library."""

import warnings
from math import inf

import pytest

import tolbench
from auditing import FAULTS
from library_models import AWKWARD, LEAKING, by_name, each_library
from modelling import Highspy, Linopy, Pulp, Pyomo, Pywraplp
from tolbench import InputError, add_split, assert_sound
from tolbench.audit.parameters import documented_for
from tolbench.audit.splits.gaps import find_gaps
from tolbench.exact.engine import solve_exactly
from tolbench.inputs.given import given_model
from tolbench.partition.bound import derived_bound
from tolbench.partition.probes import BASIC_PROBES
from tolbench.partition.split import Split
from tolbench_solvers import Model, Variable

pytestmark = pytest.mark.filterwarnings("ignore:.*(The gap is|It uses the staged)")


@each_library
@pytest.mark.parametrize(("equal", "eps"), [("own", None), ("below", 0.02)])
def test_a_split_is_classified_rightly_at_every_breakpoint(library, equal, eps):
    points = (3.0, 500.0)
    variables = Variable("u", -1e5, 1e5), Variable("v", 0.0, 10.0), Variable("miss", 0.0, inf)
    homes = (1, 3) if equal == "own" else (0, 1)
    for at, home in zip(points, homes, strict=True):
        m = library().build(Model(variables, (0.0, 0.0, 1.0)))
        u, v, miss = m.xs
        split = add_split(
            m.model,
            u - 2 * v + 1,
            points,
            solver=m.solver,
            equal=equal,
            eps=eps,
            encoding=None if eps else "hull",
        )
        assert split.encoding == ("staged" if eps else "hull")
        assert split.intervals[home][1] == at
        m.constrain("above", u - 2 * v - miss, "<=", at - 1)
        m.constrain("below", u - 2 * v + miss, ">=", at - 1)
        # Leaving the breakpoint costs more than any other interval pays.
        m.objective(100 / split.eps * miss + 1 * split.binaries[home], False)
        m.solve()
        chosen = [round(m.value(y)) for y in split.binaries]
        assert chosen == [int(k == home) for k in range(len(split.intervals))]


@each_library
def test_an_unbounded_expression_names_the_variable_and_adds_nothing(library):
    m = library().build(AWKWARD)
    with pytest.raises(InputError, match="no lower bound: give a an upper bound"):
        add_split(m.model, m.xs[3] - 2 * m.xs[0], 0)
    with pytest.raises(InputError, match="not a variable or linear expression"):
        add_split(m.model, "a", 0)
    assert by_name(given_model(m.model).model) == by_name(AWKWARD)
    first, second = (add_split(m.model, m.xs[3], 0) for _ in range(2))
    assert (first.eps, first.intervals) == (1, [(-3, -1), (0, 0), (1, 7)])
    assert first.name != second.name


def one_variable(lower, upper):
    m = Highspy().build(Model((Variable("x", lower, upper),), (1.0,)))
    return m.model, m.xs[0]


def test_the_gap_is_the_one_that_advise_derives():
    (advice,) = tolbench.advise(-1000, 0, 1000, solvers=["highs"], probes=["pinned", "difference"])
    assert add_split(*one_variable(-1000.0, 1000.0), 0).eps == pytest.approx(advice.bound, rel=0.02)


def test_a_split_follows_the_models_own_tolerances_and_the_named_solver():
    model, x = one_variable(-100.0, 100.0)
    usual, on_glpk = add_split(model, x, 0).eps, add_split(model, x, 0, solver="GLPK").eps
    model.setOptionValue("mip_feasibility_tolerance", 1e-8)
    assert add_split(model, x, 0).eps < usual / 50 < on_glpk / 250


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"at": 0, "eps": 1e-5}, r"not safe on HiGHS.*eps=0\.001\d+; tolerances of 1e-9"),
        ({"at": 0, "eps": 0.1, "encoding": "hull"}, 'encoding="staged"'),
        ({"at": 2e6}, "cannot be split at 2000000"),
        ({"at": float("nan")}, "at must be a finite, constant number"),
        ({"at": [5, 1]}, "increasing order"),
        ({"at": 0, "eps": -1}, "eps must be positive"),
        ({"at": 0, "solver": "hihgs"}, "did you mean 'highs'"),
    ],
)
def test_a_split_that_cannot_be_made_says_what_would_help(keywords, message):
    model, x = one_variable(-1e6, 1e6)
    with pytest.raises(InputError, match=message):
        add_split(model, x, **keywords)
    assert model.getNumCol() == 1


def test_an_added_split_passes_the_audit():
    model, x = one_variable(0.0, inf)
    split = add_split(model, x, [500, 2000], upper=1e6, equal="below")
    audit = assert_sound(model, solvers=["highs"], fail_on="exposed")
    assert (split.encoding, audit.warnings) == ("staged", [])


@pytest.mark.parametrize(
    "library", [Pulp, Pyomo, Linopy, Pywraplp], ids=["pulp", "pyomo", "linopy", "pywraplp"]
)
def test_a_split_name_cannot_be_used_twice(library):
    m = library().build(LEAKING)
    assert add_split(m.model, 0.1 * m.xs[0], 10, name="full").intervals[-1] == (10, 10)
    with pytest.raises(InputError, match="already has a split called 'full'"):
        add_split(m.model, m.xs[0], 20, name="full")


def test_a_gap_that_rules_out_ordinary_values_is_warned_of():
    m = Pulp().build(Model((Variable("order", 0.0, 1e8),), (1.0,)))
    with pytest.warns(
        UserWarning, match=r"The gap is 101, so values nearer than that to 0"
    ) as told:
        split = add_split(m.model, m.xs[0], 0)
    assert split.eps == 101
    assert str(told[0].message) == f"{split.name}: {split.note}"
    assert told[0].filename == __file__
    assert solve_exactly(tolbench.read_model(FAULTS / "wide_gap.lp"), 60).status == "infeasible"


def test_staging_is_warned_of_unless_it_was_asked_for():
    with pytest.warns(UserWarning, match="staged encoding"):
        split = add_split(*one_variable(-1e6, 1e6), 0)
    with warnings.catch_warnings(action="error"):
        asked = add_split(*one_variable(-1e6, 1e6), 0, encoding="staged")
        add_split(*one_variable(-1e6, 1e6), 0, encoding="hull", eps=5)
        add_split(*one_variable(-1000.0, 1000.0), 0)
    assert (asked.eps, asked.note) == (split.eps, "")


def test_a_warning_that_is_raised_leaves_the_model_unchanged():
    model, x = one_variable(-1e6, 1e6)
    with warnings.catch_warnings(action="error"), pytest.raises(UserWarning):
        add_split(model, x, 0)
    assert model.getNumCol() == 1


@pytest.mark.parametrize("encoding", ["hull", "staged"])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_bounds_that_are_given_are_enforced(encoding, sign):
    m = Highspy().build(Model((Variable("x", -inf, inf),), (float(sign),)))
    add_split(m.model, m.xs[0], 0, lower=-100001, upper=100001, encoding=encoding)
    assert solve_exactly(given_model(m.model).model, 60).objective == -100001


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("encoding", ["hull", "staged"])
@pytest.mark.parametrize(
    ("lower", "at", "upper"),
    [(0, [500], 1000), (-1e6, [0], 1e6), (0, [500, 2000], 1e5), (0, [0], 30)],
)
def test_advise_add_split_and_audit_agree(solver, encoding, lower, at, upper):
    model, x = one_variable(float(lower), float(upper))
    added = add_split(model, x, at, solver=solver, encoding=encoding)
    split = Split.checked(lower, at, upper, equal="own", integer=False)
    tolerances = documented_for(solver).tolerances({})
    assert added.eps == derived_bound(encoding, split, tolerances, BASIC_PROBES)
    gaps = find_gaps(given_model(model).model, [tolerances])
    assert any(gap.width for gap in gaps)
    assert not any(gap.is_unsafe_in_model for gap in gaps)
