"""From answers to findings: judge them, look for exposure, and try repairs."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from tolbench.audit.checker import Checker
from tolbench.audit.findings import ExposureSearch, Findings, SmallM, Stated, Step
from tolbench.audit.judge.small_m import find_small_ms
from tolbench.audit.repair.confirm import with_fixes
from tolbench.audit.splits.safe_widths import raised_by_answers
from tolbench.audit.witnesses import Solvers, loosest, search_for_witnesses
from tolbench.runtime.discovery import SolverInfo
from tolbench.runtime.solve import Answer
from tolbench.verdicts import WRONG, Exposure
from tolbench_solvers import Setting, Unsupported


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
    runs, reference = checker.judge(answers)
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
    )
    return with_fixes(checker, findings, solvers)


def check_answer(checker: Checker, answer: Answer, *, prove: bool) -> Findings:
    """Judge a user's own answer, and solve nothing else. `checker` must state its tolerances."""
    runs, reference = checker.judge([answer], prove=prove)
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
    )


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
