"""From an audit's findings to its result, and to the files that were asked for."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from math import isfinite
from pathlib import Path

from tolbench.audit.findings import ConfirmedFix, Findings, Gap, Judged, Repair
from tolbench.audit.outputs import FilePath, Outputs
from tolbench.audit.repair.repaired_file import write_repaired
from tolbench.audit.result import Audit
from tolbench.audit.result_fields import (
    AuditRun,
    BrokenRow,
    Finding,
    SkippedSolver,
    SplitGap,
    Suggestion,
)
from tolbench.audit.wording.answers import explain_run, has_objective
from tolbench.audit.wording.assumptions import completion_note
from tolbench.audit.wording.conflict import conflict_notes, conflict_set
from tolbench.audit.wording.fixes import (
    changed_rows,
    describe_fix,
    respelling_note,
)
from tolbench.audit.wording.no_fix import pointer_to_solve, without_a_fix
from tolbench.audit.wording.notes import notes_of, reading_notes
from tolbench.audit.wording.remarks import Remark, wrong_answer
from tolbench.audit.wording.solver_bugs import bug_notes
from tolbench.audit.wording.splits import condition_of, subject_of
from tolbench.audit.wording.violations import MOST_NAMED
from tolbench.audit.wording.warnings import warnings_of
from tolbench.exact.points import all_rows, is_point
from tolbench.exact.rationals import (
    LARGEST_DOUBLE,
    as_double,
    double_at_least,
    double_at_most,
    tidy,
)
from tolbench.inputs.given import GivenModel
from tolbench.inputs.solutions.values import UNKNOWN_VALUE
from tolbench.iterables import distinct
from tolbench.output.files import write_atomically
from tolbench.output.reproducer import Reproducer, write_reproducer
from tolbench.output.solution_file import write_completed
from tolbench.runtime.discovery import SolverInfo
from tolbench.runtime.pool import Pool
from tolbench.verdicts import WRONG, Cause


@dataclass(frozen=True)
class Circumstances:
    """What a result tells besides the findings."""

    given: GivenModel
    time_limit: float
    remarks: Sequence[Remark]
    """Notes on what was assumed."""
    _: KW_ONLY
    solvers: Sequence[SolverInfo] = ()
    skipped: Mapping[str, str] = field(default_factory=dict)
    solution: str | None = None
    """Where the answer came from, if the user brought it."""
    from_mps: bool = False
    """Whether CBC was given the numbers as the user's MPS file spells them."""


def conclude(findings: Findings, circumstances: Circumstances, outputs: Outputs) -> Audit:
    """The result. It also writes the `outputs`."""
    model, reference, given = findings.model, findings.reference, circumstances.given
    solvers = {info.name: info for info in circumstances.solvers}
    runs = [
        _run(findings, run, solvers.get(run.answer.solver), outputs.repro) for run in findings.runs
    ]
    wrong = [
        wrong_answer(judged, run.explanation, circumstances.solution)
        for run, judged in zip(runs, findings.runs, strict=True)
        if run.verdict in WRONG
    ]
    warnings = list(warnings_of(findings))
    conflict = conflict_set(findings)
    is_held = circumstances.solution is not None
    notes = [
        *conflict_notes(findings, conflict),
        *reading_notes(given.notes),
        *bug_notes(runs, is_held=is_held, from_mps=circumstances.from_mps),
        *without_a_fix(findings),
        *pointer_to_solve(findings),
        *notes_of(findings, given.notes.strict_rows, circumstances.time_limit),
        *circumstances.remarks,
    ]
    fixed_file = _write_fix(findings, outputs.fix, notes)
    completed_file = _write_completion(findings, outputs.completed, notes)
    counts = {"row": len(model.rows), "indicator": len(model.indicators), "SOS": len(model.sos)}
    audit = Audit(
        file=given.source,
        verdict=findings.verdict,
        exact_status=reference.status,
        exact_objective=as_double(reference.proven),
        exact_fraction=None if reference.proven is None else str(reference.proven),
        best_objective=as_double(reference.objective),
        runs=runs,
        skipped=[SkippedSolver(name, reason) for name, reason in circumstances.skipped.items()],
        warnings=[warning.message for warning in warnings],
        suggestions=[_suggestion(findings, fix) for fix in findings.fixes],
        proven_bound=_bound(findings),
        time_limit=circumstances.time_limit,
        notes=[note.message for note in notes],
        findings=[Finding(r.topic, r.message, list(r.rows)) for r in (*wrong, *warnings, *notes)],
        exposure=findings.exposure,
        splits=list(_splits(findings)),
        variables=dict(Counter(str(variable.kind) for variable in model.variables)),
        constraints={kind: count for kind, count in counts.items() if count},
        fixed_file=fixed_file,
        solution=circumstances.solution,
        completed_file=completed_file,
        proven_by=reference.proven_by,
        conflict=conflict,
        rounded_objective=_rounded_objective(findings, runs),
    )
    if outputs.html is not None:
        from tolbench.audit.wording.page import audit_page

        page = audit_page(audit, wanted_a_fix=outputs.fix is not None)
        write_atomically(Path(outputs.html), page)
    return audit


def _write_fix(findings: Findings, out: FilePath | None, notes: list[Remark]) -> str | None:
    """The file's name, if it was written. What the user should know of it goes to `notes`."""
    repairs = [fix.change for fix in findings.fixes if isinstance(fix.change, Repair)]
    if out is None or not repairs:
        return None
    if respelled := write_repaired(repairs[0].model, Path(out)):
        notes.append(respelling_note(out, respelled))
    return str(out)


