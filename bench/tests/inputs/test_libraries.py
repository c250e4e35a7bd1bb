"""One suite over every modelling library, and then each library's own traps."""

import multiprocessing
import subprocess
import sys
from dataclasses import asdict
from fractions import Fraction
from math import inf

import pytest

import tolbench
from modelling import (
    MODELLERS,
    Gurobipy,
    Highspy,
    Linopy,
    MathOpt,
    Pulp,
    Pyomo,
    Pyscipopt,
    Pywraplp,
)
from support import ROOT, require
from tolbench import InputError, add_split, assert_sound, audit_model, check_solution
from tolbench.inputs.given import given_model
from tolbench_solvers import Kind, Model, Row, Variable

FLAG = Variable("on", 0.0, 1.0, Kind.BINARY)
# The stock is 0, so the bonus for holding some is out of reach, but only by 5e-8.
LEAKING = Model(
    (Variable("stock", 0.0, 100.0), Variable("spare", -9.0, 9.0), FLAG),
    (0.0, 0.0, 10.0),
    (
        Row("some_stock", (0, 1, 2), (1.0, 1.0, -5e-8), lower=0.0),
        Row("sold_out", (0, 1), (1.0, 1.0), upper=0.0),
    ),
    maximize=True,
)
AWKWARD = Model(
    (
        Variable("a", 0.1 + 0.2, inf),
        Variable("b", -inf, 1e7 + 1e-6),
        FLAG,
        Variable("n", -3.0, 7.0, Kind.INTEGER),
    ),
    (-1 / 3, 1.0, 2.0, 1e-7),
    (
        Row("gate", (1, 2), (1.0, -(1e7 + 1e-6)), upper=0.0),
        Row("tie", (0, 3), (0.7, -2 / 7), 1e-7, 1e-7),
        Row("floor", (0, 1), (1.0, 1.0), lower=-4.0),
    ),
    maximize=True,
)
each_library = pytest.mark.parametrize("library", MODELLERS, ids=lambda kind: kind.__name__.lower())


def by_name(model):
    doubles = model.as_doubles()
    names = [variable.name for variable in doubles.variables]
    rows = {
        row.name: ({names[j]: a for j, a in zip(*row[1:3], strict=True)}, row.lower, row.upper)
        for row in doubles.rows
    }
    return (
        set(doubles.variables),
        dict(zip(names, doubles.costs, strict=True)),
        rows,
        model.maximize,
    )


@each_library
def test_the_model_is_read_with_its_names_and_every_digit(library):
    m = library().build(AWKWARD)
    assert by_name(given_model(m.model).model) == by_name(AWKWARD)
    m.solve()
    assert by_name(given_model(m.model).model) == by_name(AWKWARD)


@each_library
def test_a_leak_is_named_and_nothing_is_changed(library):
    m = library().build(LEAKING)
    result = m.solve()
    before = [m.value(x) for x in m.xs]
    checked = check_solution(m.model, result)
    assert [m.value(x) for x in m.xs] == before
    assert by_name(given_model(m.model).model) == by_name(LEAKING)
    # Every solver takes the bonus today. One that stops must be called sound.
    leaked = before[2] > 0.5
    assert checked.verdict == ("wrong" if leaked else "sound")
    recorded = check_solution(m.model, {"stock": 0, "spare": 0, "on": 1})
    for audit in (checked, recorded) if leaked else (recorded,):
        assert {row.row for row in audit.runs[0].culprits} & {"some_stock", "sold_out"}
        assert audit.runs[0].within_tolerance


@each_library
def test_an_unsolved_model_says_so(library):
    with pytest.raises(InputError, match="holds no solution"):
        check_solution(library().build(LEAKING).model)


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


