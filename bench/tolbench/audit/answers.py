"""Solves a model on each solver and setting, for an audit to judge."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from gmpy2 import mpq

from tolbench.audit.checker import Checker
from tolbench.exact.residuals import objective_value
from tolbench.runtime.discovery import SolverInfo
from tolbench.runtime.solve import Answer, Printed
from tolbench_solvers import Model, Setting, Unsupported
from tolbench_solvers.model import INTEGRAL_KINDS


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

    answers = [answer for answer in checker.each(solve, list(product(solvers, settings))) if answer]
    as_printed = [_as_in_its_file(checker.model, a) for a in answers if a.in_its_file]
    # The solves finish in any order, so the reasons are put back in that of the solvers.
    reasons = {info.name: skipped[info.name] for info in solvers if info.name in skipped}
    return answers + as_printed, reasons


def _as_in_its_file(model: Model[mpq], answer: Answer) -> Answer:
    """What a user gets who reads the solver's solution file, as PuLP and Pyomo do."""
    shown = answer.in_its_file or ()
    own = answer.result.values or ()
    moved = [abs(a - b) for a, b in zip(shown, own, strict=True)]
    cut = [j for j, v in enumerate(model.variables) if v.kind in INTEGRAL_KINDS and moved[j] >= 0.5]
    objective = float(objective_value(model, list(map(mpq, shown))))
    return answer._replace(
        setting=replace(answer.setting, name=f"{answer.setting.name}, as printed"),
        result=answer.result._replace(values=shown, objective=objective),
        printed=Printed(moved, cut_integers=tuple(cut)),
    )
