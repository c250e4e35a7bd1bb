"""An audit's first two lines, which its text and its page share: the verdict, and the optimum."""

from tolbench.audit.result_fields import AuditFields, AuditRun, ConflictSet, Topic
from tolbench.audit.wording.answers import visibly_differ
from tolbench.exact.result import ExactStatus
from tolbench.formatting import counted, figure, listed, short
from tolbench.output.text import WIDTH
from tolbench.verdicts import WRONG, AuditVerdict, Exposure, Verdict
from tolbench_solvers import Status
from tolbench_solvers.result import WITHOUT_A_POINT

_EXPOSURE = {
    Exposure.EXPOSED: ", but EXPOSED: a solver could get it wrong.",
    Exposure.NONE_FOUND: ". No exposure to tolerance was found.",
    Exposure.UNKNOWN: ". Its exposure to tolerance is unknown.",
}
_CONFLICT_REASONS = {
    "rounded_data": ", only through rounded data",
    "below_tolerance": ", less than a solver's tolerance",
}


def is_infeasible(audit: AuditFields) -> bool:
    """Proven so, and no answer is right for data within the rounding of the numbers."""
    return audit.exact_status is ExactStatus.INFEASIBLE and audit.rounded_objective is None


def finished(audit: AuditFields) -> list[AuditRun]:
    return [run for run in audit.runs if run.status not in (Status.TIMEOUT, Status.ERROR)]


def headline(audit: AuditFields, solution: str | None = None) -> str:
    """`solution` is what to call the user's answer, if not by its whole name."""
    if audit.solution:
        return _on_the_answer(audit, solution or audit.solution)
    wrong = sum(run.verdict in WRONG for run in audit.runs)
    runs = counted(len(audit.runs), "run")
    if is_infeasible(audit) or audit.exact_status is ExactStatus.UNBOUNDED:
        lead = f"the model is {audit.exact_status.upper()}, {_proven(audit)}."
        return f"{lead} The answer is WRONG in {wrong} of {runs}." if wrong else lead
    if wrong:
        return f"WRONG in {wrong} of {runs}."
    if audit.verdict is AuditVerdict.UNDECIDED:
        exposed = " It is EXPOSED." if audit.exposure is Exposure.EXPOSED else ""
        return f"undecided. {_why_undecided(audit)}{exposed}"
    sound = sum(run.verdict is Verdict.SOUND for run in finished(audit))
    rest = " (the rest did not finish)" if sound < len(audit.runs) else ""
    ending = _EXPOSURE[audit.exposure]
    has_unsafe_gap = any(finding.kind is Topic.UNSAFE_GAP for finding in audit.findings)
    if has_unsafe_gap and audit.exposure is not Exposure.EXPOSED:
        ending = ", but a split has an UNSAFE gap."
    return f"sound in {sound} of {runs}{rest}{ending}"


def _why_undecided(audit: AuditFields) -> str:
    if not audit.runs:
        return "No solver could take the model."
    if not finished(audit):
        if all(run.status is Status.TIMEOUT for run in audit.runs):
            return f"No run finished within the time limit of {audit.time_limit:g} s."
        return "No run finished."
    unchecked = [run for run in audit.runs if run.verdict is Verdict.UNDECIDED]
    share = f"{len(unchecked)} of {counted(len(audit.runs), 'run')}"
    if unchecked and all(run.status is Status.INFEASIBLE for run in unchecked):
        return f"The answer is infeasible in {share}, but that is not proven."
    return f"{share} could not be checked in time." if unchecked else "No run gave an answer."


def _on_the_answer(audit: AuditFields, name: str) -> str:
    (run,) = audit.runs
    reported = figure(run.reported_objective)
    if run.verdict is Verdict.SOUND and run.status in WITHOUT_A_POINT:
        return f"the model is {audit.exact_status.upper()}, as {name} says."
    if run.verdict not in WRONG:
        objective = _own_objective(audit)
        cost = "" if objective is None else f", with objective {figure(objective)}"
        return f"{name} is {run.verdict}{cost}."
    lead = f"{name} is WRONG ({run.verdict})."
    if run.status in WITHOUT_A_POINT:
        return f"{lead} It says {run.status}."
    if run.reported_objective is None:
        return lead
    if run.verdict is Verdict.WRONG_COST:
        return f"{lead} It reports {reported}, but gives {figure(run.plan_objective)}."
    return f"{lead} It reports {reported}."