def test_assert_sound_gives_the_explanation_and_results_display():
    with pytest.raises(AssertionError, match="Row some_stock is broken by 5e-08"):
        assert_sound(LEAKING, {"stock": 0, "spare": 0, "on": 1})
    with pytest.raises(AssertionError, match=r"WRONG|EXPOSED"):
        assert_sound(LEAKING, solvers=["highs"], fail_on="exposed")
    tagged = LEAKING._replace(rows=(LEAKING.rows[0]._replace(name="<b>"), LEAKING.rows[1]))
    audit = check_solution(tagged, {"stock": 0, "spare": 0, "on": 1})
    assert "Row <b> is broken" in str(audit)
    assert "Row &lt;b&gt; is broken" in audit._repr_html_()
    assert asdict(audit)["solution"] == "the answer given"


def test_a_double_is_taken_as_the_number_that_was_typed():
    model = Model((Variable("x", 0.1, 1.0),), (1.0,))
    assert Fraction(audit_model(model, solvers=["highs"]).exact_fraction) == Fraction(1, 10)


def _check_and_report(queue):
    queue.put(str(check_solution(LEAKING, {"on": 0}).verdict))


def test_it_works_inside_a_daemon_process():
    context = multiprocessing.get_context("fork")
    queue = context.Queue()
    context.Process(target=_check_and_report, args=(queue,), daemon=True).start()
    assert queue.get(timeout=120) == "sound"


def test_no_library_is_imported_until_it_is_met():
    code = "import sys, tolbench; tolbench.add_split; tolbench.check_solution; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"pulp", "pyomo", "gurobipy", "highspy", "pyscipopt", "linopy", "ortools"}.isdisjoint(
        loaded
    )


def test_an_unknown_object_is_refused_by_name():
    with pytest.raises(InputError, match=r"builtins\.dict is not a model of PuLP"):
        audit_model({})


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.name)
def test_the_examples_run(script):
    for module in ("pulp", "pyomo"):
        require(module)
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout


def features(model):
    read = given_model(model).model.as_doubles()
    names = [variable.name for variable in read.variables]
    return (
        [(names[i.switch], i.active, i.row.coefficients, i.row.upper) for i in read.indicators],
        [(s.order, [names[j] for j in s.columns]) for s in read.sos],
    )


def test_pulp_integers_that_cbc_printed_too_short_are_not_blamed_on_the_search():
    m = Pulp()
    p, q = (m.variable(name, -inf, inf, Kind.INTEGER) for name in "pq")
    m.constrain("positive", 12 * p + 42 * q, ">=", 1)
    m.objective(12 * p + 42 * q + 0, False)
    p.varValue, q.varValue = -1.2345679e10, 3.5273368e9
    (run,) = check_solution(m.model).runs
    assert (run.verdict, run.cause, run.reported_objective) == ("impossible", "rounding", -2400)


def test_pyomo_folds_what_is_fixed_and_refuses_what_it_would_skip():
    m = Pyomo().build(AWKWARD)
    m.model.unused = m.lib.Var(bounds=(5, 6))
    m.model.goal.expr += 7
    m.xs[2].fix(1)
    m.solve()
    checked = check_solution(m.model)
    assert (checked.verdict, round(checked.exact_objective)) == ("sound", 10**7 + 9)
    m.model.either = require("pyomo.gdp").Disjunction(expr=[[m.xs[0] <= 1], [m.xs[0] >= 2]])
    with pytest.raises(InputError, match="untransformed Disjunction either"):
        audit_model(m.model)
    m.model.del_component("either")
    m.model.del_component("either_disjuncts")
    m.model.curve = m.lib.Constraint(expr=m.xs[0] ** 2 <= 4)
    with pytest.raises(InputError, match="nonlinear term in curve"):
        audit_model(m.model)


def test_pyomo_piecewise_is_read_with_its_sos():
    m = Pyomo().build(Model((Variable("x", 0.0, 2.0), Variable("y", 0.0, 9.0)), (0.0, 1.0)))
    shape = {"pw_pts": [0, 1, 2], "f_rule": [3, 5, 4], "pw_constr_type": "EQ"}
    m.model.curve = m.lib.Piecewise(m.xs[1], m.xs[0], **shape)
    assert [order for order, _ in features(m.model)[1]] == [2]


