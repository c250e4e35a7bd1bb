"""`audit_file`: solve a model every way, judge the answers, explain them and suggest remedies."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from gmpy2 import mpq

from tolbench.api.audit_results import Audit, AuditRun, BrokenRow, SkippedSolver, Suggestion
from tolbench.audit.checker import Checker, Steps
from tolbench.audit.findings import Findings, Judged, Repair, TestedFix
from tolbench.audit.run import audit_answers, collect_answers, usual_seconds
from tolbench.audit.suggestions import REMEDY_SETTINGS
from tolbench.errors import InputError
from tolbench.exact.rationals import double_at_least, double_at_most
from tolbench.explain.audit import cut_short, explain_run, warnings_of
from tolbench.explain.fixes import changed_rows, describe_fix
from tolbench.inputs.model_file import read_model
from tolbench.report.reproducer import Reproducer, check_free, write_reproducer
from tolbench.runtime.discovery import SolverInfo, find_solvers
from tolbench.runtime.pool import Pool
from tolbench.verdicts import WRONG, Cause, Verdict
from tolbench_solvers import SETTINGS

_LONGEST_TIME_LIMIT = 1e6


def audit_file(
    path: str | Path,
    *,
    solvers: Sequence[str] = (),
    time_limit: float | None = None,
    repro: str | Path | None = None,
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
        progress: Called with the steps done and planned so far.

    Returns:
        The verdicts, warnings and suggestions.

    Raises:
        InputError: The file cannot be read as a model, an argument is not valid, or a named
            solver cannot run.
        OSError: A reproducer cannot be written.
    """
    if time_limit is not None and not 0 < time_limit <= _LONGEST_TIME_LIMIT:
        raise InputError(f"the time limit must be above 0 and at most 1e6 s, not {time_limit}")
    model = read_model(path)
    time_limit = time_limit or usual_seconds(model)
    if repro is not None:
        check_free(Path(repro))
    settings = [
        replace(SETTINGS[name], time_limit=time_limit) for name in ("default", "no-presolve")
    ]
    with Pool() as pool:
        found = find_solvers(pool, solvers, [*settings, *REMEDY_SETTINGS])
        checker = Checker(model, pool, time_limit, Steps(progress))
        answers, skipped = collect_answers(checker, found, settings)
        findings = audit_answers(checker, answers, found)
    by_name, reference = {info.name: info for info in found}, findings.reference
    return Audit(
        file=str(path),
        verdict=findings.verdict,
        exact_status=reference.status,
        exact_objective=_double(reference.proven),
        exact_fraction=None if reference.proven is None else str(reference.proven),
        best_objective=_double(reference.objective),
        runs=[_run(findings, run, by_name[run.answer.solver], repro) for run in findings.runs],
        skipped=[SkippedSolver(name, reason) for name, reason in skipped.items()],
        warnings=warnings_of(findings),
        suggestions=list(map(_suggestion, findings.fixes)),
        proven_bound=_bound(findings),
        time_limit=time_limit,
        notes=cut_short(findings, time_limit),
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
        plan_objective=_double(run.completion.proven) if run.completion else None,
        seconds=round(result.seconds, 6),
        explanation=explanation,
        culprits=[
            BrokenRow(v.name, v.switch.name if v.switch else None, v.amount) for v in run.violations
        ],
        reproducer=None if folder is None else str(folder),
    )


def _suggestion(fix: TestedFix) -> Suggestion:
    names: dict[bool, list[str]] = {True: [], False: []}
    for run in fix.reruns:
        label = f"{run.answer.solver} ({run.answer.setting.name})"
        names[run.judgement.verdict is Verdict.SOUND].append(label)
    return Suggestion(
        kind=str(fix.change.kind) if isinstance(fix.change, Repair) else "setting",
        description=describe_fix(fix.change),
        rows=changed_rows(fix.change),
        confirmed=bool(names[True]) and not names[False],
        sound_on=names[True],
        not_sound_on=names[False],
        exact_status=fix.reference.status,
        exact_objective=_double(fix.reference.proven),
    )
