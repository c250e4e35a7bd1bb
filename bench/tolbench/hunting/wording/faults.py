"""A solver's fault, and what cures it, in words."""

from collections.abc import Mapping, Sequence

from tolbench.exact.residuals import Requirement, objective_value
from tolbench.formatting import counted, figure, listed, short
from tolbench.hunting.reduction.cures import Cures
from tolbench.hunting.reduction.faults import FaultKind
from tolbench.hunting.reduction.planted import Planted
from tolbench.hunting.reduction.trials import Find
from tolbench.runtime.releases import family, title_of
from tolbench_solvers import Parameter

HEADLINES = {
    FaultKind.FALSE_INFEASIBLE: "calls a feasible model infeasible",
    FaultKind.FALSE_UNBOUNDED: "calls a bounded model unbounded",
    FaultKind.SUBOPTIMAL: "misses the optimum",
    FaultKind.VIOLATED_ROW: "returns a solution that violates the model",
    FaultKind.SOLVER_ERROR: "ends in an error",
    FaultKind.CRASH: "crashes",
}
_REQUIREMENTS = {
    Requirement.ROW: "constraint",
    Requirement.BOUND: "a bound of",
    Requirement.INTEGRALITY: "the integrality of",
    Requirement.INDICATOR: "the indicator constraint",
    Requirement.SEMI: "the semi-continuity of",
    Requirement.SOS: "the SOS",
}


def headline(find: Find, version: str) -> str:
    return f"{title_of(family(find.answer.solver))} {version} {HEADLINES[find.fault.kind]}"


def size_of(planted: Planted) -> str:
    columns, rows = planted.size
    return f"{counted(columns, 'column')} and {counted(rows, 'row')}"


def describe_fault(find: Find) -> str:
    fault = find.fault
    witness = ""
    if find.witness is not None:
        objective = figure(objective_value(find.planted.model, find.planted.point))
        witness = f"an exactly feasible solution has the objective {objective}"
    reported = figure(find.answer.result.objective)
    if fault.kind is FaultKind.FALSE_INFEASIBLE:
        return "It reports infeasible, but the model has an exactly feasible solution."
    if fault.kind is FaultKind.FALSE_UNBOUNDED:
        return "It reports unbounded, but exact arithmetic proves a bound on the objective."
    if fault.kind is FaultKind.SUBOPTIMAL:
        return f"It reports {reported} as optimal, but {witness}."
    if violated := fault.violated:
        return (
            f"It reports optimal, but its solution violates {_REQUIREMENTS[violated.kind]} "
            f"{violated.name} by {short(float(violated.violation))}. "
            f"Its tolerance there is {short(float(violated.tolerance))}."
        )
    if fault.kind is FaultKind.CRASH:
        return "Its process dies during the solve."
    return f"It ends in an error: {fault.message.rstrip('.!') or 'it gives no message'}."


def cure_lines(cures: Cures, right_under_seeds: Sequence[bool]) -> list[str]:
    if cures.without_presolve:
        lines = ["Turning presolve off cures it."]
    else:
        lines = ["Turning presolve off does not cure it."]
    if cures.switches:
        switches = "; ".join(map(_switch, cures.switches))
        lines.append(f"Each of these cures it, which may hint at the place: {switches}.")
    seeds = counted(len(right_under_seeds), "other random seed")
    if any(right_under_seeds):
        lines.append(f"The answer is right under {sum(right_under_seeds)} of {seeds}.")
    elif right_under_seeds:
        lines.append(f"The answer is also wrong under {seeds}.")
    return lines


def _switch(parameters: Mapping[str, Parameter]) -> str:
    return listed([f"{name} = {value}" for name, value in parameters.items()])
