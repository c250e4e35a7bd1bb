"""Where in the model a wrong answer went wrong: the fact first, and then the numbers."""

from collections.abc import Iterator
from math import isclose

from gmpy2 import mpq

from tolbench.audit.alike import alike
from tolbench.audit.findings import Crossing, Judged, LargeM, SwitchValue, Violation
from tolbench.audit.given_answer import UNKNOWN_SOLVER
from tolbench.audit.wording.splits import condition_of, subject_of
from tolbench.exact.residuals import Requirement, Residual
from tolbench.formatting import figure, listed, short, some
from tolbench.runtime.releases import title_of
from tolbench.runtime.solve import Answer
from tolbench_solvers import Model

MOST_NAMED = 3
_MOST_EXPLAINED = 2
_NEARLY_ALL = 0.9
"""A fraction that accounts for this share of a violation is said to account for all of it."""
_LEAST_M = 100
"""A binary's coefficient is called M from here up."""


def solver_of(answer: Answer) -> str:
    return "The solver" if answer.solver == UNKNOWN_SOLVER else title_of(answer.solver)


def details(model: Model[mpq], run: Judged, *, returned: str = "returned") -> Iterator[str]:
    """Of rows that differ only in their numbering, one is explained."""
    answer = run.answer
    explained = [group[0] for group in alike(run.violations, lambda v: v.name)][:_MOST_EXPLAINED]
    for violation in explained:
        yield from _violation(violation, answer, returned)
    if others := [v.name for v in run.violations if v not in explained]:
        yield f"It also violates {some(others)}."
    needed = [c.name for c in run.conflicts if c.name not in {v.name for v in explained}]
    if needed and not any(violation.switch for violation in run.violations):
        which = "those violations" if len(run.violations) > 1 else "that violation"
        yield f"Without {which}, {some(needed)} could not hold."
    if run.unexplained and not _is_told(run.unexplained, explained):
        yield _unexplained(run.unexplained)
    if run.crossings:
        yield _crossing(model, run.crossings[0])
    for row, variable, a in run.tiny_terms[:MOST_NAMED]:
        if abs(a) <= answer.tolerances.drop:
            fate = "is dropped as too small"
        else:
            fate = "is so small that tolerance hides it"
        yield f"In {row}, the coefficient {short(float(abs(a)))} of {variable} {fate}."
    if run.large_m:
        yield from _large_m(run.large_m, answer)


def _violation(v: Violation, answer: Answer, returned: str) -> Iterator[str]:
    if v.kind is Requirement.INTEGRALITY:
        yield f"{v.name} should be whole, and is {short(v.amount)} from it."
    elif v.kind is Requirement.SOS:
        yield f"The SOS {v.name} has a member at {short(v.amount)} that should be 0."
    elif v.kind is Requirement.SEMI:
        yield f"{v.name} should be 0 or within its bounds, and misses by {short(v.amount)}."
        yield "The solver switches it with a binary, and its upper bound acts as a big M."
    elif v.switch and v.switch.fraction and (v.switch.leaks or v.amount > v.tolerance):
        yield from _leak(v, v.switch, answer, returned)
    else:
        switch = [(v.switch.name, float(v.switch.rounded))] if v.switch else []
        yield f"{_fact(v)}{_at([*v.values, *switch])}."
        yield _allowance(v, answer)


def _fact(v: Violation) -> str:
    what = "The" if v.kind is Requirement.BOUND else "Constraint"
    return f"{what} {v.name} is violated by {v.amount:.6g}"


def _at(values: list[tuple[str, float]]) -> str:
    return f", at {listed([f'{name} = {value:.9g}' for name, value in values])}" if values else ""


def _leak(v: Violation, switch: SwitchValue, answer: Answer, returned: str) -> Iterator[str]:
    solver, tolerance = solver_of(answer), answer.tolerances.integrality
    yield f"{_fact(v)} once {switch.name} is rounded to {switch.rounded}."
    carried = switch.fraction * switch.coefficient
    if switch.was_rounded:
        yield (
            f"{switch.name} looks whole, but may have been rounded from within the integrality "
            f"tolerance ({short(tolerance)})."
        )
        carried = v.hidden
    else:
        side = "within" if switch.fraction <= tolerance * (1 + 1e-6) else "beyond"
        value = short(switch.value)
        if switch.rounded:
            sign = "-" if switch.value < switch.rounded else "+"
            value = f"{switch.rounded} {sign} {short(switch.fraction)}"
        yield (
            f"{solver} {returned} {switch.name} = {value}, {side} its integrality tolerance "
            f"({short(tolerance)})."
        )
    is_m = switch.is_binary and switch.coefficient >= _LEAST_M
    lead = f"With {'M =' if is_m else 'a coefficient of'} {switch.coefficient:.9g}, that allows"
    if carried < _NEARLY_ALL * v.amount:
        yield f"{lead} {short(carried)} of it{_at(list(v.values))}."
        yield f"On this row, the feasibility tolerance allows {short(v.tolerance)} more."
    elif len(v.values) == 1 and isclose(abs(v.values[0][1]), v.amount, rel_tol=1e-6):
        yield f"{lead} {v.values[0][0]} = {v.values[0][1]:.6g}."
    else:
        yield f"{lead} the violation{_at(list(v.values))}."


def _allowance(v: Violation, answer: Answer) -> str:
    solver, stated = solver_of(answer), answer.tolerances.row
    only = "only " if v.amount > v.tolerance + v.hidden else ""
    if v.hidden > v.tolerance:
        return (
            f"Even with fractions that were rounded away, the tolerances allow {only}"
            f"{short(v.tolerance + v.hidden)} here."
        )
    if v.kind is Requirement.INDICATOR:
        return f"{solver}'s tolerances allow {only}{short(v.tolerance)} on an indicator."
    if v.tolerance > 1.01 * stated:
        return (
            f"{solver}'s feasibility tolerance ({short(stated)}) is relative, and allows "
            f"{only}{short(v.tolerance)} here."
        )
    return f"{solver}'s feasibility tolerance allows {only}{short(v.tolerance)}."


def _is_told(residual: Residual, explained: list[Violation]) -> bool:
    names = {v.name.removeprefix("bound of ") for v in explained}
    names.update(v.switch.name for v in explained if v.switch and v.switch.fraction)
    return residual.name in names


def _unexplained(residual: Residual) -> str:
    what = {
        Requirement.BOUND: f"The bound of {residual.name}",
        Requirement.INTEGRALITY: f"The integrality of {residual.name}",
    }.get(residual.kind, f"Constraint {residual.name}")
    allowed = short(float(residual.tolerance + residual.hidden))
    return f"{what} is violated by {float(residual.violation):.6g}, where {allowed} is allowed."


def _crossing(model: Model[mpq], crossing: Crossing) -> str:
    subject = subject_of(model, crossing.gap)
    claimed = crossing.claimed
    sense = "<=" if crossing.claims_left else ">="
    return (
        f"{condition_of(model, claimed)} means {subject} {sense} {figure(claimed.end)}, but "
        f"{subject} = {crossing.value:.9g} lies in another interval."
    )


def _large_m(large: LargeM, answer: Answer) -> Iterator[str]:
    tolerance = answer.tolerances.integrality
    yield f"In {large.row}, M = {large.coefficient:.9g} on {large.variable} is too large."
    yield (
        f"M times the integrality tolerance ({short(tolerance)}) is "
        f"{short(large.coefficient * tolerance)}, which reaches the step of {short(large.amount)} "
        f"that {large.variable} decides."
    )
    yield "So the solver can take a fraction for whole, and discard the branch with the solution."
