"""Tries repairs and settings. Only one that mends every failed run and shows no witness is kept."""

from collections.abc import Sequence
from time import monotonic

from gmpy2 import mpq

from tolbench.audit.checker import Checker
from tolbench.audit.findings import (
    ConfirmedFix,
    EditKind,
    Findings,
    Judged,
    Repair,
    Scope,
    Step,
    all_sound,
)
from tolbench.audit.repair.bounds import Source, ranges_from
from tolbench.audit.repair.recipes import (
    RECIPES,
    STAGED,
    Evidence,
    Recipe,
    make_repair,
    suspects_of,
)
from tolbench.audit.repair.settings import safe_setting
from tolbench.audit.witnesses import Solvers, recurring_witnesses, search_for_witnesses
from tolbench.exact.engine import find_point
from tolbench.exact.ranges import Range
from tolbench.exact.rationals import ONE, ZERO
from tolbench.exact.result import ExactStatus
from tolbench.iterables import distinct
from tolbench.runtime.solve import Answer
from tolbench.verdicts import WRONG, Verdict
from tolbench_solvers import Model

_TIME_LIMITS = 10
"""No further repair is tried after this many time limits."""
_ROUNDS_OF_SCALING = (False, False, True, True, True)
"""For each round of a recipe, whether rows are scaled too. The plainer repair comes first."""
_MOST_BRANCHES_CHECKED = 20


def with_fixes(checker: Checker, findings: Findings, solvers: Solvers) -> Findings:
    repairer = _Repairer(checker, findings, solvers)
    fixes = []
    # Every repair tightens rows, which takes an infeasible model further from a solution.
    needs_a_repair = findings.failed or findings.search.witnesses or findings.unsafe_gaps
    if needs_a_repair and not findings.is_infeasible:
        fixes += repairer.confirmed()
    if Step.SETTINGS not in findings.left_out:
        for info in solvers.usable:
            if fix := safe_setting(checker, findings, info, solvers.usable):
                fixes.append(fix)
    return findings._replace(
        fixes=fixes, fixes_cut_short=repairer.cut_short, tried=repairer.kinds_tried
    )


class _Repairer:
    def __init__(self, checker: Checker, findings: Findings, solvers: Solvers) -> None:
        self._checker = checker
        self._findings = findings
        self._solvers = solvers
        self._wrong = [*findings.failed, *findings.search.witnesses]
        self._ranges: dict[Source, list[Range] | None] = {}
        self._failures: list[tuple[Repair, list[Judged]]] = []
        self._deadline = monotonic() + _TIME_LIMITS * checker.seconds
        self.cut_short = False

    @property
    def kinds_tried(self) -> tuple[EditKind, ...]:
        return distinct(edit.kind for repair, _ in self._failures for edit in repair.edits)

    def confirmed(self) -> list[ConfirmedFix]:
        """The plainest repair that works, and a staged M too if only that holds for any data."""
        for place, recipe in enumerate(RECIPES):
            if not (fix := self._follow(recipe)):
                continue
            if place < RECIPES.index(STAGED) and not fix.holds_for_any_data:
                lasting = self._follow(STAGED, weakest=Scope.ANY_DATA)
                self.cut_short = False
                return [fix, lasting] if lasting else [fix]
            return [fix]
        return []

    def _follow(
        self, recipe: Recipe, weakest: Scope = Scope.OUTSIDE_THE_GAPS
    ) -> ConfirmedFix | None:
        """A repair may only move the trouble to another row, so each new witness adds to it."""
        answers = list(self._wrong)
        asked = None
        for is_scaled in _ROUNDS_OF_SCALING:
            if monotonic() > self._deadline:
                self.cut_short = True
                return None
            if asked == (is_scaled, len(answers)):
                continue  # Nothing new is known, so the same repair would come of it.
            asked = is_scaled, len(answers)
            repair = self._make(recipe._replace(scaled=is_scaled), answers)
            if not repair.edits or repair.scope > weakest:
                continue
            outcome = next((was for old, was in self._failures if old.model == repair.model), None)
            if outcome is None:
                tested = self._test(repair, answers)
                if isinstance(tested, ConfirmedFix):
                    return tested
                outcome = tested
                self._failures.append((repair, outcome))
            answers += [judged for judged in outcome if judged not in answers]
        return None

    def _make(self, recipe: Recipe, answers: list[Judged]) -> Repair:
        checker, findings = self._checker, self._findings
        suspects = suspects_of(findings, answers, checker.stated)
        for source in Source:
            if source <= recipe.source and source not in self._ranges:
                question = source, suspects, findings.reference, checker.seconds
                self._ranges[source] = checker.exactly(None, ranges_from, *question)
        evidence = Evidence(
            answers=answers,
            gaps=findings.gaps or (),
            crossed=findings.crossed_gaps,
            ranges=self._ranges,
            stated=checker.stated,
            best=findings.reference.point,
            strict=checker.strict,
            seconds=checker.seconds,
        )
        return checker.exactly(Repair(checker.model), make_repair, recipe, suspects, evidence)

    def _test(self, repair: Repair, wrong: Sequence[Judged]) -> ConfirmedFix | list[Judged]:
        """The fix, or the wrong answers that the repaired model still gets."""
        checker, findings = self._checker, self._findings
        changed = checker.of(repair.model)
        if changed.gaps is None or any(gap.is_unsafe for gap in changed.gaps):
            return []
        if recurring := recurring_witnesses(changed, wrong, self._solvers.stated):
            return recurring
        rules_out_solutions = repair.scope > Scope.THIS_DATA
        if rules_out_solutions and checker.exactly(True, _loses_a_branch, repair, checker.seconds):
            return []

        # A change to the model must not spoil a run that was sound, so those are repeated too.
        failed = [run.answer for run in findings.failed]
        sound = [run.answer for run in findings.runs if run.judgement.verdict is Verdict.SOUND]
        answers = changed.solve_again([*failed, *sound])
        reruns, reference = changed.judge(answers, prove=findings.reference.is_decided)
        if not _run_names(failed) <= _run_names(answers):
            return []
        if not reruns or not all_sound(reruns):
            return [run for run in reruns if run.judgement.verdict in WRONG]
        if findings.reference.point is not None and reference.point is None:
            return []

        search = search_for_witnesses(changed, reference, self._solvers)
        if search.witnesses:
            return search.witnesses
        narrow_gaps = sum(gap.is_unsafe_in_model for gap in changed.gaps)
        return ConfirmedFix(repair, reruns, reference, search.finished, narrow_gaps)


def _run_names(answers: Sequence[Answer]) -> set[tuple[str, str]]:
    return {(answer.solver, answer.setting.name) for answer in answers}


def _loses_a_branch(model: Model[mpq], repair: Repair, seconds: float) -> bool:
    """Whether a value of a binary that the repair restricts is proven to have become infeasible."""

    def is_impossible(of: Model[mpq], binary: int, value: int) -> bool:
        variables = list(of.variables)
        if value:
            variables[binary] = variables[binary]._replace(lower=ONE)
        else:
            variables[binary] = variables[binary]._replace(upper=ZERO)
        found = find_point(
            of._replace(variables=tuple(variables)), seconds / _MOST_BRANCHES_CHECKED
        )
        return found.status is ExactStatus.INFEASIBLE

    switches = distinct(e.switch for e in repair.edits if e.switch and e.scope > Scope.THIS_DATA)
    return any(
        is_impossible(repair.model, *switch) and not is_impossible(model, *switch)
        for switch in switches[:_MOST_BRANCHES_CHECKED]
    )
