"""Tries repairs and settings. Only one that mends every failed run and shows no witness is kept."""

from collections.abc import Sequence
from time import monotonic

from gmpy2 import mpq

from tolbench.audit.checker import Checker
from tolbench.audit.findings import ConfirmedFix, Findings, Judged, Repair, Scope, Step, all_sound
from tolbench.audit.repair.recipes import Evidence, Recipe, make_repair
from tolbench.audit.repair.settings import safe_setting
from tolbench.audit.witnesses import Solvers, search_for_witnesses
from tolbench.exact.engine import find_point
from tolbench.exact.rationals import ONE, ZERO
from tolbench.exact.result import ExactStatus
from tolbench.iterables import distinct
from tolbench.runtime.solve import Answer
from tolbench.verdicts import WRONG, Verdict
from tolbench_solvers import Model

_TIME_LIMITS = 10
"""No further repair is tried after this many time limits."""
_MOST_ROUNDS = 3
_MOST_BRANCHES_CHECKED = 20
_PLAINER_THAN_STAGED = (Recipe.IMPLIED_BOUNDS, Recipe.OPTIMAL_BOUNDS)


def with_fixes(checker: Checker, findings: Findings, solvers: Solvers) -> Findings:
    repairer = _Repairer(checker, findings, solvers)
    fixes = []
    if findings.failed or findings.search.witnesses or findings.unsafe_gaps:
        fixes += repairer.confirmed()
    if Step.SETTINGS not in findings.left_out:
        for info in solvers.usable:
            if fix := safe_setting(checker, findings, info, solvers.usable):
                fixes.append(fix)
    return findings._replace(fixes=fixes, fixes_cut_short=repairer.cut_short)


class _Repairer:
    def __init__(self, checker: Checker, findings: Findings, solvers: Solvers) -> None:
        self._checker = checker
        self._findings = findings
        self._solvers = solvers
        self._tried = [checker.model]
        self._deadline = monotonic() + _TIME_LIMITS * checker.seconds
        self.cut_short = False

    def confirmed(self) -> list[ConfirmedFix]:
        """The first repair that works; after a staged M, a plainer one too if there is one."""
        for recipe in Recipe:
            if fix := self._follow(recipe):
                return [fix, *self._plainer()] if recipe is Recipe.STAGED else [fix]
        return []

    def _plainer(self) -> list[ConfirmedFix]:
        for recipe in _PLAINER_THAN_STAGED:
            if fix := self._follow(recipe):
                return [fix]
        return []

    def _follow(self, recipe: Recipe) -> ConfirmedFix | None:
        """A repair may only move the trouble to a like row, so each new witness adds to it."""
        checker, findings = self._checker, self._findings
        answers = [*findings.failed, *findings.search.witnesses]
        for _ in range(_MOST_ROUNDS):
            if monotonic() > self._deadline:
                self.cut_short = True
                return None
            evidence = Evidence(
                answers=answers,
                gaps=findings.unsafe_gaps,
                crossed=findings.crossed_gaps,
                stated=checker.stated,
                reference=findings.reference,
                strict=checker.strict,
                seconds=checker.seconds,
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
        checker, findings = self._checker, self._findings
        changed = checker.of(repair.model)
        if changed.gaps is None or any(gap.is_unsafe for gap in changed.gaps):
            return []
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
