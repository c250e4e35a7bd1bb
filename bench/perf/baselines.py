"""The same models without tolbench: on one reused native handle, and through Pyomo.

Both build each model afresh, solve it on one thread with zero gaps, and read the values.
"""

from math import inf

import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory


def _numbers(case):
    lower, at, upper, eps = case.split.lower, case.at, case.split.upper, case.eps
    costs = [-float(k == case.lure) for k in range(3)]
    return lower, at, upper, [lower, at, at + eps], [at - eps, at, upper], costs


def bare_gurobi(cases):
    import gurobipy as gp

    with gp.Env(params={"OutputFlag": 0, "Threads": 1, "MIPGap": 0, "MIPGapAbs": 0}) as env:
        for lower, at, upper, lows, highs, costs in map(_numbers, cases):
            with gp.Model(env=env) as model:
                x = model.addVar(lower, upper)
                y = [model.addVar(0, 1, cost, "B") for cost in costs]
                model.addLConstr(gp.LinExpr([1, 1, 1], y), "=", 1)
                model.addLConstr(gp.LinExpr([-1, *lows], [x, *y]), "<", 0)
                model.addLConstr(gp.LinExpr([-1, *highs], [x, *y]), ">", 0)
                model.addLConstr(x, "=", at)
                model.optimize()
                yield [v.X for v in (x, *y)] if model.SolCount else None


def bare_highs(cases):
    import highspy

    solver = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
    for name, value in options.items():
        solver.setOptionValue(name, value)
    pattern = [0, 3, 7, 11], [1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0]
    for lower, at, upper, lows, highs, costs in map(_numbers, cases):
        columns = [0, *costs], [lower, 0, 0, 0], [upper, 1, 1, 1]
        rows = [1, -inf, 0, at], [1, 0, inf, at]
        entries = [1, 1, 1, -1, *lows, -1, *highs, 1]
        solver.passModel(4, 4, 12, 2, 1, 0, *columns, *rows, *pattern, entries, [0, 1, 1, 1])
        solver.run()
        yield solver.getSolution().col_value


def bare_scip(cases):
    import pyscipopt as scip

    model = scip.Model()
    model.hideOutput()
    for lower, at, upper, lows, highs, costs in map(_numbers, cases):
        x = model.addVar(lb=lower, ub=upper)
        y = [model.addVar(vtype="B", obj=cost) for cost in costs]
        model.addCons(scip.quicksum(y) == 1)
        model.addCons(x - scip.quicksum(c * v for c, v in zip(lows, y, strict=True)) >= 0)
        model.addCons(x - scip.quicksum(c * v for c, v in zip(highs, y, strict=True)) <= 0)
        model.addCons(x == at)
        model.optimize()
        yield [model.getVal(v) for v in (x, *y)] if model.getNSols() else None
        model.freeProb()
        model.createProbBasic()


BARE = {"gurobi": bare_gurobi, "highs": bare_highs, "scip": bare_scip}
_PYOMO_NAMES = {"gurobi": "gurobi_direct", "highs": "highs", "scip": "scip_direct"}


def through_pyomo(solver_name, cases):
    solver = SolverFactory(_PYOMO_NAMES[solver_name])
    config = solver.config
    config.threads, config.rel_gap, config.abs_gap = 1, 0.0, 0.0
    config.load_solutions = config.raise_exception_on_nonoptimal_result = False
    for lower, at, upper, lows, highs, costs in map(_numbers, cases):
        m = pyo.ConcreteModel()
        m.x = pyo.Var(bounds=(lower, upper))
        m.y = pyo.Var(range(3), domain=pyo.Binary)
        m.one = pyo.Constraint(expr=sum(m.y.values()) == 1)
        m.floor = pyo.Constraint(expr=m.x >= sum(lows[k] * m.y[k] for k in range(3)))
        m.ceiling = pyo.Constraint(expr=m.x <= sum(highs[k] * m.y[k] for k in range(3)))
        m.pin = pyo.Constraint(expr=m.x == at)
        m.cost = pyo.Objective(expr=sum(costs[k] * m.y[k] for k in range(3)))
        result = solver.solve(m)
        yield None if result.incumbent_objective is None else result.solution_loader.get_vars()
