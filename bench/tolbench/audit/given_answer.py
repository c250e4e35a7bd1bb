"""A solution that the user brings, as an `Answer` with the tolerances that it is judged by."""

from dataclasses import replace

from gmpy2 import mpq

from tolbench.audit.checker import Checker
from tolbench.audit.parameters import documented_for
from tolbench.audit.thresholds import LARGEST_TOLERANCE
from tolbench.exact.engine import solve_exactly
from tolbench.exact.points import all_rows
from tolbench.exact.result import UNKNOWN, ExactResult, ExactStatus
from tolbench.inputs.parameter_file import Parameters
from tolbench.inputs.solutions.solution import BadSolution, Solution
from tolbench.inputs.solutions.values import Values
from tolbench.runtime.solve import Answer, Printed
from tolbench_solvers import Kind, Model, Result, Setting
from tolbench_solvers.errors import SettingError
from tolbench_solvers.model import INTEGRAL_KINDS

UNKNOWN_SOLVER = "unknown"
_WIDEST_GAP = 1e30
"""It stands for an infinite MIP gap, which no rational can hold."""


def given_answer(
    model: Model[mpq], solution: Solution, values: Values | None, own: Parameters
) -> Answer:
    """Raises `SettingError` for a parameter that is no tolerance."""
    documented = documented_for(own.solver)
    is_lp = all(variable.kind is Kind.CONTINUOUS for variable in model.variables)
    tolerances = documented.tolerances(own.values, is_lp)
    if not (0 < tolerances.row < LARGEST_TOLERANCE and tolerances.integrality < LARGEST_TOLERANCE):
        raise SettingError(f"the tolerances must be between 0 and {LARGEST_TOLERANCE}")
    dropped = sum(
        0 < abs(a) <= tolerances.drop for row in all_rows(model) for a in row.coefficients
    )
    result = Result(solution.status, dropped=dropped)
    printed = Printed()
    if values:
        integers = [j for j, v in enumerate(model.variables) if v.kind in INTEGRAL_KINDS]
        result = result._replace(values=values.values, objective=values.objective)
        printed = Printed(
            values=values.uncertainty if any(values.uncertainty) else (),
            objective=values.objective_uncertainty,
            cut_integers=tuple(j for j in integers if values.uncertainty[j] >= 1),
        )
        # Whoever wrote a list of whole numbers may have rounded them.
        may_round = solution.is_informal or not solution.solver
        are_whole = not any(values.values[j] % 1 for j in integers)
        if solution.rounds_integers or (may_round and are_whole):
            tolerances = replace(tolerances, rounds_integers=True)
    relative_gap = min(max(documented.relative_gap.under(own.values), solution.gap), _WIDEST_GAP)
    gaps = 0.0, 0.0
    if not is_lp:
        absolute_gap = min(documented.absolute_gap.under(own.values), _WIDEST_GAP)
        pruning = min(documented.pruning.under(own.values), _WIDEST_GAP)
        gaps = max(relative_gap, pruning), max(absolute_gap, pruning)
    return Answer(
        solver=own.solver or UNKNOWN_SOLVER,
        setting=Setting("given"),
        tolerances=tolerances,
        result=result,
        optimality_tolerance=documented.optimality.under(own.values),
        printed=printed,
        gaps=gaps,
        is_held=True,
    )


def with_integers_restored(checker: Checker, answer: Answer) -> Answer:
    """A file that keeps 8 digits of a larger integer stands for any that prints the same."""
    if not (cut := answer.printed.cut_integers):
        return answer
    found = checker.exactly(UNKNOWN, _best_that_prints_alike, answer, checker.seconds)
    if found.point is None and found.status is not ExactStatus.INFEASIBLE:
        name = checker.model.variables[cut[0]].name
        raise BadSolution(f"it keeps too few digits of the integer {name} to tell its value")
    values = list(answer.result.values or ())
    if found.point is not None:
        for j in cut:
            values[j] = float(found.point[j])
    costs = checker.model.costs
    spread = sum(2 * abs(float(costs[j])) * answer.printed.values[j] for j in cut)
    printed = Printed(answer.printed.values, answer.printed.objective + spread)
    return answer._replace(result=answer.result._replace(values=values), printed=printed)


def _best_that_prints_alike(model: Model[mpq], answer: Answer, seconds: float) -> ExactResult:
    variables = []
    given = zip(model.variables, answer.result.values or (), answer.printed.values, strict=True)
    for variable, value, error in given:
        if variable.kind in INTEGRAL_KINDS:
            lower = max(variable.lower, mpq(round(value) - int(error)))
            upper = min(variable.upper, mpq(round(value) + int(error)))
            variable = variable._replace(lower=lower, upper=upper)
        variables.append(variable)
    return solve_exactly(model._replace(variables=tuple(variables)), seconds)
