"""An audit: a model and a list of answers in, findings out."""

from collections.abc import Sequence
from itertools import product

from gmpy2 import mpq

from tolbench import defaults
from tolbench.audit.checker import Checker
from tolbench.audit.findings import Findings, WeakRow
from tolbench.audit.suggestions import suggest
from tolbench.audit.weak_rows import all_rows, weak_rows
from tolbench.exact.points import nonzeros
from tolbench.exact.rationals import tidy
from tolbench.runtime.discovery import SolverInfo
from tolbench.runtime.solve import Answer
from tolbench.verdicts import AuditVerdict
from tolbench_solvers import Model, Setting, Tolerances, Unsupported


def usual_seconds(model: Model[mpq]) -> float:
    """The default time limit: 5 s up to 10,000 nonzeros, 28 s at 100,000 and 160 s at a million."""
    return tidy(defaults.AUDIT_SECONDS * max(1.0, nonzeros(model) / 10_000) ** 0.75, 2)


def collect_answers(
    checker: Checker, solvers: Sequence[SolverInfo], settings: Sequence[Setting]
) -> tuple[list[Answer], dict[str, str]]:
    """Each solver's answer under each setting, and why any solver was skipped."""
    skipped = {}

    def solve(pair: tuple[SolverInfo, Setting]) -> Answer | None:
        info, setting = pair
        try:
            return checker.solve(info.name, setting, info.tolerances_under(setting))
        except Unsupported as reason:
            skipped[info.name] = str(reason)
            return None

    answers = list(filter(None, checker.each(solve, list(product(solvers, settings)))))
    return answers, {info.name: skipped[info.name] for info in solvers if info.name in skipped}


def audit_answers(
    checker: Checker, answers: Sequence[Answer], solvers: Sequence[SolverInfo]
) -> Findings:
    """Judge `answers`, wherever they came from. Fixes are tested on `solvers`."""
    runs, reference = checker.judge(answers)
    stated = [answer.tolerances for answer in answers]
    tolerances = _loosest(stated + [t for info in solvers for t in info.tolerances.values()])
    model, broken = checker.model, {v.name for run in runs for v in run.violations}
    weak: list[WeakRow] | None = checker.exactly(None, weak_rows, tolerances)
    if weak:
        rows = all_rows(model)
        weak = [spot for spot in weak if rows[spot.row].name not in broken]
    findings = Findings(model, runs, reference, weak_rows=weak, fixes=[])
    if findings.verdict is AuditVerdict.WRONG or weak:
        return findings._replace(fixes=suggest(checker, runs, reference, solvers, tolerances))
    return findings


def _loosest(stated: Sequence[Tolerances]) -> Tolerances:
    return Tolerances(
        max(tolerances.row for tolerances in stated),
        max(tolerances.integrality for tolerances in stated),
        any(tolerances.relative for tolerances in stated),
    )