def _own_objective(audit: AuditFields) -> float | None:
    """The exact figure, unless the answer's own values visibly cost more."""
    (run,) = audit.runs
    reported, exact = run.reported_objective, run.plan_objective
    if reported is None or exact is None:
        return exact if reported is None else reported
    is_too_good = any(finding.kind is Topic.OBJECTIVES_DIFFER for finding in audit.findings)
    return reported if visibly_differ(reported, exact) and not is_too_good else exact


def what_is_proven(audit: AuditFields) -> str:
    if audit.rounded_objective is not None and _rounding_matters(audit, audit.rounded_objective):
        best = figure(audit.rounded_objective)
        lead = f"The best plan gives {best}, and is feasible within the data's rounding."
        if audit.exact_objective is None:
            return lead
        return f"{lead} As written: {figure(audit.exact_objective)}."
    if audit.exact_status is ExactStatus.INFEASIBLE:
        return (
            _conflict_line(audit.conflict) if audit.conflict else "No conflict was found in time."
        )
    if audit.exact_status is ExactStatus.UNBOUNDED:
        return "It has feasible plans, and their objective improves without limit."
    if audit.exact_objective is not None:
        lead = f"The exact optimum is {figure(audit.exact_objective)}, {_proven(audit)}."
        return lead + _distance(audit, audit.exact_objective)
    bound = "" if audit.proven_bound is None else f" None beats {audit.proven_bound:.9g}."
    if audit.best_objective is not None:
        lead = (
            f"The best exact plan found gives {figure(audit.best_objective)}, not proven optimal."
        )
        return lead + (_distance(audit, audit.best_objective) or bound)
    if audit.solution and audit.proven_bound is None:
        return "The optimum is not known."
    return f"No exactly feasible plan was found, and no proof that there is none.{bound}"


def _proven(audit: AuditFields) -> str:
    return "proven" if audit.proven_by == "tolbench" else f"proven by {audit.proven_by}"


def _rounding_matters(audit: AuditFields, objective: float) -> bool:
    return audit.best_objective is None or visibly_differ(objective, audit.best_objective)


def _distance(audit: AuditFields, best: float) -> str:
    """How far the user's answer is from the best, if it is feasible."""
    if not audit.solution or audit.runs[0].verdict not in (Verdict.SOUND, Verdict.SUBOPTIMAL):
        return ""
    own = _own_objective(audit)
    if own is None or not visibly_differ(own, best):
        return ""
    return f" The answer is {abs(own - best):.9g} {'above' if own > best else 'below'} it."


def _conflict_line(conflict: ConflictSet) -> str:
    """It names the parts if they fit on the line."""
    parts = [*conflict.rows, *conflict.bounds]
    ending = "conflict" if len(parts) > 1 else "cannot hold"
    if conflict.reason == "small_m":
        ending += ", because an M is too small"
    elif conflict.amount is not None:
        ending += f"{'' if len(parts) > 1 else ': it misses'} by {short(conflict.amount)}"
    ending += f"{_CONFLICT_REASONS.get(conflict.reason, '')}."
    if len(line := f"{listed(parts)} {ending}") <= WIDTH:
        return line
    counts = {"constraint": len(conflict.rows), "bound": len(conflict.bounds)}
    return f"{listed([counted(n, kind) for kind, n in counts.items() if n])} {ending}"


def what_was_read(audit: AuditFields) -> str:
    kinds = ", ".join(f"{count:,} {kind}" for kind, count in audit.variables.items())
    parts = [f"{counted(sum(audit.variables.values()), 'variable')} ({kinds})"]
    parts += [
        counted(count, f"{kind} constraint" if kind != "row" else kind)
        for kind, count in audit.constraints.items()
    ]
    return f"Read {listed(parts)}."
