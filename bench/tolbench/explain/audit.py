"""An audit's verdicts and warnings, in words."""

from gmpy2 import mpq

from tolbench.audit.findings import Findings, Judged, Violation, Weakness, WeakRow
from tolbench.audit.judge import is_better
from tolbench.audit.weak_rows import all_rows
from tolbench.exact.residuals import Requirement
from tolbench.exact.result import ExactResult, ExactStatus
from tolbench.formatting import counted, figure, listed, short
from tolbench.verdicts import Cause, Judgement, Verdict
from tolbench_solvers import Model, Result, Row, Status

_STOPPED = {
    Status.TIMEOUT: "It stopped at the time limit with an incumbent.",
    Status.ERROR: "It ended in an error, but with a point.",
}
_CAUSES = {
    Cause.ROUNDING: "It comes from rounding or dropping the model's numbers: change the model.",
    Cause.FEASIBILITY: "It is within the solver's feasibility tolerance: change the model.",
    Cause.INTEGRALITY: "It is within the solver's integrality tolerance: change the model.",
    Cause.BEYOND_TOLERANCE: "It is beyond the solver's own tolerance{by}: report it.",
}


def explain_run(model: Model[mpq], run: Judged, reference: ExactResult) -> str:
    verdict = run.judgement.verdict
    sentences = [
        _STOPPED.get(run.answer.result.status, "") if run.completion else "",
        _verdict(model, run.answer.result, verdict, run.completion, reference),
        *map(_violation, run.violations),
        _cause(run.judgement),
    ]
    return " ".join(filter(None, sentences))


def cut_short(findings: Findings, seconds: float) -> list[str]:
    """What the time limit stopped, if anything."""
    runs = findings.runs
    solves = sum(run.answer.result.status is Status.TIMEOUT for run in runs)
    checks = sum(run.judgement.verdict is Verdict.UNDECIDED for run in runs)
    parts = [
        f"{solves} of {counted(len(runs), 'solve')}" * bool(solves),
        f"the check of {counted(checks, 'answer')}" * bool(checks),
        "the proof of the optimum" * (not findings.reference.is_decided),
        "the search for weak rows" * (findings.weak_rows is None),
    ]
    if not any(parts):
        return []
    what = listed(list(filter(None, parts)))
    return [f"The time limit of {seconds:g} s cut short {what}; --time-limit SECONDS extends it."]


def warnings_of(findings: Findings) -> list[str]:
    model, rows = findings.model, all_rows(findings.model)
    return list(dict.fromkeys(_warning(model, rows[w.row], w) for w in findings.weak_rows or ()))


def _verdict(
    model: Model[mpq],
    result: Result,
    verdict: Verdict,
    completion: ExactResult | None,
    reference: ExactResult,
) -> str:
    reported, cost = figure(result.objective), figure(completion.objective if completion else None)
    rival = f"an exactly feasible plan reaches {figure(reference.objective)}"
    if reference.status is ExactStatus.UNBOUNDED:
        rival = "the model is feasible and unbounded"
    if verdict is Verdict.SOUND:
        if result.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            return f"The model is indeed {result.status}."
        if result.status is not Status.OPTIMAL:
            return f"Its plan is exactly feasible with objective {cost}."
        proof = (
            "which is optimal" if reference.status is ExactStatus.OPTIMAL else "not proven optimal"
        )
        return f"Its plan is exactly feasible with objective {cost}, {proof}."
    if verdict is Verdict.WRONG_COST:
        beaten = f", and {rival}" if completion and is_better(model, reference, completion) else ""
        return f"It reports {reported}, but its plan really gives {cost}{beaten}."
    return {
        Verdict.IMPOSSIBLE: f"It reports {reported}, but its plan is exactly infeasible.",
        Verdict.SUBOPTIMAL: f"It reports {reported} as optimal, but {rival}.",
        Verdict.FALSE_INFEASIBLE: f"It reports infeasible, but {rival}.",
        Verdict.FALSE_UNBOUNDED: f"It reports unbounded, but it is exactly {reference.status}.",
        Verdict.UNDECIDED: f"Its answer ({result.status}) could not be checked in time.",
        Verdict.TIMEOUT: "It did not finish in the time allowed.",
    }.get(verdict, f"It gave no answer: {result.message or 'no usable values'}.")


def _cause(judgement: Judgement) -> str:
    by = f", by a factor of {short(judgement.violation)}" if (judgement.violation or 0) > 1 else ""
    return _CAUSES.get(judgement.cause, "").format(by=by)


def _violation(v: Violation) -> str:
    if v.kind is Requirement.SOS:
        return f"The SOS {v.name} has a member at {short(v.amount)} that should be 0."
    if v.kind is Requirement.BOUND:
        return f"{v.name} should be 0 or within its bounds, and misses by {short(v.amount)}."
    where = listed([f"{name} = {value:.9g}" for name, value in v.values])
    sentence = f"Row {v.name} is broken by {v.amount:.6g}" + (f", with {where}" if where else "")
    if switch := v.switch:
        state = ("off", "on")[bool(switch.rounded)] if switch.is_binary else switch.rounded
        sentence += f", while {switch.name} reads {state}"
        if switch.leaks:
            return (
                f"{sentence}: it is really {short(switch.fraction)} from {switch.rounded}, "
                f"and its coefficient of {switch.coefficient:.9g} lets that much pass."
            )
    return f"{sentence}; the solver allows this row {short(v.tolerance)}."


def _warning(model: Model[mpq], row: Row[mpq], switch: WeakRow) -> str:
    slack, eps = short(float(switch.slack)), short(float(switch.eps))
    if switch.column is None:
        return f"Row {row.name} refuses a point that misses by {eps}, but tolerance covers {slack}."
    reads = f"{model.variables[switch.column].name} reads {'on' if switch.state else 'off'}"
    if switch.kind is Weakness.BIG_M:
        m = float(abs(row.coefficients[row.columns.index(switch.column)]))
        return f"Row {row.name}: with M = {m:.12g}, up to {slack} can pass while {reads}."
    return f"Row {row.name}: while {reads} it relies on ε = {eps}, but tolerance covers {slack}."
