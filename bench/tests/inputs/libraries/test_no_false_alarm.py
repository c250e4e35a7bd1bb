"""The same random models in every library, solved there. None may be called wrong."""

from random import Random

import pytest

from modelling import MODELLERS, Gurobipy, Highspy, Linopy, MathOpt, Pulp, Pyomo, Pyscipopt
from tolbench import InputError, add_split, check_solution
from tolbench_solvers import Kind

SEEDS = range(4)
COUNT = 6


def knapsack(modeller, seed):
    """Its last row is exactly tight as typed, with large constants that the library must fold."""
    rng = Random(seed)
    repeats = not isinstance(modeller, Pulp | Pyomo | Linopy | MathOpt)
    names = [f"x{j % 2 if repeats else j}" for j in range(COUNT)]
    kinds = [Kind.INTEGER if j % 2 else Kind.CONTINUOUS for j in range(COUNT)]
    xs = modeller.xs = [modeller.variable(n, 0, 3, k) for n, k in zip(names, kinds, strict=True)]
    on = modeller.variable("on", 1, 1, Kind.INTEGER)
    weights = [rng.randint(11, 99) / 10 for _ in xs]
    modeller.constrain("cap", modeller.sum(range(COUNT), weights), "<=", rng.randint(200, 400) / 10)
    base = rng.randint(10**6, 10**7)
    modeller.constrain("cap" if repeats else "tight", 0.4 * on + (base + 0.3), "=", base + 0.7)
    return modeller.sum(range(COUNT), [rng.randint(1, 20) for _ in xs]), rng


def with_gurobipys_features(modeller, gain, rng):
    model = modeller.model
    model.addSOS(2, modeller.xs[:4], rng.sample(range(9), 4))
    model.ModelSense = 1
    model.setObjectiveN(gain + 7, 0, weight=-rng.randint(1, 3))
    model.Params.MIPGap = 0.3


def with_scips_features(modeller, gain, rng):
    modeller.model.addConsSOS2(modeller.xs[:4], rng.sample(range(9), 4))
    modeller.model.setParam("limits/gap", 0.3)


FEATURES = {Gurobipy: with_gurobipys_features, Pyscipopt: with_scips_features}


@pytest.mark.parametrize("kind", MODELLERS)
def test_a_right_answer_is_never_called_wrong(kind):
    for seed in SEEDS:
        modeller = kind()
        gain, rng = knapsack(modeller, seed)
        modeller.objective(gain, maximize=True)
        if kind in FEATURES:
            FEATURES[kind](modeller, gain, rng)
        add_split(modeller.model, modeller.xs[0], at=1.5, name="tier")
        audit = check_solution(modeller.model, modeller.solve())
        assert audit.verdict == "sound", (seed, str(audit))


@pytest.mark.parametrize("kind", [kind for kind in MODELLERS if kind is not Pulp])
def test_a_variable_of_another_model_is_refused(kind):
    mine, other = kind(), kind()
    x, stranger = (m.variable("x", 0, 9, Kind.CONTINUOUS) for m in (mine, other))
    with pytest.raises(InputError, match="variable of another model"):
        add_split(mine.model, stranger, at=3)
    assert len(add_split(mine.model, x, at=3).binaries) == 3
    with pytest.raises(InputError, match="neither a name nor a variable of the model"):
        check_solution(mine.model, _Pairs([(stranger, 1.0)]))


class _Pairs(list):
    """Some libraries' variables cannot be keys."""

    def items(self):
        return self


def test_linopy_orders_an_sos_by_position():
    import pandas as pd
    import xarray as xr

    for coordinates, order, best in (([30, 10, 20], 2, 9), (["gas", "coal", "wind"], 1, 5)):
        model, index = Linopy().model, pd.Index(coordinates, name="i")
        x = model.add_variables(0, 1, coords=[index], name="x")
        model.add_sos_constraints(x, order, "i")
        model.add_constraints(x.sum() <= 3)
        model.add_objective((xr.DataArray([5, 4, 1], coords=[index]) * x).sum(), sense="max")
        model.solve("gurobi", OutputFlag=0)
        audit = check_solution(model)
        assert (audit.verdict, audit.exact_objective) == ("sound", best)


def small(modeller):
    """The optimum is 18.5, and 10.5 with the lazy constraint x <= 2."""
    x = modeller.variable("x", 0, 10, Kind.INTEGER)
    y = modeller.variable("y", 0, 10, Kind.CONTINUOUS)
    modeller.constrain("cap", 2 * x + 2 * y, "<=", 13)
    modeller.objective(3 * x + y, maximize=True)
    return x


def test_a_scip_handler_takes_away_the_claim_of_optimality():
    modeller = Pyscipopt()
    model, x, results = modeller.model, small(modeller), modeller.lib.SCIP_RESULT

    class AtMostTwo(modeller.lib.Conshdlr):
        def conscheck(self, _, solution, *rest):
            holds = model.getSolVal(solution, x) < 2.5
            return {"result": results.FEASIBLE if holds else results.INFEASIBLE}

        def consenfolp(self, *_):
            if model.getSolVal(None, x) < 2.5:
                return {"result": results.FEASIBLE}
            model.addCons(x <= 2)
            return {"result": results.CONSADDED}

        def conslock(self, _, kind, down, up):
            model.addVarLocks(model.getTransformedVar(x), down + up, down + up)

    model.includeConshdlr(AtMostTwo(), "two", "", -10, -10, -10, needscons=False)
    model.setParam("misc/allowstrongdualreds", False)
    model.optimize()
    audit = check_solution(model)
    assert (audit.verdict, audit.runs[0].plan_objective) == ("sound", 10.5)
    assert "the plugin constraints/two" in audit.notes[0]


def test_the_user_can_say_that_a_callback_added_constraints():
    modeller = MathOpt()
    lib, x = modeller.lib, small(modeller)

    def at_most_two(data):
        result = lib.CallbackResult()
        if data.solution[x] > 2.5:
            result.add_lazy_constraint(x <= 2)
        return result

    events = lib.CallbackRegistration(events={lib.Event.MIP_SOLUTION}, add_lazy_constraints=True)
    result = lib.solve(modeller.model, lib.SolverType.GSCIP, callback_reg=events, cb=at_most_two)
    assert "lazy_constraints=True" in str(check_solution(modeller.model, result))
    assert check_solution(modeller.model, result, lazy_constraints=True).verdict == "sound"


def test_the_answer_of_a_relaxation_is_refused():
    modeller = Highspy()
    small(modeller)
    modeller.model.setOptionValue("solve_relaxation", True)
    modeller.solve()
    with pytest.raises(InputError, match="only the LP relaxation was solved"):
        check_solution(modeller.model)