def test_gurobipy_keeps_its_solution_and_uses_its_tolerances():
    m = Gurobipy().build(AWKWARD)
    a, b, on, _ = m.xs
    m.model.addGenConstrIndicator(on, False, 2 * a + 1 <= 5)
    m.model.addSOS(1, [a, b], [1, 2])
    m.model.Params.IntFeasTol = 1e-7
    assert features(m.model) == ([("on", 0, (2.0,), 4.0)], [(1, ["a", "b"])])
    assert audit_model(m.model, solvers=["gurobi"]).runs[0].setting == "params"
    m.solve()
    m.model.addVar()
    with pytest.raises(InputError, match="would discard its solution"):
        audit_model(m.model)
    assert m.model.SolCount
    m.model.addGenConstrNorm(a, [b], 2, "growth")
    m.model.update()
    with pytest.raises(InputError, match="general constraint growth"):
        audit_model(m.model)


def test_pyscipopt_indicators_lose_their_slack_and_repeated_names_stay_apart():
    m = Pyscipopt().build(AWKWARD)
    a, b, on, _ = m.xs
    m.model.addConsIndicator(2 * a <= 5, on, activeone=False)
    m.model.addConsSOS1([b, a], [2, 1])
    m.model.addCons(a + m.model.addVar("a", ub=3) <= 9)
    m.solve()
    assert features(m.model) == ([("on", 0, (2.0,), 5.0)], [(1, ["a", "b"])])
    assert len(given_model(m.model).model.rows[-1].columns) == 2
    assert check_solution(m.model).verdict == "sound"
    m.model.freeTransform()
    m.model.addCons(a * b <= 1, name="product")
    with pytest.raises(InputError, match="nonlinear constraint product"):
        audit_model(m.model)


def test_highspy_columns_keep_names_that_its_writer_dislikes():
    m = Highspy().build(Model((Variable("a b", 0.0, 1.0), FLAG), (1.0, -1.0)))
    m.solve()
    assert check_solution(m.model).verdict == "sound"
    assert m.model.getLp().col_names_ == ["a b", "on"]
    m.model.addVariable()
    with pytest.raises(InputError, match="holds no solution"):
        check_solution(m.model)


@pytest.mark.filterwarnings("ignore:Variable .ship. has absent slots")
def test_linopy_arrays_keep_their_coordinates_and_masks():
    pandas, m = require("pandas"), Linopy()
    axes = [pandas.Index(["n", "s"], name="site"), pandas.RangeIndex(2, name="day")]
    mask = require("xarray").DataArray([[True, False], [True, True]], axes)
    x = m.model.add_variables(0, 10, axes, name="ship", mask=mask)
    m.model.add_constraints(x.sum("site") >= pandas.Series([3, 4], axes[1]), name="need")
    m.objective(x.sum(), False)
    _, _, rows, _ = by_name(given_model(m.model).model)
    assert rows == {
        "need[0]": ({"ship[n,0]": 1, "ship[s,0]": 1}, 3, inf),
        "need[1]": ({"ship[s,1]": 1}, 4, inf),
    }
    with pytest.raises(InputError, match="one expression at a time"):
        add_split(m.model, x, 5)
    assert add_split(m.model, x.at["s", 1], 5).intervals[1] == (5, 5)
    m.solve()
    assert check_solution(m.model).exact_objective == 7


def test_mathopt_takes_indicators_and_values_by_variable():
    m = MathOpt().build(LEAKING)
    stock, spare, on = m.xs
    m.model.add_indicator_constraint(
        indicator=on, activate_on_zero=True, implied_constraint=spare <= 4
    )
    assert features(m.model)[0] == [("on", 0, (1.0,), 4.0)]
    assert check_solution(m.model, {stock: 0, spare: 0, on: 1}).verdict == "wrong"
    m.model.add_quadratic_constraint(stock * spare <= 1, name="product")
    with pytest.raises(InputError, match="quadratic constraint product"):
        audit_model(m.model)


