"""HiGHS, adapted as docs/extending.md of release feea0f9 says. Do not update it."""

from tolbench_solvers import Kind, Result, Solver, Status, Tolerances, Unsupported
from tolbench_solvers.documented import Documented, Limit

STATUSES = {7: "optimal", 8: "infeasible", 9: "unbounded", 10: "unbounded", 13: "timeout"}
TOLERANCE = "mip_feasibility_tolerance"
LP_TOLERANCE = "primal_feasibility_tolerance"
SCRIPT = """
def solve():
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    for name, value in PARAMETERS.items():
        highs.setOptionValue(name, value)
    for column, (_, lower, upper, kind, cost) in enumerate(VARIABLES):
        highs.addCol(-cost if MAXIMIZE else cost, lower, upper, 0, [], [])
        if kind != "continuous":
            highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
    for _, terms, lower, upper in ROWS:
        highs.addRow(lower, upper, len(terms), list(terms), list(terms.values()))
    highs.run()
    status = highs.modelStatusToString(highs.getModelStatus()).lower()
    return status, list(highs.getSolution().col_value) if status == "optimal" else None
"""


class Second(Solver):
    name = "second"
    title = "Second"
    package = "highspy"
    publishable = True
    script = SCRIPT
    documented = Documented(
        row=Limit(1e-6, TOLERANCE),
        integrality=Limit(1e-6, TOLERANCE),
        optimality=Limit(1e-7),
        relative_gap=Limit(1e-4),
        absolute_gap=Limit(1e-6),
        drop=Limit(1e-9),
    )

    @classmethod
    def version(cls):
        return "1.0"

    def translate(self, setting):
        if setting.careful:
            raise Unsupported("there is no such switch")
        wanted = {
            "threads": 1,
            "mip_rel_gap": 0.0,
            "mip_abs_gap": 0.0,
            "time_limit": float(setting.time_limit),
            "presolve": "choose" if setting.presolve else "off",
            TOLERANCE: setting.shared_tolerance(TOLERANCE),
            "random_seed": setting.seed,
        }
        return {name: value for name, value in wanted.items() if value is not None}

    def open(self):
        import highspy

        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        highspy.Highs.resetGlobalScheduler(True)

    def close(self):
        self.highs = None

    def set_parameter(self, name, value):
        if int(self.highs.setOptionValue(name, value)) < 0:
            raise ValueError("refused")
        return self.highs.getOptionValue(name)[1]

    def tolerances(self):
        tolerance = self.highs.getOptionValue(TOLERANCE)[1]
        return Tolerances(tolerance, tolerance, False, 1e-9)

    def tolerances_for(self, model):
        if any(variable.kind is not Kind.CONTINUOUS for variable in model.variables):
            return self.tolerances()
        tolerance = self.highs.getOptionValue(LP_TOLERANCE)[1]
        return Tolerances(tolerance, tolerance, drop=1e-9, rounds_integers=False)

    def optimality_tolerance(self):
        return self.highs.getOptionValue("dual_feasibility_tolerance")[1]

    def show_log(self):
        self.highs.setOptionValue("output_flag", True)

    def run(self, model):
        import highspy

        highs = self.highs
        highs.clearModel()
        variables, costs, rows, _, _, offset, maximize = model
        for column, (_, lower, upper, kind) in enumerate(variables):
            highs.addCol(costs[column], lower, upper, 0, [], [])
            if kind is not Kind.CONTINUOUS:
                highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
        entries = 0
        for _, columns, coefficients, lower, upper in rows:
            highs.addRow(lower, upper, len(columns), columns, coefficients)
            entries += sum(map(bool, coefficients))
        highs.changeObjectiveOffset(offset)
        highs.changeObjectiveSense(highspy.ObjSense(-1 if maximize else 1))
        dropped = entries - highs.getNumNz()
        highs.run()
        status = Status(STATUSES.get(int(highs.getModelStatus()), "error"))
        if status is not Status.OPTIMAL:
            return Result(status, None, None, 0.0, "", dropped)
        values = list(highs.getSolution().col_value)
        return Result(status, values, highs.getObjectiveValue(), 0.0, "", dropped)
