"""From an audit's findings to its result, and to the files that were asked for."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from gmpy2 import mpq

from tolbench.audit.findings import ConfirmedFix, Findings, Gap, Judged, Repair
from tolbench.audit.repair import repaired_file
from tolbench.audit.repair.repaired_file import write_repaired
from tolbench.audit.result import Audit
from tolbench.audit.result_fields import (
    AuditRun,
    BrokenRow,
    Finding,
    SkippedSolver,
    SplitGap,
    Suggestion,
    Topic,
)
from tolbench.audit.wording.answers import MOST_NAMED, condition_of, explain_run, subject_of
from tolbench.audit.wording.assumptions import completion_note
from tolbench.audit.wording.fixes import changed_rows, describe_fix, without_a_fix
from tolbench.audit.wording.remarks import Remark, notes_of, warnings_of
from tolbench.errors import InputError
from tolbench.exact.points import all_rows, is_point
from tolbench.exact.rationals import double_at_least, double_at_most, tidy
from tolbench.formatting import some
from tolbench.inputs.given import GivenModel
from tolbench.inputs.solutions.values import UNKNOWN_VALUE
from tolbench.iterables import distinct
from tolbench.output import solution_file
from tolbench.output.files import check_destination, write_atomically
from tolbench.output.reproducer import Reproducer, check_free, write_reproducer
from tolbench.output.solution_file import write_completed
from tolbench.runtime.discovery import SolverInfo
from tolbench.verdicts import WRONG, Cause

FilePath = str | Path
_LONGEST_TIME_LIMIT = 1e6


@dataclass(frozen=True)
class Outputs:
    fix: FilePath | None = None
    html: FilePath | None = None
    completed: FilePath | None = None
    repro: FilePath | None = None

    def check(self, *inputs: object) -> None:
        """Before any work is done. `inputs` must not be overwritten."""
        for option, out, suffixes in (
            ("--fix", self.fix, repaired_file.SUFFIXES),
            ("--html", self.html, (".html", ".htm")),
            ("--completed", self.completed, solution_file.SUFFIXES),
        ):
            if out is not None:
                check_destination(option, Path(out), suffixes, inputs)
        if self.repro is not None:
            check_free(Path(self.repro))


def check_time_limit(seconds: float | None) -> None:
    if seconds is not None and not 0 < seconds <= _LONGEST_TIME_LIMIT:
        raise InputError(f"the time limit must be above 0 and at most 1e6 s, not {seconds}")


def conclude(
    given: GivenModel,
    findings: Findings,
    outputs: Outputs,
    time_limit: float,
    remarks: Sequence[Remark],
    solvers: Sequence[SolverInfo] = (),
    skipped: Mapping[str, str] | None = None,
    solution: str | None = None,
) -> Audit:
    """Writes the outputs. `remarks` are further notes."""
    model, reference, fix = findings.model, findings.reference, outputs.fix
    by_name = {info.name: info for info in solvers}
    runs = [
        _run(findings, run, by_name.get(run.answer.solver), outputs.repro) for run in findings.runs
    ]
    warnings = list(warnings_of(findings))
    notes = [
        Remark(Topic.LIKELY_MISTAKE if n.is_suspect else Topic.READING, str(n)) for n in given.notes
    ]
    notes += [
        *without_a_fix(findings),
        *notes_of(findings, given.notes.strict_rows, time_limit),
        *remarks,
    ]
    repair = next((f.change for f in findings.fixes if isinstance(f.change, Repair)), None)
    if fix is not None and repair and (respelled := write_repaired(repair.model, Path(fix))):
        message = f"{fix} cannot hold the names {some(respelled)}, so they are respelled."
        notes.append(Remark(Topic.RESPELLED, message))
    completed = None
    if outputs.completed is not None:
        if (completion := findings.runs[0].completion) and completion.objective is not None:
            write_completed(model, completion, Path(outputs.completed))
            completed = str(outputs.completed)
        notes.append(completion_note(findings, outputs.completed, bool(completed)))
    wrong = [
        Remark(
            Topic.WRONG_ANSWER,
            f"{solution or f'{run.solver} ({run.setting})'}: {run.explanation}",
            [v.name for v in judged.violations] or [c.name for c in judged.conflicts],
        )
        for run, judged in zip(runs, findings.runs, strict=True)
        if run.verdict in WRONG
    ]
    counts = {"row": len(model.rows), "indicator": len(model.indicators), "SOS": len(model.sos)}
    audit = Audit(
        file=given.source,
        verdict=findings.verdict,
        exact_status=reference.status,
        exact_objective=_double(reference.proven),
        exact_fraction=None if reference.proven is None else str(reference.proven),
        best_objective=_double(reference.objective),
        runs=runs,
        skipped=[SkippedSolver(name, reason) for name, reason in (skipped or {}).items()],
        warnings=[warning.message for warning in warnings],
        suggestions=[_suggestion(findings, confirmed) for confirmed in findings.fixes],
        proven_bound=_bound(findings),
        time_limit=time_limit,
        notes=[note.message for note in notes],
        findings=[Finding(r.topic, r.message, list(r.rows)) for r in (*wrong, *warnings, *notes)],
        exposure=findings.exposure,
        splits=_splits(findings),
        variables=dict(Counter(str(variable.kind) for variable in model.variables)),
        constraints={kind: count for kind, count in counts.items() if count},
        fixed_file=str(fix) if fix is not None and repair else None,
        solution=solution,
        completed_file=completed,
    )
    if outputs.html is not None:
        from tolbench.audit.wording.page import audit_page

        write_atomically(Path(outputs.html), audit_page(audit, wanted_a_fix=fix is not None))
    return audit


def _bound(findings: Findings) -> float | None:
    """Rounded outward, so that it is still proven."""
    bound = findings.reference.bound
    if bound is None or bound == findings.reference.proven or abs(bound) > 1e308:
        return _double(bound)
    return (double_at_least if findings.model.maximize else double_at_most)(bound)


def _double(value: mpq | None) -> float | None:
    return None if value is None else float(max(mpq(-(10**308)), min(mpq(10**308), value)))


def _run(
    findings: Findings, run: Judged, info: SolverInfo | None, repro: str | Path | None
) -> AuditRun:
    answer, result, cause = run.answer, run.answer.result, run.judgement.cause
    explanation, folder = explain_run(findings.model, run, findings.reference), None
    if info and repro is not None and run in findings.failed and run.judgement.verdict in WRONG:
        folder = Path(repro) / f"{answer.solver}-{answer.setting.name}"
        reproducer = Reproducer(
            solver=answer.solver,
            version=info.version,
            parameters=info.parameters[answer.setting.name],
            tolerances=answer.tolerances,
            model=findings.model.as_doubles(),
            result=result,
        )
        write_reproducer(folder, reproducer, [explanation], findings.reference.point)
    plan = _double(run.completion.proven) if run.completion else None
    finite = result.objective is not None and abs(result.objective) < float("inf")
    finite &= answer.printed.objective < UNKNOWN_VALUE / 1e15
    return AuditRun(
        solver=answer.solver,
        solver_version=info.version if info else "",
        setting=answer.setting.name,
        verdict=run.judgement.verdict,
        cause=cause,
        within_tolerance=cause is not Cause.BEYOND_TOLERANCE if cause else None,
        status=result.status,
        reported_objective=result.objective if finite else None,
        plan_objective=plan if plan is None or run.rounded_rows is None else tidy(plan, 10),
        seconds=round(result.seconds, 6),
        explanation=explanation,
        culprits=[
            BrokenRow(v.name, v.switch.name if v.switch else None, v.amount)
            for v in run.violations[:MOST_NAMED]
        ],
        reproducer=None if folder is None else str(folder),
    )


def _suggestion(findings: Findings, fix: ConfirmedFix) -> Suggestion:
    kind = "setting"
    if isinstance(fix.change, Repair):
        kind = str(max(reversed(fix.change.edits), key=lambda edit: edit.scope).kind)
    return Suggestion(
        kind=kind,
        description=describe_fix(fix, findings.reference),
        rows=changed_rows(findings.model, fix.change),
        confirmed=True,
        sound_on=[f"{run.answer.solver} ({run.answer.setting.name})" for run in fix.reruns],
        not_sound_on=[],
        exact_status=fix.reference.status,
        exact_objective=_double(fix.reference.proven),
        replaces=changed_rows(fix.change.model, Repair(findings.model))
        if isinstance(fix.change, Repair)
        else [],
    )


def _splits(findings: Findings) -> list[SplitGap]:
    model, rows = findings.model, all_rows(findings.model)
    answers = (run.answer for run in (*findings.wrong, *findings.runs))
    shown = next((a for a in answers if is_point(a.result.values, model)), None)
    values = (shown.result.values or ()) if shown else ()
    is_given = not shown or UNKNOWN_VALUE not in shown.printed.values

    def claimed(gap: Gap) -> str:
        for side, branch in (("below", gap.left), ("above", gap.right)):
            others = any(round(values[j]) for j in branch.others_off)
            if round(values[branch.binary]) == branch.value and not others:
                return side
        return ""

    return [
        SplitGap(
            expression=subject_of(model, gap),
            below=float(gap.left.end),
            below_when=condition_of(model, gap.left),
            above=float(gap.right.end),
            above_when=condition_of(model, gap.right),
            gap=float(gap.width),
            safe_gap=gap.safe,
            rows=list(distinct(rows[branch.limit.row].name for branch in (gap.left, gap.right))),
            value=sum(float(a) * values[j] for j, a in gap.expression)
            if values and is_given
            else None,
            claimed=claimed(gap) if values else "",
        )
        for gap in findings.gaps or ()
    ]
