"""An audit: a model and a list of answers in, findings out."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from gmpy2 import mpq

from tolbench import defaults
from tolbench.audit.checker import Checker
from tolbench.audit.findings import Findings, SmallM
from tolbench.audit.judge.exposure import loosest
from tolbench.audit.judge.small_m import find_small_ms
from tolbench.audit.repair.confirm import search_for_witnesses, with_fixes
from tolbench.exact.points import nonzeros
from tolbench.exact.rationals import tidy
from tolbench.exact.residuals import objective_value
from tolbench.runtime.discovery import SolverInfo
from tolbench.runtime.solve import Answer, Printed
from tolbench_solvers import Model, Setting, Unsupported
from tolbench_solvers.model import INTEGRAL_KINDS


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
    answers += [_as_in_its_file(checker.model, a) for a in answers[:] if a.in_its_file]
    return answers, {info.name: skipped[info.name] for info in solvers if info.name in skipped}


def _as_in_its_file(model: Model[mpq], answer: Answer) -> Answer:
    """What a user gets who reads the solver's solution file, as PuLP and Pyomo do."""
    shown, own = answer.in_its_file or (), answer.result.values or ()
    moved = [abs(a - b) for a, b in zip(shown, own, strict=True)]
    cut = [j for j, v in enumerate(model.variables) if v.kind in INTEGRAL_KINDS and moved[j] >= 0.5]
    objective = float(objective_value(model, list(map(mpq, shown))))
    return answer._replace(
        setting=replace(answer.setting, name=f"{answer.setting.name}, as printed"),
        result=answer.result._replace(values=shown, objective=objective),
        printed=Printed(moved, cut_integers=tuple(cut)),
    )


def audit_answers(
    checker: Checker, answers: Sequence[Answer], solvers: Sequence[SolverInfo]
) -> Findings:
    """Judge `answers`, wherever they came from. `solvers` search for witnesses and test fixes."""
    solvers = [info for info in solvers if not info.unavailable]
    stated = [(answer.solver, answer.tolerances) for answer in answers]
    stated = stated or [(info.name, t) for info in solvers if (t := info.tolerances.get("default"))]
    checker = replace(checker, stated=tuple(tolerances for _, tolerances in loosest(stated)))
    runs, reference = checker.judge(answers)
    none: list[SmallM] = []
    findings = Findings(
        model=checker.model,
        runs=runs,
        reference=reference,
        gaps=checker.gaps,
        search=search_for_witnesses(checker, stated, reference, solvers),
        small_ms=checker.exactly(none, find_small_ms, reference, checker.seconds),
        fixes=[],
    )
    return with_fixes(checker, findings, stated, solvers)
