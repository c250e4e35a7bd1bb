"""An audit's third line: what to do."""

from tolbench.audit.result_fields import AuditFields, Topic
from tolbench.audit.wording.fixes import action_of
from tolbench.audit.wording.solver_bugs import newer_and_right, unexplained_runs
from tolbench.audit.wording.summary import finished, is_infeasible
from tolbench.exact.result import ExactStatus
from tolbench.formatting import listed
from tolbench.runtime.releases import title_of
from tolbench.verdicts import WRONG, AuditVerdict, Exposure
from tolbench_solvers import Status

_LONGER = "give it longer with --time-limit SECONDS"


def next_step(audit: AuditFields, wanted_a_fix: bool) -> str:
    if audit.fixed_file:
        return f"use the repaired model, which holds the first fix below: {audit.fixed_file}"
    step = _on_the_model(audit) or _on_wrong_answers(audit, wanted_a_fix) or _otherwise(audit)
    return f"{step} No repaired file was written." if wanted_a_fix else step


def _on_the_model(audit: AuditFields) -> str:
    repairs = [fix for fix in audit.suggestions if fix.kind != "setting"]
    if repairs:
        kinds = repairs[0].kinds
        action = listed(list(map(action_of, kinds))) if len(kinds) <= 2 else "make the first fix"
        return f"{action} (see Fixes); --fix OUT.lp writes it."
    if is_infeasible(audit):
        return audit.conflict.advice if audit.conflict else f"{_LONGER}, to find the conflict."
    if audit.exact_status is ExactStatus.UNBOUNDED:
        return "add the bound or constraint that is missing, or check the objective's sense."
    return ""


def _on_wrong_answers(audit: AuditFields, wanted_a_fix: bool) -> str:
    topics = {finding.kind for finding in audit.findings}
    wrong = [run for run in audit.runs if run.verdict in WRONG]
    unexplained = unexplained_runs(audit.runs)
    if unexplained and unexplained == wrong:
        return _on_a_solver_bug(audit)
    if Topic.NO_FIX in topics and (Topic.SOLVE in topics or not audit.suggestions):
        return "no repair was found, so use tolbench solve MODEL for an exactly feasible plan."
    if audit.suggestions:
        solvers = [title_of(fix.sound_on[0].partition(" (")[0]) for fix in audit.suggestions]
        return f"on {listed(solvers)}, change the setting as under Fixes below."
    if not wrong:
        return ""
    if audit.solution and not wanted_a_fix:
        return "do not use this answer. With --fix OUT.lp, repairs are tried."
    return "do not use the wrong answer; the explanation below says why."


def _on_a_solver_bug(audit: AuditFields) -> str:
    first = unexplained_runs(audit.runs)[0]
    own = [f for f in audit.suggestions if f.sound_on[0].startswith(f"{first.solver} (")]
    change = ""
    if own:
        is_presolve = "presolv" in own[0].description.lower() and "tol" not in own[0].description
        change = "turn presolve off" if is_presolve else "change the setting under Fixes"
    if audit.solution:
        return (
            f"{change}." if change else "check that this model was solved, and with these --params."
        )
    if newer := newer_and_right(audit.runs, first):
        return f"upgrade to {newer}, or {change}." if change else f"upgrade to {newer}."
    report = "report the bug; tolbench reduce MODEL makes it small."
    return f"{change or 'use another solver'}, and {report}"


def _otherwise(audit: AuditFields) -> str:
    topics = {finding.kind for finding in audit.findings}
    if audit.verdict is AuditVerdict.UNDECIDED:
        return f"{_LONGER}." if Topic.CUT_SHORT in topics else "try another --solver."
    if Topic.FLOOR in topics:
        return "if a floor or ceiling is meant, give it the margin in the notes below."
    if topics & {Topic.SMALL_M, Topic.STRICT_INEQUALITY, Topic.LIKELY_MISTAKE}:
        return "read the notes below, since the model may not say what you mean."
    if Topic.TOO_FEW_DIGITS in topics:
        return "do not use the values as they are given, since they have too few digits."
    if audit.solution and Topic.UNSAFE_GAP in topics:
        return "mend the unsafe gaps below, since the next answer may be wrong."
    if audit.solution:
        return "nothing for this answer; an audit asks whether another could be wrong."
    if audit.exposure is Exposure.EXPOSED:
        return "check each answer that you use, with tolbench check."
    some_timed_out = any(run.status is Status.TIMEOUT for run in audit.runs)
    if some_timed_out or (audit.exposure is Exposure.UNKNOWN and Topic.CUT_SHORT in topics):
        return f"nothing is wrong so far. To finish the audit, {_LONGER}."
    if len(finished(audit)) < len(audit.runs):
        return "avoid the solver and setting that gave no answer."
    if audit.exact_status is not ExactStatus.OPTIMAL and audit.rounded_objective is None:
        return f"nothing. For a proof of the optimum, {_LONGER}."
    return "nothing."
