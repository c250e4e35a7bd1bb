"""Tries tighter settings on a solver that failed."""

from collections.abc import Sequence
from dataclasses import replace

from tolbench.audit.checker import Checker
from tolbench.audit.findings import ConfirmedFix, Findings, SettingChange, Stated, all_sound
from tolbench.audit.user_settings import without_presolve_parameters, without_tolerances
from tolbench.audit.witnesses import Solvers, recurring_witnesses, search_for_witnesses
from tolbench.runtime.discovery import SolverInfo
from tolbench.verdicts import Exposure
from tolbench_solvers import SETTINGS, Setting

_NO_PRESOLVE = SETTINGS["no-presolve"]
REMEDY_SETTINGS = (
    _NO_PRESOLVE,
    SETTINGS["tight"],
    SETTINGS["careful"],
    replace(SETTINGS["tight"], name="tight, no-presolve", presolve=False),
)


def safe_setting(
    checker: Checker, findings: Findings, info: SolverInfo, usable: Sequence[SolverInfo]
) -> ConfirmedFix | None:
    """The first remedy under which each failed run of this solver is sound, with no witness."""
    failed = [run.answer for run in findings.failed if run.answer.solver == info.name]
    if not failed:
        return None
    is_exposed = findings.exposure is Exposure.EXPOSED
    for remedy in REMEDY_SETTINGS:
        if remedy.name not in info.tolerances:
            continue
        # Presolve is the usual home of a bug, but turning it off closes no leak.
        if remedy is _NO_PRESOLVE and (is_exposed or not all(a.setting.presolve for a in failed)):
            continue
        stated = Stated(info.name, info.tolerances[remedy.name])
        tighter = replace(checker, stated=(stated.tolerances,))
        if remedy.feas_tol and recurring_witnesses(tighter, findings.failed, [stated]):
            continue
        asked = [answer._replace(setting=_applied(remedy, answer.setting)) for answer in failed]
        reruns, best = checker.judge(checker.solve_again(asked), findings.reference, prove=False)
        if len(reruns) < len(failed) or not all_sound(reruns):
            continue
        tolerances = reruns[0].answer.tolerances
        tighter = replace(checker, stated=(tolerances,))
        search = search_for_witnesses(
            tighter, best, Solvers([Stated(info.name, tolerances)], usable)
        )
        if not search.witnesses:
            usual = info.parameters["default"]
            wanted = info.parameters[remedy.name]
            native = {name: value for name, value in wanted.items() if name not in usual}
            return ConfirmedFix(SettingChange(info.name, native), reruns, best, search.finished)
    return None


def _applied(remedy: Setting, failed: Setting) -> Setting:
    """The remedy goes on top of the setting that failed, so one without presolve stays without."""
    if not remedy.presolve:
        failed = replace(failed, native=without_presolve_parameters(failed))
    return replace(
        failed,
        presolve=failed.presolve and remedy.presolve,
        feas_tol=remedy.feas_tol,
        int_tol=remedy.int_tol,
        careful=remedy.careful,
        native=without_tolerances(failed) if remedy.feas_tol else failed.native,
    )
