"""The first sentences of an audit, which its text and its page share."""

from tolbench.audit.result_fields import AuditFields, AuditRun, Topic
from tolbench.formatting import counted, figure, listed
from tolbench.runtime.releases import title_of
from tolbench.verdicts import WRONG, AuditVerdict, Exposure, Verdict
from tolbench_solvers import Status

RUN_HEADERS = ("solver", "setting", "verdict", "cause", "reported", "plan, exactly")


def headline(audit: AuditFields) -> str:
    if audit.solution:
        verdict = audit.runs[0].verdict
        if verdict in WRONG:
            return f"{audit.solution} is WRONG ({verdict})."
        return f"{audit.solution} is {verdict}."
    wrong = sum(run.verdict in WRONG for run in audit.runs)
    sound = sum(run.verdict is Verdict.SOUND for run in audit.runs)
    runs = counted(len(audit.runs), "run")
    if wrong:
        return f"WRONG in {wrong} of {runs}."
    exposure = {
        Exposure.EXPOSED: "But it is EXPOSED: within its tolerances, a solver could get it wrong.",
        Exposure.NONE_FOUND: "No way was found for tolerance to mislead; that is not a proof.",
        Exposure.UNKNOWN: "Whether tolerance could mislead another run is unknown.",
    }[audit.exposure]
    if audit.verdict is AuditVerdict.SOUND:
        rest = "; the rest gave no answer" if sound < len(audit.runs) else ""
        return f"sound in {sound} of {runs}{rest}.\n{exposure}"
    return f"undecided. No answer was proven wrong, and {sound} of {runs} proved sound.\n{exposure}"


def what_was_read(audit: AuditFields) -> str:
    kinds = ", ".join(f"{count:,} {kind}" for kind, count in audit.variables.items())
    parts = [f"{counted(sum(audit.variables.values()), 'variable')} ({kinds})"]
    parts += [
        counted(count, f"{kind} constraint" if kind != "row" else kind)
        for kind, count in audit.constraints.items()
    ]
    return f"Read {listed(parts)}."


def next_step(audit: AuditFields, wanted_a_fix: bool) -> str:
    if audit.fixed_file:
        return f"use {audit.fixed_file}, which holds the first fix below."
    if audit.suggestions and audit.suggestions[0].kind != "setting":
        return "make the first fix below; --fix OUT.lp writes the repaired model."
    step = _step_without_a_repair(audit, wanted_a_fix)
    return f"{step} No repaired file was written." if wanted_a_fix else step


def _step_without_a_repair(audit: AuditFields, wanted_a_fix: bool) -> str:
    topics = {finding.kind for finding in audit.findings}
    if audit.suggestions:
        solvers = listed(
            [title_of(fix.sound_on[0].partition(" (")[0]) for fix in audit.suggestions]
        )
        return f"on {solvers}, change the setting as under Fixes below."
    if audit.solution and audit.runs[0].within_tolerance is False:
        return "make sure that the model and --params are those that were solved."
    if any(run.within_tolerance is False for run in audit.runs):
        return "report the wrong answer to the solver's authors; --repro DIR packs it."
    if Topic.NO_FIX in topics:
        return "no fix was confirmed. Use tolbench solve MODEL, or rework the rows named below."
    if audit.verdict is AuditVerdict.WRONG:
        step = "do not use the wrong answer; the explanation below says why."
        if audit.solution and not wanted_a_fix:
            step += " With --fix OUT.lp, repairs are tried."
        return step
    if audit.verdict is AuditVerdict.UNDECIDED:
        return "raise --time-limit." if Topic.CUT_SHORT in topics else "try another --solver."
    if topics & {Topic.SMALL_M, Topic.STRICT_INEQUALITY, Topic.LIKELY_MISTAKE}:
        return "read the notes below, since the model may not say what you mean."
    if Topic.TOO_FEW_DIGITS in topics:
        return "do not use the values as they are given, since they have too few digits."
    if audit.solution and Topic.UNSAFE_GAP in topics:
        return "widen the unsafe gaps below, since the next answer may be wrong."
    if audit.solution:
        return "nothing for this answer; an audit asks whether another could be wrong."
    return "nothing."


def what_is_proven(audit: AuditFields) -> str:
    is_rounded = any(finding.kind is Topic.ROUNDED_DATA for finding in audit.findings)
    written = " as written" if is_rounded else ""
    proven = "proven" if audit.proven_by == "tolbench" else f"proven by {audit.proven_by}"
    if audit.exact_status == "optimal":
        return f"The exact optimum{written} is {figure(audit.exact_objective)}, {proven}."
    if audit.exact_status == "feasible":
        best = figure(audit.best_objective)
        return f"The best exactly feasible plan found gives {best}. {_gap(audit)}"
    if audit.exact_status == "unknown" and audit.solution and audit.proven_bound is None:
        return "The optimum is not known."
    if audit.exact_status == "unknown":
        return f"Exact arithmetic found no solution, and no proof that there is none. {_gap(audit)}"
    return f"The model{written} is exactly {audit.exact_status}, {proven}."


def _gap(audit: AuditFields) -> str:
    bound, best = audit.proven_bound, audit.best_objective
    if bound is None:
        return "No bound on the optimum is proven."
    gap = f", a gap of {100 * abs(best - bound) / abs(best):.2g}%" if best else ""
    return f"It is proven that none beats {figure(bound)}{gap}."


def run_rows(audit: AuditFields) -> list[tuple[str, ...]]:
    """Under `RUN_HEADERS`."""
    return [
        (
            run.solver,
            f"{run.setting} (incumbent)" if _is_incumbent(run) else run.setting,
            run.verdict,
            run.cause,
            run.status if run.reported_objective is None else figure(run.reported_objective),
            "" if run.plan_objective is None else figure(run.plan_objective),
        )
        for run in audit.runs
    ]


def _is_incumbent(run: AuditRun) -> bool:
    """Whether the solve hit its time limit with a point to judge."""
    return run.status is Status.TIMEOUT and run.verdict is not Verdict.TIMEOUT


def explanations(audit: AuditFields) -> dict[str, list[AuditRun]]:
    """The runs that need one, by their explanation."""
    stories: dict[str, list[AuditRun]] = {}
    for run in audit.runs:
        if run.verdict is not Verdict.SOUND or audit.solution:
            stories.setdefault(run.explanation, []).append(run)
    return stories
