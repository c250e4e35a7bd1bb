"""Our readers on what other tools write, and their readers on what we write."""

from math import inf

import pytest

from tolbench_solvers import Indicator, Kind, Model, Row, Sos, Variable, adapter
from tolbench_solvers.formats import read_lp, read_mps, write_lp, write_mps

READERS = {"lp": read_lp, "mps": read_mps}
WRITERS = {"lp": write_lp, "mps": write_mps}

# Each feature moves the optimum, so a misread of any one shows.
LINEAR = Model(
    (
        Variable("a", -inf, inf),
        Variable("b", -inf, -2.0),
        Variable("c", -3.0, 7.0, Kind.INTEGER),
        Variable("d", 0.0, inf, Kind.INTEGER),
        Variable("y", 0.0, 1.0, Kind.BINARY),
        Variable("f", 2.5, 2.5),
    ),
    (-1.0, 2.0, -3.0, 4.0, 5.0, 6.0),
    (
        Row("range", (0, 4), (1.0, 1.0), -4.5, 9.0),
        Row("cap", (3,), (2.0,), upper=11.0),
    ),
    offset=100.0,
    maximize=True,
)
LINEAR_OPTIMUM = 100 + 5.5 - 4 + 9 + 20 + 5 + 15
SEMI = Model(
    tuple(Variable(name, 3.0, 8.0, Kind.SEMICONTINUOUS) for name in ("s", "t")),
    (1.0, 1.0),
    (Row("need", (0,), (1.0,), 1.0),),
)
LOGIC = Model(
    (*(Variable(name, 0.0, 10.0) for name in "pqr"), Variable("y", 0.0, 1.0, Kind.BINARY)),
    (-3.0, -1.0, -20.0, 1.0),
    (Row("room", (0, 1, 2, 3), (1.0, 1.0, 1.0, 1.0), upper=99.0),),
    (
        Indicator(3, 0, Row("off", (2,), (1.0,), upper=2.0)),
        Indicator(3, 1, Row("on", (2,), (2.0,), 9.0, 9.0)),
    ),
    (Sos("chain", 2, (0, 1, 2), (1.0, 2.0, 3.0)),),
)
MODELS = {"linear": (LINEAR, LINEAR_OPTIMUM), "semi": (SEMI, 3), "logic": (LOGIC, -99)}


def optimum(path):
    model = READERS[path.suffix[1:]](path.read_text(encoding="latin-1"))
    with adapter("scip")() as solver:
        return solver.solve(model.as_doubles()).objective


def gurobi(source, target):
    import gurobipy as gp

    with gp.Env(params={"OutputFlag": 0}) as env, gp.read(source, env) as model:
        model.write(target)
        model.optimize()
        return model.ObjVal


def highs(source, target):
    import highspy

    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    model.readModel(source)
    model.writeModel(target)
    model.run()
    return model.getObjectiveValue()


def scip(source, target):
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(source)
    model.writeProblem(target, verbose=False)
    model.optimize()
    return model.getObjVal()


def cplex(source, target):
    model = pytest.importorskip("cplex").Cplex()
    model.read(source)
    model.write(target)
    model.solve()
    return model.solution.get_objective_value()


@pytest.mark.parametrize("suffix", READERS)
@pytest.mark.parametrize(
    ("rewrite", "name"),
    [
        (rewrite, name)
        for rewrite in (gurobi, highs, scip, cplex)
        for name in MODELS
        # HiGHS has no indicators, and SCIP cannot write a semi-continuous variable back.
        if (rewrite, name) not in ((highs, "logic"), (scip, "semi"))
    ],
)
def test_a_solver_reads_ours_and_we_read_its(rewrite, name, suffix, tmp_path):
    model, expected = MODELS[name]
    ours, theirs = tmp_path / f"ours.{suffix}", tmp_path / f"theirs.{suffix}"
    ours.write_text(WRITERS[suffix](model))
    assert rewrite(str(ours), str(theirs)) == pytest.approx(expected)
    if model.maximize and "MAX" not in theirs.read_text().upper():
        # CPLEX writes a maximisation to MPS as a minimisation with the costs negated.
        expected = 2 * model.offset - expected
    assert optimum(theirs) == pytest.approx(expected)


@pytest.mark.parametrize("suffix", READERS)
def test_pyomo(suffix, tmp_path):
    import pyomo.environ as pyo

    m = pyo.ConcreteModel()
    m.x = pyo.Var(["New York", "b-2", 3], bounds=(-1, 4))
    m.n, m.y = pyo.Var(domain=pyo.Integers), pyo.Var(domain=pyo.Binary)
    m.range = pyo.Constraint(expr=(-2.5, m.n + m.y, 6.5))
    m.one = pyo.SOSConstraint(var=m.x, sos=1)
    m.gain = pyo.Objective(expr=sum(m.x.values()) + m.n + 3 * m.y + 7, sense=pyo.maximize)
    path = tmp_path / f"model.{suffix}"
    m.write(str(path), io_options={"symbolic_solver_labels": True})
    assert optimum(path) == pytest.approx(4 + 5 + 3 + 7)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    ("suffix", "options"), [("lp", {}), ("mps", {}), ("mps", {"with_objsense": True})]
)
def test_pulp(suffix, options, tmp_path):
    import pulp

    problem = pulp.LpProblem("p", pulp.LpMaximize)
    x, n = pulp.LpVariable("a_long_name", upBound=-1), pulp.LpVariable("n", 0, cat="Integer")
    y, free = pulp.LpVariable("y", cat="Binary"), pulp.LpVariable("z")
    problem += x + n + 3 * y - free
    problem += n + y <= 6.5
    problem += free >= -2
    path = tmp_path / f"model.{suffix}"
    (problem.writeLP if suffix == "lp" else problem.writeMPS)(str(path), **options)
    assert optimum(path) == pytest.approx(-1 + 5 + 3 + 2)
