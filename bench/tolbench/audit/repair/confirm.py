"""Tries repairs and settings. Only one that mends every failed run and shows no witness is kept."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from time import monotonic

from gmpy2 import mpq

from tolbench.audit.checker import Checker
from tolbench.audit.findings import (
    ConfirmedFix,
    ExposureSearch,
    Findings,
    Judged,
    Repair,
    Scope,
    SettingChange,
    Step,
)
from tolbench.audit.judge.exposure import loosest, search_exposure
from tolbench.audit.repair.recipes import Evidence, Recipe, make_repair
from tolbench.audit.user_settings import without_tolerances
from tolbench.exact.engine import find_point
from tolbench.exact.rationals import ONE, ZERO
from tolbench.exact.result import ExactResult, ExactStatus
from tolbench.iterables import distinct
from tolbench.runtime.discovery import SolverInfo
from tolbench.runtime.releases import family
from tolbench.runtime.solve import Answer
from tolbench.verdicts import WRONG, Verdict
from tolbench_solvers import SETTINGS, Model, Tolerances, Unsupported

REMEDY_SETTINGS = (
    SETTINGS["tight"],
    SETTINGS["careful"],
    replace(SETTINGS["tight"], name="tight, no-presolve", presolve=False),
)
_TIME_LIMITS = 10
"""No further repair is tried after this many time limits."""
_MOST_ROUNDS = 3
_MOST_BRANCHES_CHECKED = 20


def search_for_witnesses(
    checker: Checker,
    stated: Sequence[tuple[str, Tolerances]],
    reference: ExactResult,
    solvers: Sequence[SolverInfo],
) -> ExposureSearch:
    # The open solvers first, since no licence limits their size.
    ranked = sorted(solvers, key=lambda info: not info.publishable)
    # HiGHS is always installed, and stands in for a solver that cannot keep tight tolerances.
    helpers = distinct([*(family(info.name) for info in ranked), "highs"])
    unfinished, standard = ExposureSearch([], finished=False), checker.standard
    searches = checker.each(
        lambda pair: checker.exactly(
            unfinished, search_exposure, *pair, reference, standard, helpers
        ),
        loosest(stated),
    )
    return ExposureSearch(
        [w for s in searches for w in s.witnesses],
        bool(searches) and all(s.finished for s in searches),
    )


def with_fixes(
    checker: Checker,
    findings: Findings,
    stated: Sequence[tuple[str, Tolerances]],
    solvers: Sequence[SolverInfo],
) -> Findings:
    failed = findings.failed
    repairer = _Repairer(checker, findings, stated, solvers, failed)
    fixes = (
        list(repairer.confirmed())
        if failed or findings.search.witnesses or findings.unsafe_gaps
        else []
    )
    for info in solvers if Step.SETTINGS not in findings.left_out else ():
        if mine := [run.answer for run in failed if run.answer.solver == info.name]:
            fixes += islice(_settings(checker, info, mine, findings.reference, solvers), 1)
    return findings._replace(fixes=fixes, fixes_cut_short=repairer.cut_short)


def _rerun(checker: Checker, answers: Sequence[Answer]) -> list[Answer]:
    def solve(answer: Answer) -> Answer | None:
        try:
            return checker.solve(answer.solver, answer.setting, answer.tolerances)
        except Unsupported:
            return None  # A repair can push the model past a licence's size.

    return list(filter(None, checker.each(solve, answers)))


def _all_sound(runs: Sequence[Judged]) -> bool:
    return all(run.judgement.verdict is Verdict.SOUND for run in runs)


def _settings(
    checker: Checker,
    info: SolverInfo,
    failed: Sequence[Answer],
    reference: ExactResult,
    solvers: Sequence[SolverInfo],
) -> Iterator[ConfirmedFix]:
    """Each is applied on top of the runs that failed, so one without presolve stays without."""
    for remedy in (setting for setting in REMEDY_SETTINGS if setting.name in info.tolerances):
        asked = [
            a._replace(
                setting=replace(
                    a.setting,
                    presolve=a.setting.presolve and remedy.presolve,
                    feas_tol=remedy.feas_tol,
                    int_tol=remedy.int_tol,
                    careful=remedy.careful,
                    native=without_tolerances(a.setting) if remedy.feas_tol else a.setting.native,
                )
            )
            for a in failed
        ]
        reruns, best = checker.judge(_rerun(checker, asked), reference, prove=False)
        if len(reruns) == len(failed) and _all_sound(reruns):
            stated = [(info.name, reruns[0].answer.tolerances)]
            tighter = replace(checker, stated=(stated[0][1],))
            if not (search := search_for_witnesses(tighter, stated, best, solvers)).witnesses:
                usual, wanted = info.parameters["default"], info.parameters[remedy.name]
                native = {name: value for name, value in wanted.items() if name not in usual}
                yield ConfirmedFix(SettingChange(info.name, native), reruns, best, search.finished)


class _Repairer:
    def __init__(
        self,
        checker: Checker,
        findings: Findings,
        stated: Sequence[tuple[str, Tolerances]],
        solvers: Sequence[SolverInfo],
        failed: Sequence[Judged],
    ) -> None:
        self._checker, self._findings, self._stated, self._solvers = (
            checker,
            findings,
            stated,
            solvers,
        )
        self._failed, self._tried = failed, [checker.model]
        self._deadline = monotonic() + _TIME_LIMITS * checker.seconds
        self.cut_short = False

    def confirmed(self) -> Iterator[ConfirmedFix]:
        """The first repair that works; after a staged M, a plainer one too if there is one."""
        is_first = True
        for recipe in Recipe:
            if not is_first and recipe not in (Recipe.IMPLIED_BOUNDS, Recipe.OPTIMAL_BOUNDS):
                return
            if fix := self._follow(recipe):
                yield fix
                if recipe is not Recipe.STAGED:
                    return
                is_first = False

    def _follow(self, recipe: Recipe) -> ConfirmedFix | None:
        """A repair may only move the trouble to a like row, so each new witness adds to it."""
        checker, findings = self._checker, self._findings
        answers = [*self._failed, *findings.search.witnesses]
        for _ in range(_MOST_ROUNDS):
            if monotonic() > self._deadline:
                self.cut_short = True
                return None
            evidence = Evidence(
                answers, findings.unsafe_gaps, checker.stated, findings.reference, checker.strict
            )
            repair = checker.exactly(Repair(checker.model), make_repair, recipe, evidence)
            if not repair.edits or repair.model in self._tried:
                return None
            self._tried.append(repair.model)
            outcome = self._test(repair)
            if isinstance(outcome, ConfirmedFix):
                return outcome
            answers += outcome
        return None

    def _test(self, repair: Repair) -> ConfirmedFix | list[Judged]:
        """The fix, or the wrong answers that the repaired model still gets."""
        checker, old = self._checker, self._findings.reference
        changed = checker.of(repair.model)
        if changed.gaps is None or any(gap.is_unsafe for gap in changed.gaps):
            return []
        if repair.scope > Scope.THIS_DATA and checker.exactly(
            True, _loses_a_branch, repair, checker.seconds
        ):
            return []
        # A change to the model must not break a run that was sound, so those are repeated too.
        sound = [run for run in self._findings.runs if run.judgement.verdict is Verdict.SOUND]
        answers = _rerun(changed, [run.answer for run in (*self._failed, *sound)])
        reruns, reference = changed.judge(answers, prove=old.is_decided)
        repeated = {(answer.solver, answer.setting.name) for answer in answers}
        if any(
            (run.answer.solver, run.answer.setting.name) not in repeated for run in self._failed
        ):
            return []
        if not reruns or not _all_sound(reruns):
            return [run for run in reruns if run.judgement.verdict in WRONG]
        if old.point is not None and reference.point is None:
            return []
        search = search_for_witnesses(changed, self._stated, reference, self._solvers)
        return search.witnesses or ConfirmedFix(repair, reruns, reference, search.finished)


def _loses_a_branch(model: Model[mpq], repair: Repair, seconds: float) -> bool:
    """Whether a value of a binary that the repair restricts is proven to have become infeasible."""

    def is_impossible(of: Model[mpq], binary: int, value: int) -> bool:
        variable = of.variables[binary]
        held = variable._replace(lower=ONE) if value else variable._replace(upper=ZERO)
        question = of._replace(
            variables=(*of.variables[:binary], held, *of.variables[binary + 1 :])
        )
        return (
            find_point(question, seconds / _MOST_BRANCHES_CHECKED).status is ExactStatus.INFEASIBLE
        )

    switches = distinct(e.switch for e in repair.edits if e.switch and e.scope > Scope.THIS_DATA)
    return any(
        is_impossible(repair.model, *switch) and not is_impossible(model, *switch)
        for switch in switches[:_MOST_BRANCHES_CHECKED]
    )
