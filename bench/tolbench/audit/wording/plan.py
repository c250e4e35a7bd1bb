"""The result of `solve`, in words."""

from collections.abc import Iterator

from tolbench.audit.plan_fields import PlanFields, PlanStatus
from tolbench.audit.solving.loop import Ending
from tolbench.formatting import counted, figure, full
from tolbench.output.text import wrapped
from tolbench.runtime.releases import title_of
from tolbench.verdicts import WRONG, Verdict

_MOST_VALUES = 10
_STOPS = {
    Ending.TIME_LIMIT.value: "It reached the time limit; --time-limit SECONDS gives it longer.",
    Ending.INTERRUPTED.value: "It was interrupted.",
    Ending.SOLVER_FAILED.value: "The solver could not finish it; try another --solver.",
    Ending.CHECK_FAILED.value: "The exact engine could not check one of the solver's answers.",
}


def plan_text(plan: PlanFields) -> str:
    lines = [f"{plan.file}: {_headline(plan)}", _how_sure(plan), _effort(plan)]
    if plan.first_verdict not in (None, Verdict.SOUND):
        lines.append(_indented(plan.first_explanation))
    if plan.notes:
        lines += ["", "Notes:", *map(_indented, plan.notes)]
    if plan.solution_file:
        lines += ["", f"Wrote {plan.solution_file}"]
    elif plan.values:
        lines += ["", *_value_lines(plan)]
    return "\n".join(lines)


def _indented(text: str) -> str:
    return wrapped(text, indent="  ")


def _headline(plan: PlanFields) -> str:
    if plan.objective is not None:
        return f"an exactly feasible plan, with objective {figure(plan.objective)}."
    if plan.status is PlanStatus.UNKNOWN:
        return "no exactly feasible plan was found."
    return f"{plan.status}."


def _how_sure(plan: PlanFields) -> str:
    solver = title_of(plan.solver)
    if plan.proven:
        return f"It is proven {plan.status}, by {plan.proven_by}."
    if plan.stopped_by:
        doubt = "There may be one." if plan.objective is None else "A better one may exist."
        return f"{doubt} {_STOPS[plan.stopped_by]}"
    if plan.status is PlanStatus.OPTIMAL:
        return f"It is optimal by {solver}'s bound. That is not proven; --prove tries for longer."
    return f"{solver} says so under two settings. That is not proven; --prove tries for longer."


def _effort(plan: PlanFields) -> str:
    effort = f"{title_of(plan.solver)} took {counted(plan.solves, 'solve')}"
    if plan.cuts:
        effort += f" and {counted(plan.cuts, 'cut')}"
    if plan.first_verdict is None:
        return f"{effort}."
    if plan.first_verdict is Verdict.SOUND:
        # Without a proof, the answer may yet have missed the optimum.
        return f"{effort}. Its first answer {'was sound' if plan.proven else 'passed the check'}."
    if plan.first_verdict in WRONG:
        return f"{effort}. Its first answer was WRONG ({plan.first_verdict}):"
    return f"{effort}. Its first solve ended as {plan.first_verdict}:"


def _value_lines(plan: PlanFields) -> Iterator[str]:
    nonzero = [(name, value) for name, value in plan.values.items() if value]
    for name, value in nonzero[:_MOST_VALUES]:
        yield f"  {name} = {full(value)}"
    if len(nonzero) > _MOST_VALUES:
        yield f"{len(nonzero) - _MOST_VALUES:,} more are not 0; --out FILE writes them all."
    elif len(nonzero) < len(plan.values):
        yield "The other variables are 0." if nonzero else "Every variable is 0."
