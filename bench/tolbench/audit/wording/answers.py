"""An audit's verdict on one answer, in words."""

from gmpy2 import mpq

from tolbench.audit.findings import Branch, Crossing, Gap, Judged, Violation
from tolbench.audit.judge.objectives import is_better, objective_noise
from tolbench.audit.judge.verdict import LEAKED
from tolbench.audit.thresholds import NOT_GIVEN
from tolbench.exact.residuals import Requirement
from tolbench.exact.result import ExactResult, ExactStatus
from tolbench.formatting import counted, figure, listed, short, some
from tolbench.inputs.solutions.values import UNKNOWN_VALUE
from tolbench.output.rows import expression_text
from tolbench.runtime.solve import Answer
from tolbench.verdicts import Cause, Verdict
from tolbench_solvers import Kind, Model, Status
from tolbench_solvers.result import WITHOUT_A_POINT

MOST_NAMED = 3
_MOST_TERMS = 4
_NEARLY_ALL = 0.9
"""A fraction that accounts for this share of a violation is said to account for all of it."""
_STOPPED = {
    Status.TIMEOUT: "It stopped at the time limit with an incumbent.",
    Status.ERROR: "It ended in an error, but with a point.",
}
_CAUSES = {
    Cause.ROUNDING: "It comes from rounding or dropping the model's numbers: change the model.",
    Cause.FEASIBILITY: "It is within the solver's feasibility tolerance: change the model.",
    Cause.INTEGRALITY: "It is within the solver's integrality tolerance: change the model.",
    Cause.OPTIMALITY: (
        "Each unit of the way there gains less than the solver's optimality tolerance of "
        "{optimality}: rescale the objective."
    ),
}


def explain_run(model: Model[mpq], run: Judged, reference: ExactResult) -> str:
    sentences = [
        _STOPPED.get(run.answer.result.status, "") if run.completion else "",
        _verdict(model, run, reference),
        *details(model, run),
        _cause(model, run),
    ]
    return " ".join(filter(None, sentences))


def details(model: Model[mpq], run: Judged) -> list[str]:
    """Where in the model a wrong answer went wrong."""
    sentences = [_crossing(model, crossing) for crossing in run.crossings[:MOST_NAMED]]
    sentences += map(_violation, run.violations[:MOST_NAMED])
    if (more := len(run.violations) - MOST_NAMED) > 0:
        sentences.append(f"So are {counted(more, 'more row')}.")
    if not any(violation.switch for violation in run.violations) and run.conflicts:
        sentences.append(f"That is what lets {some([c.name for c in run.conflicts])} hold.")
    for row, variable, a in run.tiny_terms[:MOST_NAMED]:
        if abs(a) <= run.answer.tolerances.drop:
            fate = "is dropped as too small"
        else:
            fate = "is so small that tolerance hides it"
        sentences.append(
            f"In row {row}, the coefficient {short(float(abs(a)))} of {variable} {fate}."
        )
    return sentences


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
            sentence = f"It reports {reported}, but its plan really gives {_exact_cost(run)}"
            if run.completion and is_better(model, reference, run.completion):
                sentence += f", and {_rival(reference)}"
            return f"{sentence}."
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
    reported = figure(run.answer.result.objective)
    if run.answer.result.status in WITHOUT_A_POINT:
        return f"The model is indeed {reference.status}."
    if run.rounded_rows is not None:
        return f"Its objective of {reported} is right for data within the rounding of the numbers."
    if run.completion and run.completion.status is ExactStatus.UNBOUNDED:
        return "Its plan is exactly feasible, and with its integers the model is unbounded."
    optimality = _optimality(model, run, reference)
    if _leaves_room(model, run):
        return (
            f"It is feasible with objective {reported}, but other continuous values would "
            f"give {_exact_cost(run)}{optimality}."
        )
    return f"Its plan is exactly feasible with objective {_exact_cost(run)}{optimality}."


def _optimality(model: Model[mpq], run: Judged, reference: ExactResult) -> str:
    """The end of the sentence on a sound plan: whether it is the best."""
    status = run.answer.result.status
    if run.answer.is_held and run.completion and is_better(model, reference, run.completion):
        if status is Status.OPTIMAL:
            excuse = "that is within its MIP gap"
        else:
            excuse = "it makes no claim to be best"
        return f". It is not optimal, since {_rival(reference)}, but {excuse}"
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
        return _beyond_tolerance(run)
    return _CAUSES.get(cause, "").format(optimality=short(answer.optimality_tolerance))


