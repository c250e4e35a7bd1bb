"""`audit_file`: solve a model every way, judge the answers, explain them and suggest remedies."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from gmpy2 import mpq

from tolbench.audit.checker import Checker, Judged
from tolbench.audit.judge import PROVEN_WRONG, RunVerdict
from tolbench.audit.suggestions import REMEDY_SETTINGS, Suggestion, suggest
from tolbench.audit.weak_rows import all_rows, warning, weak_rows
from tolbench.errors import InputError
from tolbench.exact.engine import ExactResult
from tolbench.inputs.model_file import read_model
from tolbench.report.reproducer import Reproducer, check_free, write_reproducer
from tolbench.runtime.discovery import SolverInfo, find_solvers
from tolbench.runtime.pool import Pool
from tolbench.verdicts import Cause
from tolbench_solvers import SETTINGS, Model, Tolerances, Unsupported

TIME_LIMIT = 5.0
_LONGEST_TIME_LIMIT = 1e6


@dataclass(frozen=True)
class BrokenRow:
    """A row that the answer breaks by `amount` once its integers are rounded."""

    row: str
    switch: str | None
    amount: float


@dataclass(frozen=True)
class AuditRun:
    """`plan_objective` is the exact value of the run's integer choices."""

    solver: str
    solver_version: str
    setting: str
    verdict: str
    cause: str
    within_tolerance: bool | None
    status: str
    reported_objective: float | None
    plan_objective: float | None
    seconds: float
    explanation: str
    culprits: list[BrokenRow]
    reproducer: str | None


@dataclass(frozen=True)
class SkippedSolver:
    solver: str
    reason: str


@dataclass(frozen=True)
class Audit:
    """`exact_objective` is set only when proven; `best_objective` belongs to an exact point."""

    file: str
    verdict: str
    exact_status: str
    exact_objective: float | None
    exact_fraction: str | None
    best_objective: float | None
    runs: list[AuditRun]
    skipped: list[SkippedSolver]
    warnings: list[str]
    suggestions: list[Suggestion]


def audit_file(
    path: str | Path,
    *,
    solvers: Sequence[str] = (),
    time_limit: float = TIME_LIMIT,
    repro: str | Path | None = None,
) -> Audit:
    """Audit an LP or MPS file. `time_limit` applies to each solve and each exact computation.

    With `repro`, each wrong run gets a reproducer in a folder under it.
    """
    if not 0 < time_limit <= _LONGEST_TIME_LIMIT:
        raise InputError(f"the time limit must be above 0 and at most 1e6 s, not {time_limit}")
    model = read_model(path)
    if repro is not None:
        check_free(Path(repro))
    settings = [
        replace(SETTINGS[name], time_limit=time_limit) for name in ("default", "no-presolve")
    ]
    with Pool() as pool:
        found = find_solvers(pool, solvers, [*settings, *REMEDY_SETTINGS])
        skipped = {info.name: info.unavailable for info in found if info.unavailable}
        usable = {info.name: info for info in found if not info.unavailable}
        checker, attempts = Checker(model, pool, time_limit), []
        for name, info in usable.items():
            for setting in settings:
                try:
                    if setting.name in info.unsupported:
                        raise Unsupported(info.unsupported[setting.name])
                    attempts.append(checker.attempt(name, setting, info.tolerances[setting.name]))
                except Unsupported as reason:
                    skipped[name] = str(reason)
        judged, reference = checker.judge(attempts)
        tolerances = _loosest([r for info in usable.values() for r in info.tolerances.values()])
        blamed = {culprit.row for run in judged for culprit in run.culprits}
        unchecked = ["The search for weak switches did not finish in the time allowed."]
        warnings = checker.exactly(unchecked, _warnings, model, tolerances, blamed)
        wrong = any(run.judgement.verdict in PROVEN_WRONG for run in judged)
        remedies = (
            suggest(checker, judged, reference, [*usable.values()], tolerances)
            if wrong or warnings
            else []
        )
    return Audit(
        file=str(path),
        verdict="wrong" if wrong else _sound_or_undecided(judged),
        exact_status=reference.status,
        exact_objective=_double(reference.proven),
        exact_fraction=None if reference.proven is None else str(reference.proven),
        best_objective=_double(reference.objective),
        runs=[_run(run, usable[run.attempt.solver], model, reference, repro) for run in judged],
        skipped=[SkippedSolver(*entry) for entry in skipped.items()],
        warnings=warnings,
        suggestions=remedies,
    )


def _loosest(stated: Sequence[Tolerances]) -> Tolerances:
    return Tolerances(
        max(tolerances.row for tolerances in stated),
        max(tolerances.integrality for tolerances in stated),
        any(tolerances.relative for tolerances in stated),
    )


def _warnings(model: Model[mpq], tolerances: Tolerances, blamed: set[str]) -> list[str]:
    rows = all_rows(model)
    unblamed = (s for s in weak_rows(model, tolerances) if rows[s.row].name not in blamed)
    return list(dict.fromkeys(warning(model, rows[switch.row], switch) for switch in unblamed))


def _sound_or_undecided(judged: Sequence[Judged]) -> str:
    verdicts = {run.judgement.verdict for run in judged}
    checked = RunVerdict.SOUND in verdicts and RunVerdict.UNDECIDED not in verdicts
    return "sound" if checked else "undecided"


def _double(value: mpq | None) -> float | None:
    return None if value is None else float(max(mpq(-(10**308)), min(mpq(10**308), value)))


def _run(
    judged: Judged,
    info: SolverInfo,
    model: Model[mpq],
    reference: ExactResult,
    repro: str | Path | None,
) -> AuditRun:
    (solver, setting, tolerances, result, _), (verdict, cause, _), plan, culprits, explanation = (
        judged
    )
    folder = None
    if repro is not None and verdict in PROVEN_WRONG:
        folder = Path(repro) / f"{solver}-{setting.name}"
        parameters = info.parameters[setting.name]
        reproducer = Reproducer(
            solver, info.version, parameters, tolerances, model.as_doubles(), result
        )
        write_reproducer(folder, reproducer, [explanation], reference.point)
    finite = result.objective is not None and abs(result.objective) < float("inf")
    return AuditRun(
        solver=solver,
        solver_version=info.version,
        setting=setting.name,
        verdict=str(verdict),
        cause=str(cause),
        within_tolerance=cause is not Cause.BEYOND_TOLERANCE if cause else None,
        status=str(result.status),
        reported_objective=result.objective if finite else None,
        plan_objective=_double(plan.proven) if plan else None,
        seconds=round(result.seconds, 6),
        explanation=explanation,
        culprits=[BrokenRow(*culprit[:3]) for culprit in culprits],
        reproducer=None if folder is None else str(folder),
    )
