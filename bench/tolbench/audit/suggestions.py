"""Remedies for a wrong answer or a weak row, each re-run to see whether it works."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from time import monotonic

from tolbench.audit.checker import Checker
from tolbench.audit.findings import Judged, Repair, Scope, SettingChange, TestedFix
from tolbench.audit.repairs import repairs
from tolbench.exact.result import ExactResult, ExactStatus
from tolbench.runtime.discovery import SolverInfo
from tolbench.runtime.solve import Answer
from tolbench.verdicts import WRONG, Verdict
from tolbench_solvers import SETTINGS, Tolerances, Unsupported

REMEDY_SETTINGS = (
    SETTINGS["tight"],
    SETTINGS["careful"],
    replace(SETTINGS["tight"], name="tight, no-presolve", presolve=False),
)


def suggest(
    checker: Checker,
    judged: Sequence[Judged],
    reference: ExactResult,
    solvers: Sequence[SolverInfo],
    tolerances: Tolerances,
) -> list[TestedFix]:
    wrong = [run.answer for run in judged if run.judgement.verdict in WRONG]
    violations = sorted((v.amount, v.name) for run in judged for v in run.violations)
    implicated = {row: amount for amount, row in violations}
    arguments = tolerances, implicated, reference, checker.seconds / 2
    none: list[Repair] = []
    found = checker.exactly(none, repairs, *arguments)
    # A change to the model must not break a run that was sound, so those are repeated too.
    answered = wrong + [run.answer for run in judged if run.judgement.verdict is Verdict.SOUND]
    suggestions = [
        _try_repair(checker, repair, answered, reference, bool(wrong)) for repair in found
    ]
    for info in solvers:
        if mine := [answer for answer in wrong if answer.solver == info.name]:
            suggestions.append(_try_settings(checker, info, mine[0].setting.time_limit, reference))
    return suggestions


def _try_repair(
    checker: Checker,
    repair: Repair,
    answers: Sequence[Answer],
    reference: ExactResult,
    urgent: bool,
) -> TestedFix:
    changed = checker.of(repair.model)
    # Mere warnings get one time limit's worth of re-runs, the quickest first.
    deadline = float("inf") if urgent else monotonic() + checker.seconds
    reruns = []
    for answer in sorted(answers, key=lambda answer: not urgent and answer.result.seconds):
        if monotonic() + answer.result.seconds < deadline:
            try:
                reruns.append(changed.solve(answer.solver, answer.setting, answer.tolerances))
            except Unsupported:
                continue  # Splitting a range can push the model past a licence's size.
    keeps_optimum = repair.scope is not Scope.OUTSIDE_THE_GAPS
    known = reference if keeps_optimum else None
    prove = not keeps_optimum and reference.status is not ExactStatus.FEASIBLE
    judged, new_reference = changed.judge(reruns, known, prove)
    return TestedFix(repair, judged, new_reference)


def _try_settings(
    checker: Checker, info: SolverInfo, time_limit: float, reference: ExactResult
) -> TestedFix:
    tried: list[Judged] = []
    for run in _setting_runs(checker, info, time_limit, reference):
        if run.judgement.verdict is Verdict.SOUND:
            usual = info.parameters["default"]
            changes = info.parameters[run.answer.setting.name].items()
            native = {name: value for name, value in changes if name not in usual}
            return TestedFix(SettingChange(info.name, native), [run], reference)
        tried.append(run)
    return TestedFix(SettingChange(info.name, {}), tried, reference)


def _setting_runs(
    checker: Checker, info: SolverInfo, time_limit: float, reference: ExactResult
) -> Iterator[Judged]:
    for setting in REMEDY_SETTINGS:
        if tolerances := info.tolerances.get(setting.name):
            answer = checker.solve(info.name, replace(setting, time_limit=time_limit), tolerances)
            yield checker.judge([answer], reference, prove=False)[0][0]
