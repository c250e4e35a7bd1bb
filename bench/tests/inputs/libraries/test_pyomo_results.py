import pytest

from support import require
from tolbench import InputError, check_solution


@pytest.fixture
def pyo():
    return require("pyomo.environ")


@pytest.fixture
def model(pyo):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(domain=pyo.Integers, bounds=(0, 10), initialize=0)
    model.cap = pyo.Constraint(expr=2 * model.x <= 13)
    model.goal = pyo.Objective(expr=model.x, sense=pyo.maximize)
    return model


def solved_by_appsi(pyo, model, load):
    solver = require("pyomo.contrib.appsi.solvers").Highs()
    solver.config.load_solution = load
    return solver.solve(model)


def solved_by_the_newest(pyo, model, load):
    factory = require("pyomo.contrib.solver.common.factory").SolverFactory
    return factory("highs").solve(model, load_solutions=load)


def solved_by_the_oldest(pyo, model, load):
    return pyo.SolverFactory("highs").solve(model, load_solutions=load)


@pytest.mark.parametrize("solve", [solved_by_appsi, solved_by_the_newest, solved_by_the_oldest])
def test_each_interface_is_taken_once_its_values_are_loaded(pyo, model, solve):
    with pytest.raises(InputError, match="load them first"):
        check_solution(model, solve(pyo, model, load=False))
    (run,) = check_solution(model, solve(pyo, model, load=True)).runs
    assert (run.verdict, run.status, run.plan_objective) == ("sound", "optimal", 6)


def test_constants_that_hold_as_typed_are_not_held_against_the_answer(pyo, model):
    model.shares = pyo.Var(range(3))
    for share, value in zip(model.shares.values(), (0.7, 0.2, 0.1), strict=True):
        share.fix(value)
    model.whole = pyo.Constraint(expr=sum(model.shares.values()) == 1)
    model.tight = pyo.Constraint(expr=1234567.3 + 0.1 * model.x <= 1234567.9)
    audit = check_solution(model, solved_by_the_oldest(pyo, model, load=True))
    assert (audit.verdict, audit.runs[0].plan_objective) == ("sound", 6)


def test_a_discretised_differential_equation_is_checked(pyo, model):
    dae = require("pyomo.dae")
    model.time = dae.ContinuousSet(bounds=(0, 1))
    model.level = pyo.Var(model.time)
    model.rate = dae.DerivativeVar(model.level)
    model.fill = pyo.Constraint(model.time, rule=lambda m, t: m.rate[t] == 1)
    with pytest.raises(InputError, match="untransformed DerivativeVar rate"):
        check_solution(model)
    pyo.TransformationFactory("dae.finite_difference").apply_to(model, nfe=2)
    assert check_solution(model, solved_by_the_oldest(pyo, model, load=True)).verdict == "sound"
