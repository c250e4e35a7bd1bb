"""A run's verdict in a sentence or two."""

from gmpy2 import mpq

from tolbench.audit.judge import Judgement, RunVerdict, is_better
from tolbench.exact.engine import ExactResult
from tolbench.formatting import figure, short
from tolbench.verdicts import Cause
from tolbench_solvers import Model, Result, Status

_CAUSES = {
    Cause.ROUNDING: "It comes from rounding or dropping the model's numbers: change the model.",
    Cause.FEASIBILITY: "It is within the solver's feasibility tolerance: change the model.",
    Cause.INTEGRALITY: "It is within the solver's integrality tolerance: change the model.",
    Cause.BEYOND_TOLERANCE: "It is beyond the solver's own tolerance{by}: report it.",
}


def verdict_sentence(
    model: Model[mpq],
    result: Result,
    verdict: RunVerdict,
    plan: ExactResult | None,
    reference: ExactResult,
) -> str:
    reported, cost = figure(result.objective), figure(plan.objective if plan else None)
    rival = f"an exactly feasible plan reaches {figure(reference.objective)}"
    if reference.status == "unbounded":
        rival = "the model is feasible and unbounded"
    if verdict is RunVerdict.SOUND:
        if result.status is not Status.OPTIMAL:
            return f"The model is indeed {result.status}."
        proof = "which is optimal" if reference.status == "optimal" else "not proven optimal"
        return f"Its plan is exactly feasible with objective {cost}, {proof}."
    if verdict is RunVerdict.WRONG_COST:
        beaten = f", and {rival}" if plan and is_better(model, reference, plan) else ""
        return f"It reports {reported}, but its plan really gives {cost}{beaten}."
    return {
        RunVerdict.IMPOSSIBLE: f"It reports {reported}, but its plan is exactly infeasible.",
        RunVerdict.SUBOPTIMAL: f"It reports {reported} as optimal, but {rival}.",
        RunVerdict.FALSE_INFEASIBLE: f"It reports infeasible, but {rival}.",
        RunVerdict.FALSE_UNBOUNDED: f"It reports unbounded, but it is exactly {reference.status}.",
        RunVerdict.UNDECIDED: f"Its answer ({result.status}) could not be checked in time.",
        RunVerdict.TIMEOUT: "It did not finish in the time allowed.",
    }.get(verdict, f"It gave no answer: {result.message or 'no usable values'}.")


def cause_sentence(judgement: Judgement) -> str:
    by = f", by a factor of {short(judgement.violation)}" if (judgement.violation or 0) > 1 else ""
    return _CAUSES.get(judgement.cause, "").format(by=by)
