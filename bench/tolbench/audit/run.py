"""From answers to findings: judge them, look for exposure, and try repairs."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from tolbench.audit.checker import Checker
from tolbench.audit.findings import (
    ExposureSearch,
    Findings,
    Infeasibility,
    Judged,
    SmallM,
    Stated,
    Step,
)
from tolbench.audit.infeasible.diagnosis import explain_infeasibility
from tolbench.audit.infeasible.subset import proven_subset
from tolbench.audit.judge.small_m import find_small_ms
from tolbench.audit.repair.confirm import with_fixes
from tolbench.audit.splits.safe_widths import raised_by_answers
from tolbench.audit.witnesses import Solvers, loosest, search_for_witnesses
from tolbench.exact.residuals import NO_TOLERANCE
from tolbench.exact.result import ExactResult, ExactStatus
from tolbench.runtime.discovery import SolverInfo
from tolbench.runtime.solve import Answer
from tolbench.verdicts import WRONG, Exposure, Verdict
from tolbench_solvers import Setting, Status, Unsupported

_NO_SOLUTION = (Status.INFEASIBLE, Status.INFEASIBLE_OR_UNBOUNDED)


def audit_answers(
    checker: Checker, answers: Sequence[Answer], found: Sequence[SolverInfo]
) -> Findings:
    """Judge `answers`, wherever they came from. Those `found` seek witnesses and test fixes."""
    usable = [info for info in found if not info.unavailable]
    stated = [Stated(answer.solver, answer.tolerances) for answer in answers]
    if not stated:
        with_defaults = [info for info in usable if "default" in info.tolerances]
        stated = [Stated(info.name, info.tolerances["default"]) for info in with_defaults]
    solvers = Solvers(stated, usable)
    checker = replace(checker, stated=tuple(each.tolerances for each in loosest(stated)))
    runs, reference = _judged(checker, answers)
    no_small_ms: list[SmallM] = []
    search = search_for_witnesses(checker, reference, solvers)
    findings = Findings(
        model=checker.model,
        runs=runs,
        reference=reference,
        gaps=raised_by_answers(checker.gaps, [*runs, *search.witnesses]),
        search=search,
        small_ms=checker.exactly(no_small_ms, find_small_ms, reference, checker.seconds),
        fixes=[],
        infeasibility=_infeasibility(checker, reference),
    )
    return with_fixes(checker, findings, solvers)


def check_answer(checker: Checker, answer: Answer, *, prove: bool) -> Findings:
    """Judge a user's own answer, and solve nothing else. `checker` must state its tolerances."""
    runs, reference = _judged(checker, [answer], prove=prove)
    left_out = {Step.WITNESSES, Step.REPAIRS, Step.SETTINGS}
    if not prove:
        left_out.add(Step.PROOF)
    return Findings(
        model=checker.model,
        runs=runs,
        reference=reference,
        gaps=raised_by_answers(checker.gaps, runs),
        search=ExposureSearch([], finished=False),
        small_ms=[],
        fixes=[],
        left_out=frozenset(left_out),
        infeasibility=_infeasibility(checker, reference),
    )


def suggests_a_maximum(checker: Checker, findings: Findings, *, prove: bool) -> bool:
    """Whether the one answer is beaten when minimising, and is not when maximising."""
    (run,) = findings.runs
    if run.completion is None or run.judgement.verdict not in (Verdict.SOUND, Verdict.SUBOPTIMAL):
        return False
    as_best = run.answer._replace(result=run.answer.result._replace(status=Status.OPTIMAL))
    (as_minimum,), _ = checker.judge([as_best], findings.reference, prove=False)
    if as_minimum.judgement.verdict is not Verdict.SUBOPTIMAL:
        return False
    maximising = checker.of(checker.model._replace(maximize=True))
    (as_maximum,), _ = maximising.judge([as_best], prove=prove)
    return as_maximum.judgement.verdict is Verdict.SOUND


def _judged(
    checker: Checker, answers: Sequence[Answer], *, prove: bool = True
) -> tuple[list[Judged], ExactResult]:
    """If a solver says infeasible and the whole model is too hard to prove, a part may not be."""
    runs, reference = checker.judge(answers, prove=prove)
    says_infeasible = any(answer.result.status in _NO_SOLUTION for answer in answers)
    if says_infeasible and reference.status is ExactStatus.UNKNOWN:
        no_rows: list[int] = []
        if checker.exactly(no_rows, proven_subset, checker.seconds):
            return checker.judge(answers, ExactResult(ExactStatus.INFEASIBLE))
    return runs, reference


def _infeasibility(checker: Checker, reference: ExactResult) -> Infeasibility | None:
    if reference.status is not ExactStatus.INFEASIBLE:
        return None
    stated = checker.stated or (NO_TOLERANCE,)
    return checker.exactly(None, explain_infeasibility, stated, checker.strict, checker.seconds)


def with_repairs(
    checker: Checker, findings: Findings, setting: Setting, candidates: Iterable[SolverInfo]
) -> Findings:
    """Adds fixes to a check. They are re-run on the first of `candidates` that takes the model."""
    (run,) = findings.runs
    for info in candidates:
        try:
            again = checker.solve(info.name, setting, info.tolerances_under(setting))
        except Unsupported:
            continue
        (rerun,), _ = checker.judge([again], findings.reference, prove=False)
        recurs = rerun.judgement.verdict in WRONG and info.name == run.answer.solver
        # A sound re-run proves nothing of a fix unless the failure recurs without it. An answer
        # within tolerance can still be ruled out by the search for witnesses.
        if findings.failed and not recurs and findings.exposure is not Exposure.EXPOSED:
            break
        tried = {Step.REPAIRS, Step.SETTINGS} if recurs else {Step.REPAIRS}
        standing_in = run._replace(answer=run.answer._replace(solver=info.name, setting=setting))
        findings = findings._replace(runs=[standing_in], left_out=findings.left_out - tried)
        # Witnesses keep to the tolerances of the user's answer, whichever solver re-runs it.
        solvers = Solvers([Stated(run.answer.solver, run.answer.tolerances)], [info])
        return with_fixes(checker, findings, solvers)._replace(runs=[run])
    return findings