def test_pulp_gaps_leave_out_the_constant_and_infeasible_may_mean_unbounded():
    m = Pulp().build(Model((FLAG, FLAG._replace(name="big")), (1.0, 1e5), maximize=True))
    m.model.objective += -1e5
    m.solve()
    if not hasattr(m.model, "status"):
        return  # PuLP 4 claims nothing.
    m.xs[0].varValue = 0.0
    assert check_solution(m.model).verdict == "sound"
    m.model.status = -1
    assert check_solution(m.model).runs[0].verdict == "false_infeasible"
    m.model.objective += m.variable("ray", 0.0, inf, Kind.CONTINUOUS)
    assert "indeed unbounded" in check_solution(m.model).runs[0].explanation


@pytest.mark.parametrize(
    "library", [Pulp, Pyomo, Linopy, Pywraplp], ids=["pulp", "pyomo", "linopy", "pywraplp"]
)
def test_a_split_name_cannot_be_used_twice(library):
    m = library().build(LEAKING)
    assert add_split(m.model, 0.1 * m.xs[0], 10, name="full").intervals[-1] == (10, 10)
    with pytest.raises(InputError, match="already has a split called 'full'"):
        add_split(m.model, m.xs[0], 20, name="full")


def test_gurobipy_general_constraints_are_rewritten_and_a_disposed_model_says_so():
    m = Gurobipy().build(LEAKING._replace(rows=()))
    (stock, spare, on), gp = m.xs, require("gurobipy")
    m.model.addConstr(stock == gp.abs_(spare), "size")
    m.solve()
    audit = check_solution(m.model)
    assert (audit.verdict, audit.exact_objective) == ("sound", 10)
    assert "The ABS constraint size was rewritten exactly" in str(audit)
    (run,) = check_solution(m.model, {stock: 5, spare: -3, on: 1}).runs
    assert (run.verdict, run.culprits[0].row) == ("wrong_values", "size")
    m.model.dispose()
    with pytest.raises(InputError, match="has been disposed of"):
        check_solution(m.model)


def test_pyomo_splits_refuse_what_may_change_and_results_give_the_status():
    m = Pyomo().build(LEAKING._replace(rows=()))
    stock, spare, on = m.xs
    m.model.rate = m.lib.Param(initialize=2, mutable=True)
    spare.fix(1)
    for expression, name in ((stock + spare, "spare"), (m.model.rate * stock, "rate")):
        with pytest.raises(InputError, match=f"would not follow a change of {name}"):
            add_split(m.model, expression, 5)
    m.model.level, m.model.levels = m.lib.Param(initialize=5), m.lib.Param([1], initialize=5)
    for at in (m.model.rate, m.model.levels, {1: 5}):
        with pytest.raises(InputError, match="at must be a finite, constant number"):
            add_split(m.model, stock, at)
    assert add_split(m.model, stock, m.model.level).intervals[1] == (5, 5)
    results = m.lib.SolverFactory("highs").solve(m.model)
    on.value = 0
    assert check_solution(m.model).verdict == "sound"
    assert check_solution(m.model, results).runs[0].verdict == "suboptimal"


def test_a_model_that_changed_after_its_solve_is_not_blamed_on_the_solver():
    for m, message in ((Gurobipy(), "changed after its solve"), (Pywraplp(), "holds no solution")):
        m.build(AWKWARD).solve()
        m.constrain("later", 1 * m.xs[1], "<=", 5)
        with pytest.raises(InputError, match=message):
            check_solution(m.model)


def test_a_cutoff_is_not_a_false_claim():
    m = Pyscipopt().build(AWKWARD)
    m.model.setObjlimit(1e9)
    m.solve()
    with pytest.raises(InputError, match="under setObjlimit"):
        check_solution(m.model)
