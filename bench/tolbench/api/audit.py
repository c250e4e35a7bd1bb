"""`audit_file`: solve a model every way, judge the answers, explain them and suggest remedies."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from gmpy2 import mpq

from tolbench.api.audit_results import (
    Audit,
    AuditRun,
    BrokenRow,
    Finding,
    SkippedSolver,
    SplitGap,
    Suggestion,
)
from tolbench.audit.checker import Checker, Steps
from tolbench.audit.findings import ConfirmedFix, Findings, Judged, Repair
from tolbench.audit.run import audit_answers, collect_answers, usual_seconds
from tolbench.audit.suggestions import REMEDY_SETTINGS
from tolbench.errors import InputError
from tolbench.exact.points import all_rows
from tolbench.exact.rationals import double_at_least, double_at_most, tidy
from tolbench.explain.audit import MOST_NAMED, condition_of, explain_run, subject_of
from tolbench.explain.fixes import changed_rows, describe_fix, without_a_fix
from tolbench.explain.warnings import Remark, Topic, notes_of, warnings_of
from tolbench.formatting import some
from tolbench.inputs.model_file import model_text, parse_model
from tolbench.iterables import distinct
from tolbench.report.repaired_file import check_destination, write_repaired
from tolbench.report.reproducer import Reproducer, check_free, write_reproducer
from tolbench.runtime.discovery import SolverInfo, find_solvers
from tolbench.runtime.pool import Pool
from tolbench.verdicts import WRONG, Cause
from tolbench_solvers import SETTINGS

_LONGEST_TIME_LIMIT = 1e6


def audit_file(
    path: str | Path,
    *,
    solvers: Sequence[str] = (),
    time_limit: float | None = None,
    repro: str | Path | None = None,
    strict: bool = False,
    fix: str | Path | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Audit:
    """Solve an LP or MPS file on each solver, and check every answer exactly.

    Args:
        path: The model file.
        solvers: Names of solvers that must all run. By default, those of Gurobi, HiGHS and SCIP
            that can.
        time_limit: Seconds for each solve and each exact computation. By default it follows
            the model's size.
        repro: A new or empty folder, in which each wrong run gets a reproducer.
        strict: Judge the numbers as written, even those that a program has rounded.
        fix: An LP or MPS file to write the repaired model to, if a repair is confirmed.
        progress: Called with the steps done and planned so far.

    Returns:
        The verdicts, warnings and suggestions.

    Raises:
        InputError: The file cannot be read as a model, an argument is not valid, or a named
            solver cannot run.
        OSError: A reproducer or the repaired model cannot be written.
    """
    if time_limit is not None and not 0 < time_limit <= _LONGEST_TIME_LIMIT:
        raise InputError(f"the time limit must be above 0 and at most 1e6 s, not {time_limit}")
    strict_rows: list[str] = []
    model = parse_model(model_text(Path(path)), str(path), strict_rows)
    if fix is not None:
        check_destination(Path(fix), Path(path))
    time_limit = time_limit or usual_seconds(model)
    if repro is not None:
        check_free(Path(repro))
    settings = [
        replace(SETTINGS[name], time_limit=time_limit) for name in ("default", "no-presolve")
    ]
    with Pool() as pool:
        found = find_solvers(pool, solvers, [*settings, *REMEDY_SETTINGS])
        checker = Checker(model, pool, time_limit, Steps(progress), strict)
        answers, skipped = collect_answers(checker, found, settings)
        findings = audit_answers(checker, answers, found)
    by_name, reference = {info.name: info for info in found}, findings.reference
    runs = [_run(findings, run, by_name[run.answer.solver], repro) for run in findings.runs]
    warnings = list(warnings_of(findings))
    notes = [*without_a_fix(findings), *notes_of(findings, strict_rows, time_limit)]
    repair = next((f.change for f in findings.fixes if isinstance(f.change, Repair)), None)
    if fix is not None and repair and (respelled := write_repaired(repair.model, Path(fix))):
        notes.append(
            Remark(
                Topic.RESPELLED,
                f"{fix} cannot hold the names {some(respelled)}, so they are respelled.",
            )
        )
    wrong = [
        Remark(
            Topic.WRONG_ANSWER,
            f"{run.solver} ({run.setting}): {run.explanation}",
            [v.name for v in judged.violations],
        )
        for run, judged in zip(runs, findings.runs, strict=True)
        if run.verdict in WRONG
    ]
    constraints = {
        "row": len(model.rows),
        "indicator": len(model.indicators),
        "SOS": len(model.sos),
    }
    return Audit(
        file=str(path),
        verdict=findings.verdict,
        exact_status=reference.status,
        exact_objective=_double(reference.proven),
        exact_fraction=None if reference.proven is None else str(reference.proven),
        best_objective=_double(reference.objective),
        runs=runs,
        skipped=[SkippedSolver(name, reason) for name, reason in skipped.items()],
        warnings=[warning.message for warning in warnings],
        suggestions=[_suggestion(findings, confirmed) for confirmed in findings.fixes],
        proven_bound=_bound(findings),
        time_limit=time_limit,
        notes=[note.message for note in notes],
        findings=[Finding(r.topic, r.message, list(r.rows)) for r in (*wrong, *warnings, *notes)],
        exposure=findings.exposure,
        splits=_splits(findings),
        variables=dict(Counter(str(variable.kind) for variable in model.variables)),
        constraints={kind: count for kind, count in constraints.items() if count},
        fixed_file=str(fix) if fix is not None and repair else None,
    )


def _bound(findings: Findings) -> float | None:
    """Rounded outward, so that it is still proven."""
    bound = findings.reference.bound
    if bound is None or bound == findings.reference.proven or abs(bound) > 1e308:
        return _double(bound)
    return (double_at_least if findings.model.maximize else double_at_most)(bound)


def _double(value: mpq | None) -> float | None:
    return None if value is None else float(max(mpq(-(10**308)), min(mpq(10**308), value)))


def _run(findings: Findings, run: Judged, info: SolverInfo, repro: str | Path | None) -> AuditRun:
    answer, result, cause = run.answer, run.answer.result, run.judgement.cause
    explanation, folder = explain_run(findings.model, run, findings.reference), None
    if repro is not None and run.judgement.verdict in WRONG:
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
    return AuditRun(
        solver=answer.solver,
        solver_version=info.version,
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
    )


def _splits(findings: Findings) -> list[SplitGap]:
    model, rows = findings.model, all_rows(findings.model)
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
        )
        for gap in findings.gaps or ()
    ]
