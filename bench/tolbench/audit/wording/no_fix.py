"""What was tried and did not work, so that nobody takes silence for safety."""

from collections.abc import Iterator
from math import inf

from tolbench.audit.findings import EditKind, Findings, Judged, Repair, SettingChange, Step
from tolbench.audit.result_fields import Topic
from tolbench.audit.wording.remarks import Remark
from tolbench.formatting import listed, some
from tolbench.iterables import distinct
from tolbench.runtime.releases import title_of
from tolbench.verdicts import Cause

_TRIED = {
    EditKind.SMALLER_M: "a smaller M",
    EditKind.STAGED_M: "a staged M",
    EditKind.WHOLE_STEP: "limits rounded to whole steps",
    EditKind.SCALED_ROW: "rescaled rows",
    EditKind.SCALED_OBJECTIVE: "a rescaled objective",
    EditKind.WIDER_GAP: "a wider gap",
    EditKind.SEMI_BOUND: "a smaller bound on a semi-continuous variable",
    EditKind.SHIFTED_VARIABLE: "shifted variables",
    EditKind.SCALED_VARIABLE: "rescaled variables",
}


def pointer_to_solve(findings: Findings) -> Iterator[Remark]:
    causes = {run.judgement.cause for run in _misled(findings)}
    if causes & {Cause.INTEGRALITY, Cause.FEASIBILITY} and not findings.is_infeasible:
        message = "tolbench solve MODEL gives an exactly feasible plan for the model as it is."
        yield Remark(Topic.SOLVE, message)


def without_a_fix(findings: Findings) -> Iterator[Remark]:
    if Step.REPAIRS in findings.left_out or findings.is_infeasible:
        return
    has_a_repair = any(isinstance(fix.change, Repair) for fix in findings.fixes)
    if (_misled(findings) or findings.unsafe_gaps) and not has_a_repair:
        yield Remark(Topic.NO_FIX, " ".join(_why_no_repair(findings)))
    if Step.SETTINGS in findings.left_out:
        return
    mended = {fix.change.solver for fix in findings.fixes if isinstance(fix.change, SettingChange)}
    failed = distinct(run.answer.solver for run in findings.failed)
    if left := [title_of(solver) for solver in failed if solver not in mended]:
        message = f"No setting that was tried makes this model safe on {' or '.join(left)}."
        yield Remark(Topic.NO_FIX, message)


def _misled(findings: Findings) -> list[Judged]:
    """The wrong answers and witnesses that the model is to blame for."""
    return [
        run
        for run in (*findings.wrong, *findings.search.witnesses)
        if run.judgement.cause is not Cause.BEYOND_TOLERANCE and not run.answer.printed.cut_integers
    ]


def _why_no_repair(findings: Findings) -> Iterator[str]:
    if findings.tried:
        tried = listed([_TRIED[kind] for kind in findings.tried])
        yield f"No repair passed its checks. These were tried: {tried}."
    elif findings.fixes_cut_short:
        yield "No repair was tried in the time allowed."
    else:
        yield "No repair applies. A smaller or staged M, rescaling and a wider ε were tried."
    if names := _unbounded_behind_a_leak(findings):
        yield f"Give {some(names)} the tightest bounds that really hold, and audit again."


def _unbounded_behind_a_leak(findings: Findings) -> list[str]:
    """The variables in leaking rows that lack a bound, from which a smaller M could come."""
    unbounded = {v.name for v in findings.model.variables if inf in (v.upper, -v.lower)}
    names = []
    for run in _misled(findings):
        for violation in run.violations:
            if violation.switch and violation.switch.leaks:
                names += [name for name, _ in violation.values if name in unbounded]
    return list(distinct(names))
