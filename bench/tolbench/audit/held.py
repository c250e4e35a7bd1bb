"""The check of an answer that the user already holds. It solves nothing that it need not."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib import import_module

from gmpy2 import mpq

from tolbench.audit.checker import Checker
from tolbench.audit.findings import ExposureSearch, Findings, Step
from tolbench.audit.repair.confirm import with_fixes
from tolbench.exact.engine import solve_exactly
from tolbench.exact.points import all_rows
from tolbench.exact.result import UNKNOWN, ExactResult, ExactStatus
from tolbench.inputs.parameter_file import Parameters
from tolbench.inputs.solutions.solution import BadSolution, Solution
from tolbench.inputs.solutions.values import Values
from tolbench.runtime.discovery import SolverInfo
from tolbench.runtime.solve import Answer, Printed
from tolbench.verdicts import WRONG, Exposure
from tolbench_solvers import Kind, Model, Result, Setting, Unsupported
from tolbench_solvers.documented import Documented, Limit
from tolbench_solvers.errors import SettingError
from tolbench_solvers.model import INTEGRAL_KINDS

ANY_SOLVER = Documented(
    row=Limit(1e-6),
    integrality=Limit(1e-5),
    optimality=Limit(1e-6),
    relative_gap=Limit(1e-4),
    absolute_gap=Limit(1e-5),
    relative=True,
)
"""The loosest of the usual defaults."""
UNKNOWN_SOLVER = "unknown"


def held_answer(
    model: Model[mpq],
    solution: Solution,
    values: Values | None,
    own: Parameters,
    documented: Documented,
) -> Answer:
    """Raises `SettingError` for a parameter that is no tolerance."""
    solver, parameters = own
    whole = [j for j, variable in enumerate(model.variables) if variable.kind in INTEGRAL_KINDS]
    is_lp = all(variable.kind is Kind.CONTINUOUS for variable in model.variables)
    tolerances = documented.tolerances(parameters, is_lp)
    if not (0 < tolerances.row < 0.5 and tolerances.integrality < 0.5):
        raise SettingError("the tolerances must be between 0 and 0.5")
    dropped = sum(
        0 < abs(a) <= tolerances.drop for row in all_rows(model) for a in row.coefficients
    )
    result, printed = Result(solution.status, dropped=dropped), Printed()
    if values:
        result = result._replace(values=values.values, objective=values.objective)
        cut = tuple(j for j in whole if values.uncertainty[j] >= 1)
        unsure = values.uncertainty if any(values.uncertainty) else ()
        printed = Printed(unsure, values.objective_uncertainty, cut)
        # Whoever wrote a list of whole numbers may have rounded them.
        may_round = solution.is_informal or not solution.solver
        if solution.rounds_integers or (may_round and not any(values.values[j] % 1 for j in whole)):
            tolerances = replace(tolerances, rounds_integers=True)
    relative = min(max(documented.relative_gap.under(parameters), solution.gap), 1e30)
    return Answer(
        solver=solver or UNKNOWN_SOLVER,
        setting=Setting("given"),
        tolerances=tolerances,
        result=result,
        optimality_tolerance=documented.optimality.under(parameters),
        printed=printed,
        gaps=(0.0, 0.0)
        if is_lp
        else (relative, min(documented.absolute_gap.under(parameters), 1e30)),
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
    for j in cut if found.point else ():
        values[j] = float((found.point or ())[j])
    costs = checker.model.costs
    spread = sum(2 * abs(float(costs[j])) * answer.printed.values[j] for j in cut)
    printed = Printed(answer.printed.values, answer.printed.objective + spread)
    return answer._replace(result=answer.result._replace(values=values), printed=printed)


def _best_that_prints_alike(model: Model[mpq], answer: Answer, seconds: float) -> ExactResult:
    triples = zip(model.variables, answer.result.values or (), answer.printed.values, strict=True)
    variables = tuple(
        v._replace(
            lower=max(v.lower, mpq(round(x) - int(by))), upper=min(v.upper, mpq(round(x) + int(by)))
        )
        if v.kind in INTEGRAL_KINDS
        else v
        for v, x, by in triples
    )
    return solve_exactly(model._replace(variables=variables), seconds)


def check_answer(checker: Checker, answer: Answer, prove: bool) -> Findings:
    """`checker` must state the answer's tolerances."""
    runs, reference = checker.judge([answer], prove=prove)
    left_out = {Step.WITNESSES, Step.REPAIRS, Step.SETTINGS, *[Step.PROOF] * (not prove)}
    no_search = ExposureSearch([], finished=False)
    return Findings(
        checker.model,
        runs,
        reference,
        checker.gaps,
        no_search,
        [],
        [],
        left_out=frozenset(left_out),
    )


def with_repairs(
    checker: Checker,
    findings: Findings,
    setting: Setting,
    candidates: Sequence[str],
    inspect: Callable[[str], SolverInfo],
) -> Findings:
    """Re-runs use the first of `candidates` that takes the model. Witnesses keep the tolerances."""
    (run,) = findings.runs
    for info in map(inspect, candidates):
        try:
            again = checker.solve(info.name, setting, info.tolerances_under(setting))
        except Unsupported:
            continue
        # A sound re-run proves nothing of a fix unless the failure recurs without it. An answer
        # within tolerance can still be ruled out by the search for witnesses.
        recurs = (
            checker.judge([again], findings.reference, prove=False)[0][0].judgement.verdict in WRONG
        )
        recurs &= info.name == run.answer.solver
        if findings.failed and not recurs and findings.exposure is not Exposure.EXPOSED:
            break
        standing_in = run._replace(answer=run.answer._replace(solver=info.name, setting=setting))
        tried = {Step.REPAIRS, *[Step.SETTINGS] * recurs}
        findings = findings._replace(runs=[standing_in], left_out=findings.left_out - tried)
        stated = [(run.answer.solver, run.answer.tolerances)]
        return with_fixes(checker, findings, stated, [info])._replace(runs=[run])
    return findings


def load_engine() -> None:
    import_module("tolbench.exact.lp")
