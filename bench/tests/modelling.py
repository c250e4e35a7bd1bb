"""Each modelling library, used as its own manual says. Nothing here calls tolbench's bridges."""

import io
import warnings
from contextlib import redirect_stdout
from math import inf

from support import require
from tolbench_solvers import Kind


def compare(body, sense, side):
    if sense == "=":
        return body == side
    if sense == ">=":
        return body >= side
    return body <= side


def finite(bound):
    return None if abs(bound) == inf else bound


class Modeller:
    """`solve` returns what `check_solution` needs as `values`."""

    solver = "highs"

    def build(self, model):
        self.xs = [self.variable(*variable) for variable in model.variables]
        for row in model.rows:
            for sense, side in row.sides():
                self.constrain(row.name, self.sum(row.columns, row.coefficients), sense, side)
        self.objective(self.sum(range(len(self.xs)), model.costs), model.maximize)
        return self

    def sum(self, columns, coefficients):
        first, *rest = (a * self.xs[j] for j, a in zip(columns, coefficients, strict=True))
        return sum(rest, first)


class Pulp(Modeller):
    def __init__(self):
        self.lib = require("pulp")
        self.model = self.lib.LpProblem("plan")
        self.solver = "cbc" if hasattr(self.lib, "PULP_CBC_CMD") else "highs"

    def variable(self, name, lower, upper, kind):
        category = "Continuous" if kind is Kind.CONTINUOUS else "Integer"
        return self.model.add_variable(name, finite(lower), finite(upper), cat=category)

    def constrain(self, name, body, sense, side):
        self.model += compare(body, sense, side), name

    def objective(self, body, maximize):
        self.model.sense = self.lib.LpMaximize if maximize else self.lib.LpMinimize
        self.model.setObjective(body)

    def solve(self):
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            solver = self.lib.PULP_CBC_CMD if self.solver == "cbc" else self.lib.HiGHS
            self.model.solve(solver(msg=False))

    def value(self, x):
        return x.varValue


class Pyomo(Modeller):
    def __init__(self):
        self.lib = require("pyomo.environ")
        self.model = self.lib.ConcreteModel()

    def variable(self, name, lower, upper, kind):
        domain = self.lib.Reals if kind is Kind.CONTINUOUS else self.lib.Integers
        x = self.lib.Var(domain=domain, bounds=(finite(lower), finite(upper)))
        self.model.add_component(name, x)
        return x

    def constrain(self, name, body, sense, side):
        self.model.add_component(name, self.lib.Constraint(expr=compare(body, sense, side)))

    def objective(self, body, maximize):
        self.model.del_component("goal")
        self.model.goal = self.lib.Objective(expr=body, sense=-1 if maximize else 1)

    def solve(self):
        self.lib.SolverFactory("highs").solve(self.model)

    def value(self, x):
        return x.value


class Gurobipy(Modeller):
    solver = "gurobi"

    def __init__(self):
        self.lib = require("gurobipy")
        self.model = self.lib.Model(env=self.lib.Env(params={"OutputFlag": 0}))

    def variable(self, name, lower, upper, kind):
        return self.model.addVar(lower, upper, vtype=kind[0].upper(), name=name)

    def constrain(self, name, body, sense, side):
        self.model.addConstr(compare(body, sense, side), name)

    def objective(self, body, maximize):
        self.model.setObjective(body, -1 if maximize else 1)

    def solve(self):
        self.model.optimize()

    def value(self, x):
        return x.X


class Highspy(Modeller):
    def __init__(self):
        self.lib = require("highspy")
        self.lib.Highs.resetGlobalScheduler(True)
        self.model = self.lib.Highs()
        self.model.silent()

    def variable(self, name, lower, upper, kind):
        add = self.model.addVariable if kind is Kind.CONTINUOUS else self.model.addIntegral
        return add(lower, upper, name=name)

    def constrain(self, name, body, sense, side):
        self.model.addConstr(compare(body, sense, side), name=name)

    def objective(self, body, maximize):
        self.model.setObjective(body, self.lib.ObjSense(-1 if maximize else 1))

    def solve(self):
        self.model.run()

    def value(self, x):
        return self.model.val(x)


class Pyscipopt(Modeller):
    solver = "scip"

    def __init__(self):
        self.lib = require("pyscipopt")
        self.model = self.lib.Model()
        self.model.hideOutput()

    def variable(self, name, lower, upper, kind):
        return self.model.addVar(name, kind[0].upper(), finite(lower), finite(upper))

    def constrain(self, name, body, sense, side):
        self.model.addCons(compare(body, sense, side), name=name)

    def objective(self, body, maximize):
        self.model.setObjective(body, "maximize" if maximize else "minimize")

    def solve(self):
        self.model.optimize()

    def value(self, x):
        return self.model.getVal(x)


class Linopy(Modeller):
    def __init__(self):
        self.lib = require("linopy")
        self.model = self.lib.Model()

    def variable(self, name, lower, upper, kind):
        return self.model.add_variables(lower, upper, name=name, integer=kind != Kind.CONTINUOUS)

    def constrain(self, name, body, sense, side):
        self.model.add_constraints(compare(body, sense, side), name=name)

    def objective(self, body, maximize):
        self.model.add_objective(body, overwrite=True, sense="max" if maximize else "min")

    def solve(self):
        require("highspy").Highs.resetGlobalScheduler(True)
        with redirect_stdout(io.StringIO()):
            self.model.solve("highs", io_api="direct", output_flag=False)

    def value(self, x):
        return x.solution.item()


class MathOpt(Modeller):
    solver = "scip"

    def __init__(self):
        self.lib = require("ortools.math_opt.python.mathopt")
        self.model = self.lib.Model()

    def variable(self, name, lower, upper, kind):
        is_integer = kind is not Kind.CONTINUOUS
        return self.model.add_variable(lb=lower, ub=upper, is_integer=is_integer, name=name)

    def constrain(self, name, body, sense, side):
        self.model.add_linear_constraint(compare(body, sense, side), name=name)

    def objective(self, body, maximize):
        self.model.set_linear_objective(body, is_maximize=maximize)

    def solve(self):
        self.result = self.lib.solve(self.model, self.lib.SolverType.GSCIP)
        return self.result

    def value(self, x):
        return self.result.variable_values(x)


class Pywraplp(Modeller):
    solver = "scip"

    def __init__(self):
        self.lib = require("ortools.linear_solver.pywraplp")
        self.model = self.lib.Solver.CreateSolver("SCIP")

    def variable(self, name, lower, upper, kind):
        return self.model.Var(lower, upper, kind is not Kind.CONTINUOUS, name)

    def constrain(self, name, body, sense, side):
        self.model.Add(compare(body, sense, side), name)

    def objective(self, body, maximize):
        if maximize:
            self.model.Maximize(body)
        else:
            self.model.Minimize(body)

    def solve(self):
        self.model.Solve()

    def value(self, x):
        return x.solution_value()


MODELLERS = [Pulp, Pyomo, Gurobipy, Highspy, Pyscipopt, Linopy, MathOpt, Pywraplp]
