"""An audit's verdict on one answer, in words."""

from gmpy2 import mpq

from tolbench.audit.findings import Branch, Crossing, Gap, Judged, Violation
from tolbench.audit.judge.objectives import is_better, objective_noise
from tolbench.audit.judge.verdict import LEAKED
from tolbench.exact.residuals import Requirement
from tolbench.exact.result import ExactResult, ExactStatus
from tolbench.formatting import counted, figure, listed, short, some
from tolbench.inputs.solutions.values import UNKNOWN_VALUE
from tolbench.output.rows import expression_text
from tolbench.verdicts import Cause, Verdict
from tolbench_solvers import Model, Status
from tolbench_solvers.result import WITHOUT_A_POINT

MOST_NAMED = 3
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
    Cause.BEYOND_TOLERANCE: "No tolerance of the solver's explains it{by}: report it.",
}


def _cause(model: Model[mpq], run: Judged) -> str:
    answer, cause, excess = run.answer, run.judgement.cause, run.judgement.violation or 0.0
    if run.judgement.verdict in LEAKED and (cut := answer.printed.cut_integers):
        return (
            f"The solver's solution file, which PuLP and Pyomo read, keeps too few digits of "
            f"{some([model.variables[j].name for j in cut])}: bound the integers more tightly."
        )
    if run.judgement.verdict in LEAKED and cause is Cause.NONE:
        return "The values that are given, to their digits, do not show why it was accepted."
    words = _CAUSES.get(cause, "")
    if answer.is_held and cause is Cause.BEYOND_TOLERANCE:
        words = (
            "The tolerances assumed do not explain it{by}. If this is the model that was solved, "
            "and with no other parameters, report it to the solver's authors."
            if answer.result.status is not Status.FEASIBLE
            else (
                "The tolerances assumed do not explain it{by}. Is it of this model, and from a "
                "solve that found a feasible point?"
            )
        )
    return words.format(
        by=f", as it is {short(excess)} times too far off" * (excess > 1),
        optimality=short(answer.optimality_tolerance),
    )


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
        fate = (
            "is dropped as too small"
            if abs(a) <= run.answer.tolerances.drop
            else "is so small that tolerance hides it"
        )
        sentences.append(
            f"In row {row}, the coefficient {short(float(abs(a)))} of {variable} {fate}."
        )
    return sentences


def _verdict(model: Model[mpq], run: Judged, reference: ExactResult) -> str:
    result, verdict, completion = run.answer.result, run.judgement.verdict, run.completion
    reported, cost = figure(result.objective), figure(completion.objective if completion else None)
    rival = f"an exactly feasible plan reaches {figure(reference.objective)}"
    if reference.status is ExactStatus.UNBOUNDED:
        rival = "the model is feasible and unbounded"
    if verdict is Verdict.SOUND:
        if result.status in WITHOUT_A_POINT:
            return f"The model is indeed {reference.status}."
        if run.rounded_rows is not None:
            return (
                f"Its objective of {reported} is right for data within the rounding of the numbers."
            )
        proof = ", which is optimal" if reference.proven is not None else ", not proven optimal"
        proof *= result.status in (Status.OPTIMAL, Status.FEASIBLE)
        if run.answer.is_held and completion and is_better(model, reference, completion):
            excuse = "it makes no claim to be best"
            excuse = "that is within its MIP gap" if result.status is Status.OPTIMAL else excuse
            proof = f". It is not optimal, since {rival}, but {excuse}"
        if completion and completion.status is ExactStatus.UNBOUNDED:
            return "Its plan is exactly feasible, and with its integers the model is unbounded."
        if _leaves_room(model, run):
            return (
                f"It is feasible with objective {reported}, but other continuous values would "
                f"give {cost}{proof}."
            )
        return f"Its plan is exactly feasible with objective {cost}{proof}."
    if verdict is Verdict.WRONG_COST:
        beaten = f", and {rival}" if completion and is_better(model, reference, completion) else ""
        return f"It reports {reported}, but its plan really gives {cost}{beaten}."
    complaint = " ".join(
        filter(
            None,
            [
                result.message.rstrip(".") + "." if result.message else "",
                run.answer.log and f'Its log says: "{run.answer.log}"',
            ],
        )
    )
    return {
        Verdict.WRONG_VALUES: f"It reports {reported}, but its values are wrong.",
        Verdict.IMPOSSIBLE: f"It reports {reported}, but its plan is exactly infeasible."
        if run.answer.printed.objective < UNKNOWN_VALUE / 1e15
        else "Its plan is exactly infeasible.",
        Verdict.SUBOPTIMAL: f"It reports {reported} as optimal, but {rival}.",
        Verdict.FALSE_INFEASIBLE: f"It reports {result.status}, but {rival}.",
        Verdict.FALSE_UNBOUNDED: (
            "It reports unbounded, but the model is "
            f"{'infeasible' if reference.status is ExactStatus.INFEASIBLE else 'bounded'}."
        ),
        Verdict.UNDECIDED: f"Its answer ({result.status}) could not be checked in time.",
        Verdict.TIMEOUT: "It did not finish in the time allowed.",
    }.get(verdict, f"It gave no answer: {complaint or 'no usable values.'}")


def _leaves_room(model: Model[mpq], run: Judged) -> bool:
    """Whether the same integers allow a better objective than the answer's own values reach."""
    answer, best = run.answer, run.completion
    if not answer.is_held or not best or best.point is None or best.objective is None:
        return False
    difference = abs(best.objective - mpq(answer.result.objective or 0.0))
    return difference > objective_noise(model, answer, best.point)


def subject_of(model: Model[mpq], gap: Gap) -> str:
    shown = gap.expression[:4]
    text = expression_text(model, [j for j, _ in shown], [a for _, a in shown])
    return text + " ..." * (len(gap.expression) > len(shown))


def condition_of(model: Model[mpq], branch: Branch) -> str:
    return f"{model.variables[branch.binary].name} = {branch.value}"


def _crossing(model: Model[mpq], crossing: Crossing) -> str:
    gap, subject = crossing.gap, subject_of(model, crossing.gap)
    claimed, sense = (gap.left, "<=") if crossing.claims_left else (gap.right, ">=")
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
    where = listed([f"{name} = {value:.9g}" for name, value in v.values])
    what = "The" if v.kind is Requirement.BOUND else "Row"
    sentence = f"{what} {v.name} is broken by {v.amount:.6g}" + (f", with {where}" if where else "")
    if switch := v.switch:
        state = ("off", "on")[bool(switch.rounded)] if switch.is_binary else switch.rounded
        sentence += f", while {switch.name} reads {state}"
        carried = switch.fraction * switch.coefficient
        if switch.was_rounded and carried:
            return (
                f"{sentence}: it was rounded, and only {short(switch.fraction)} from "
                f"{switch.rounded} its coefficient of {switch.coefficient:.9g} lets that much pass."
            )
        if switch.leaks or (carried and v.amount > v.tolerance):
            sentence += (
                f": it is really {short(switch.fraction)} from {switch.rounded}, "
                f"and its coefficient of {switch.coefficient:.9g} lets"
            )
            if carried >= 0.9 * v.amount:
                return f"{sentence} that much pass."
            sentence += f" {short(carried)} pass"
    return f"{sentence}; the solver allows this row {short(v.tolerance)}."