def _beyond_tolerance(run: Judged) -> str:
    excess = run.judgement.violation or 0.0
    by = f", as it is {short(excess)} times too far off" if excess > 1 else ""
    if not run.answer.is_held:
        return f"No tolerance of the solver's explains it{by}: report it."
    if run.answer.result.status is Status.FEASIBLE:
        advice = "Is it of this model, and from a solve that found a feasible point?"
    else:
        advice = (
            "If this is the model that was solved, and with no other parameters, report it to "
            "the solver's authors."
        )
    return f"The tolerances assumed do not explain it{by}. {advice}"


def violation_beyond_tolerance(run: Judged) -> str:
    times = short(run.judgement.violation)
    return f"But its own values violate the model by {times} times the solver's tolerance."


def _leaves_room(model: Model[mpq], run: Judged) -> bool:
    """Whether the same integers allow a better objective than the answer's own values reach."""
    answer, best = run.answer, run.completion
    if not answer.is_held or not best or best.point is None or best.objective is None:
        return False
    difference = abs(best.objective - mpq(answer.result.objective or 0.0))
    return difference > objective_noise(model, answer, best.point)


def subject_of(model: Model[mpq], gap: Gap) -> str:
    shown = gap.expression[:_MOST_TERMS]
    text = expression_text(model, [j for j, _ in shown], [a for _, a in shown])
    return f"{text} ..." if len(gap.expression) > len(shown) else text


def quantity_of(model: Model[mpq], gap: Gap) -> str:
    """What the modeller splits. A staged row also holds a count of units, which is 0 at the gap."""
    counts = [j for j, _ in gap.expression[1:] if model.variables[j].kind is Kind.INTEGER]
    if gap.is_staged and len(counts) == 1:
        gap = gap._replace(expression=tuple(t for t in gap.expression if t[0] not in counts))
    return subject_of(model, gap)


def condition_of(model: Model[mpq], branch: Branch) -> str:
    return f"{model.variables[branch.binary].name} = {branch.value}"


def _crossing(model: Model[mpq], crossing: Crossing) -> str:
    subject = subject_of(model, crossing.gap)
    claimed = crossing.claimed
    sense = "<=" if crossing.claims_left else ">="
    return (
        f"{condition_of(model, claimed)} claims {subject} {sense} {figure(claimed.end)}, but "
        f"{subject} = {figure(crossing.value)} lies across the gap, in another interval."
    )


def _violation(v: Violation) -> str:
    if v.kind is Requirement.INTEGRALITY:
        return f"{v.name} should be whole, and is {short(v.amount)} from it."
    if v.kind is Requirement.SOS:
        return f"The SOS {v.name} has a member at {short(v.amount)} that should be 0."
    if v.kind is Requirement.SEMI:
        return (
            f"{v.name} should be 0 or within its bounds, and misses by {short(v.amount)}: "
            "the solver switches it with a binary, and its upper bound acts as a big M."
        )
    what = "The" if v.kind is Requirement.BOUND else "Row"
    sentence = f"{what} {v.name} is broken by {v.amount:.6g}"
    if v.values:
        sentence += ", with " + listed([f"{name} = {value:.9g}" for name, value in v.values])
    allowance = f"; the solver allows this row {short(v.tolerance)}."
    if (switch := v.switch) is None:
        return sentence + allowance

    state = str(switch.rounded)
    if switch.is_binary:
        state = "on" if switch.rounded else "off"
    sentence += f", while {switch.name} reads {state}"
    carried = switch.fraction * switch.coefficient
    distance = f"{short(switch.fraction)} from {switch.rounded}"
    coefficient = f"its coefficient of {switch.coefficient:.9g}"
    if switch.was_rounded and carried:
        return f"{sentence}: it was rounded, and only {distance} {coefficient} lets that much pass."
    if not switch.leaks and not (carried and v.amount > v.tolerance):
        return sentence + allowance
    sentence += f": it is really {distance}, and {coefficient} lets"
    if carried >= _NEARLY_ALL * v.amount:
        return f"{sentence} that much pass."
    return f"{sentence} {short(carried)} pass{allowance}"