def _write_completion(findings: Findings, out: FilePath | None, notes: list[Remark]) -> str | None:
    """The file's name, if it was written. What the user should know of it goes to `notes`."""
    if out is None:
        return None
    completion = findings.runs[0].completion
    notes.append(completion_note(findings, out))
    if completion is None or completion.objective is None:
        return None
    write_completed(findings.model, completion, Path(out))
    return str(out)


def _rounded_objective(findings: Findings, runs: Sequence[AuditRun]) -> float | None:
    objectives = [
        run.plan_objective
        for run, judged in zip(runs, findings.runs, strict=True)
        if judged.rounded_rows is not None and run.plan_objective is not None
    ]
    if not objectives:
        return None
    return max(objectives) if findings.model.maximize else min(objectives)


def _bound(findings: Findings) -> float | None:
    """Rounded outward, so that it is still proven."""
    bound = findings.reference.bound
    if bound is None or bound == findings.reference.proven or abs(bound) > LARGEST_DOUBLE:
        return as_double(bound)
    return double_at_least(bound) if findings.model.maximize else double_at_most(bound)


def _run(
    findings: Findings, run: Judged, info: SolverInfo | None, repro: FilePath | None
) -> AuditRun:
    answer = run.answer
    explanation = explain_run(findings.model, run, findings.reference)
    folder = None
    if info and repro is not None and run in findings.failed and run.judgement.verdict in WRONG:
        folder = Path(repro) / f"{answer.solver}-{answer.setting.name}"
        reproducer = Reproducer(
            solver=answer.solver,
            version=info.version,
            setting=answer.setting,
            parameters=info.parameters[answer.setting.name],
            tolerances=answer.tolerances,
            model=findings.model.as_doubles(),
            result=answer.result,
            better=findings.reference.point,
        )
        with Pool(1) as pool:
            write_reproducer(folder, reproducer, [explanation], pool)
    reported = answer.result.objective
    if reported is not None and not (isfinite(reported) and has_objective(answer)):
        reported = None
    plan = as_double(run.completion.proven) if run.completion else None
    if plan is not None and run.rounded_rows is not None:
        plan = tidy(plan, 10)  # Its last digits come from moving the data within their rounding.
    cause = run.judgement.cause
    return AuditRun(
        solver=answer.solver,
        solver_version=info.version if info else "",
        setting=answer.setting.name,
        verdict=run.judgement.verdict,
        cause=cause,
        within_tolerance=None if cause is Cause.NONE else cause is not Cause.BEYOND_TOLERANCE,
        status=answer.result.status,
        reported_objective=reported,
        plan_objective=plan,
        seconds=round(answer.result.seconds, 6),
        explanation=explanation,
        culprits=[
            BrokenRow(v.name, v.switch.name if v.switch else None, v.amount)
            for v in run.violations[:MOST_NAMED]
        ],
        reproducer=None if folder is None else str(folder),
    )


def _suggestion(findings: Findings, fix: ConfirmedFix) -> Suggestion:
    kind = "setting"
    kinds = [kind]
    rows = []
    replaces = []
    if isinstance(fix.change, Repair):
        # A repair is named for the last of the edits that keep the least.
        kind = str(max(reversed(fix.change.edits), key=lambda edit: edit.scope).kind)
        kinds = list(distinct(str(edit.kind) for edit in fix.change.edits))
        rows = changed_rows(findings.model, fix.change.model)
        replaces = changed_rows(fix.change.model, findings.model)
    return Suggestion(
        kind=kind,
        description=describe_fix(fix, findings.reference),
        rows=rows,
        confirmed=True,
        sound_on=[f"{run.answer.solver} ({run.answer.setting.name})" for run in fix.reruns],
        not_sound_on=[],
        exact_status=fix.reference.status,
        exact_objective=as_double(fix.reference.proven),
        replaces=replaces,
        holds_for_any_data=fix.holds_for_any_data,
        kinds=kinds,
    )


def _splits(findings: Findings) -> Iterator[SplitGap]:
    """Each shows the values of one answer: a wrong one, if there is one."""
    model = findings.model
    rows = all_rows(model)
    values: Sequence[float] = ()
    has_all_values = False
    for run in (*findings.wrong, *findings.runs):
        if is_point(run.answer.result.values, model):
            values = run.answer.result.values
            has_all_values = UNKNOWN_VALUE not in run.answer.printed.values
            break
    for gap in findings.gaps or ():
        yield SplitGap(
            expression=subject_of(model, gap),
            below=float(gap.left.end),
            below_when=condition_of(model, gap.left),
            above=float(gap.right.end),
            above_when=condition_of(model, gap.right),
            gap=float(gap.width),
            safe_gap=gap.safe,
            rows=list(distinct(rows[branch.limit.row].name for branch in gap.branches)),
            value=sum(float(a) * values[j] for j, a in gap.expression) if has_all_values else None,
            claimed=_claimed_side(gap, values) if values else "",
            safe_gap_in_model=gap.in_model.safe,
            leaking_rows=list(distinct(leak.slack.row for leak in gap.in_model.drift.leaks)),
            is_bound=gap.in_model.is_bound,
        )


def _claimed_side(gap: Gap, values: Sequence[float]) -> str:
    if gap.left.is_selected(values):
        return "below"
    return "above" if gap.right.is_selected(values) else ""
