"""An audit's verdict on one answer, in words."""

from gmpy2 import mpq

from tolbench.audit.findings import Judged
from tolbench.audit.judge.objectives import is_better
from tolbench.audit.judge.verdict import LEAKED
from tolbench.audit.thresholds import NOT_GIVEN, VISIBLE_VIOLATION
from tolbench.audit.wording.violations import details
from tolbench.exact.result import ExactResult, ExactStatus
from tolbench.formatting import figure, short, some
from tolbench.inputs.solutions.values import UNKNOWN_VALUE
from tolbench.runtime.solve import Answer
from tolbench.verdicts import Cause, Verdict
from tolbench_solvers import Model, Status
from tolbench_solvers.result import WITHOUT_A_POINT

_STOPPED = {
    Status.TIMEOUT: "It stopped at the time limit with an incumbent.",
    Status.ERROR: "It ended in an error, but with a point.",
}
_CAUSES = {
    Cause.ROUNDING: "The cause is that the solver rounds or drops some of the model's numbers.",
    Cause.FEASIBILITY: "The difference is within the solver's feasibility tolerance.",
    Cause.INTEGRALITY: "The cause is the solver's integrality tolerance.",
    Cause.OPTIMALITY: (
        "Each unit of the way there gains less than the optimality tolerance ({optimality})."
    ),
}
_VISIBLE_SHARE = 1e-4
"""Small objectives visibly differ from this share up, and large ones from `VISIBLE_VIOLATION`."""
_UNPRINTED_SHARE = 1e-11
"""A difference below this share does not show in twelve digits."""


def explain_run(model: Model[mpq], run: Judged, reference: ExactResult) -> str:
    sentences = [
        _STOPPED.get(run.answer.result.status, "") if run.completion else "",
        _verdict(model, run, reference),
        *details(model, run),
        _cause(model, run),
    ]
    return " ".join(filter(None, sentences))


def visibly_differ(one: float, other: float) -> bool:
    """Whether a reader would take two objectives for different answers."""
    size = max(abs(one), abs(other))
    least = min(float(VISIBLE_VIOLATION), _VISIBLE_SHARE * max(size, float(VISIBLE_VIOLATION)))
    return abs(one - other) > max(least, _UNPRINTED_SHARE * size)


def has_objective(answer: Answer) -> bool:
    """False for a file that leaves out values which the objective depends on."""
    return answer.printed.objective < UNKNOWN_VALUE / NOT_GIVEN


def _verdict(model: Model[mpq], run: Judged, reference: ExactResult) -> str:
    result = run.answer.result
    reported = figure(result.objective)
    match run.judgement.verdict:
        case Verdict.SOUND:
            return _sound(model, run, reference)
        case Verdict.WRONG_COST:
            sentence = f"It reports {reported}, but its plan really gives {_exact_cost(run)}."
            if run.completion and is_better(model, reference, run.completion):
                sentence += f" {_rival(reference).capitalize()}."
            return sentence
        case Verdict.WRONG_VALUES:
            return f"It reports {reported}, but its values are wrong."
        case Verdict.IMPOSSIBLE if has_objective(run.answer):
            return f"It reports {reported}, but its plan is exactly infeasible."
        case Verdict.IMPOSSIBLE:
            return "Its plan is exactly infeasible."
        case Verdict.SUBOPTIMAL:
            return f"It reports {reported} as optimal, but {_rival(reference)}."
        case Verdict.FALSE_INFEASIBLE:
            return f"It reports {result.status}, but {_rival(reference)}."
        case Verdict.FALSE_UNBOUNDED:
            truth = "infeasible" if reference.status is ExactStatus.INFEASIBLE else "bounded"
            return f"It reports unbounded, but the model is {truth}."
        case Verdict.UNDECIDED:
            return f"Its answer ({result.status}) could not be checked in time."
        case Verdict.TIMEOUT:
            return "It did not finish in the time allowed."
        case _:
            return f"It gave no answer: {_complaint(run.answer)}"


def _sound(model: Model[mpq], run: Judged, reference: ExactResult) -> str:
    answer = run.answer
    reported = figure(answer.result.objective)
    if answer.result.status in WITHOUT_A_POINT:
        return f"The model is indeed {reference.status}."
    if run.rounded_rows is not None:
        return f"Its objective of {reported} is right for data within the rounding of the numbers."
    if run.completion and run.completion.status is ExactStatus.UNBOUNDED:
        return "Its plan is exactly feasible, and with its integers the model is unbounded."
    if _leaves_room(model, run):
        lead = f"It is feasible with objective {reported}."
        lead += f" Other continuous values would give {_exact_cost(run)}"
    else:
        lead = f"Its plan is exactly feasible with objective {_exact_cost(run)}"
    return f"{lead}{_optimality(model, run, reference)}."


def _optimality(model: Model[mpq], run: Judged, reference: ExactResult) -> str:
    """The end of the sentence on a sound plan: whether it is the best."""
    status = run.answer.result.status
    if run.answer.is_held and run.completion and is_better(model, reference, run.completion):
        if status is Status.OPTIMAL:
            excuse = "That is within its MIP gap"
        else:
            excuse = "The answer makes no claim to be best"
        return f". It is not optimal, since {_rival(reference)}. {excuse}"
    if status not in (Status.OPTIMAL, Status.FEASIBLE):
        return ""
    return ", not proven optimal" if reference.proven is None else ", which is optimal"


def _exact_cost(run: Judged) -> str:
    return figure(run.completion.objective if run.completion else None)


def _rival(reference: ExactResult) -> str:
    if reference.status is ExactStatus.UNBOUNDED:
        return "the model is feasible and unbounded"
    return f"an exactly feasible plan reaches {figure(reference.objective)}"


def _complaint(answer: Answer) -> str:
    sentences = []
    if answer.result.message:
        sentences.append(f"{answer.result.message.rstrip('.')}.")
    if answer.log:
        sentences.append(f'Its log says: "{answer.log}"')
    return " ".join(sentences) or "no usable values."


def _cause(model: Model[mpq], run: Judged) -> str:
    answer = run.answer
    cause = run.judgement.cause
    if run.judgement.verdict in LEAKED and (cut := answer.printed.cut_integers):
        return (
            f"The solver's solution file, which PuLP and Pyomo read, keeps too few digits of "
            f"{some([model.variables[j].name for j in cut])}: bound the integers more tightly."
        )
    if run.judgement.verdict in LEAKED and cause is Cause.NONE:
        return "The values that are given, to their digits, do not show why it was accepted."
    if cause is Cause.BEYOND_TOLERANCE:
        whose = "The tolerances assumed do" if answer.is_held else "The solver's tolerances do"
        return f"{whose} not explain this answer, and nothing in the model does."
    if cause in (Cause.FEASIBILITY, Cause.INTEGRALITY) and (run.violations or run.large_m):
        return ""  # The details have named the tolerance.
    return _CAUSES.get(cause, "").format(optimality=short(answer.optimality_tolerance))


def violation_beyond_tolerance(run: Judged) -> str:
    times = short(run.judgement.violation)
    return f"But its own values violate the model by {times} times the solver's tolerance."


def _leaves_room(model: Model[mpq], run: Judged) -> bool:
    """Whether the same integers allow a better objective than the answer's own values reach."""
    answer, best = run.answer, run.completion
    reported = answer.result.objective
    if not answer.is_held or not best or best.objective is None or reported is None:
        return False
    gain = (reported - float(best.objective)) * (-1 if model.maximize else 1)
    is_visible = visibly_differ(reported, float(best.objective))
    return is_visible and gain > answer.printed.objective
