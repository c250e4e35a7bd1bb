"""What the check of a user's answer assumed, and what completing it changed, in words."""

from collections.abc import Iterator

from gmpy2 import mpq

from tolbench.audit.findings import Findings, Step
from tolbench.audit.held import UNKNOWN_SOLVER
from tolbench.audit.result_fields import Topic
from tolbench.audit.wording.remarks import Remark
from tolbench.formatting import counted, figure, short, some
from tolbench.inputs.solutions.solution import Solution
from tolbench.inputs.solutions.values import Values
from tolbench.runtime.releases import title_of
from tolbench_solvers import Status
from tolbench_solvers.model import INTEGRAL_KINDS


def assumptions(
    findings: Findings, solution: Solution, values: Values | None, own_tolerances: bool
) -> Iterator[Remark]:
    for sentence in _assumptions(findings, solution, values, own_tolerances):
        yield Remark(Topic.ASSUMED, sentence)
    if not (broken := findings.runs[0].excused):
        return
    lead = f"As they are given, its values break {broken.name} by {short(float(broken.violation))}."
    if broken.violation <= broken.noise:
        topic, why = (
            Topic.TOO_FEW_DIGITS,
            "Printing accounts for that, so the verdict is on the solver's own",
        )
    else:
        topic, why = (
            Topic.ASSUMED,
            "That is under 0.1% of the values around it, so it does not count",
        )
    yield Remark(topic, f"{lead} {why}; --completed writes exact values.", [broken.name])


def _assumptions(
    findings: Findings, solution: Solution, values: Values | None, own_tolerances: bool
) -> Iterator[str]:
    answer, variables = findings.runs[0].answer, findings.model.variables
    tolerances = answer.tolerances
    limits = f"{short(tolerances.row)} on rows and {short(tolerances.integrality)} on integers"
    if findings.wrong and answer.solver == UNKNOWN_SOLVER:
        yield (
            f"No solver is named, so the cause assumes {limits}; --solver or --params gives yours."
        )
    elif findings.wrong and not own_tolerances:
        yield (
            f"The cause assumes {title_of(answer.solver)}'s defaults, {limits}; --params gives "
            "yours."
        )
    if Step.PROOF in findings.left_out and answer.result.status is Status.OPTIMAL:
        yield (
            "A model of this size is not solved again for a better plan, unless --time-limit asks."
        )
    if not values:
        return
    if values.only_integers:
        yield "Only the integers are given, so only they are judged."
    if values.taken_as_zero:
        yield f"The {counted(values.taken_as_zero, 'variable')} that it leaves out count as 0."
    digits = values.digits
    if solution.digits is None and 0 < digits.decimals < 6:
        yield (
            f"Its fractions count as rounded to {digits.decimals} places; --strict takes them as "
            "exact."
        )
    cut = [
        v.name
        for v, by in zip(variables, values.uncertainty, strict=True)
        if by >= 1 and v.kind in INTEGRAL_KINDS
    ]
    if cut and not answer.printed.cut_integers:
        yield (
            f"It keeps only {digits.significant} digits of {some(cut)}, so the best integers that "
            "print the same were judged. Do not use the printed ones; --completed writes "
            "them whole."
        )


def completion_note(findings: Findings, out: object, was_written: bool) -> Remark:
    """It answers "may I just round?"."""
    (run,), variables = findings.runs, findings.model.variables
    if not was_written or not run.completion or run.completion.point is None:
        return Remark(
            Topic.COMPLETED, f"{out} was not written: the answer has no exact completion."
        )
    given, printing = (
        run.answer.result.values or (),
        run.answer.printed.values or [0.0] * len(variables),
    )
    moves = [
        (abs(exact - mpq(value)), v.name)
        for v, exact, value, by in zip(
            variables, run.completion.point, given, printing, strict=True
        )
        if v.kind not in INTEGRAL_KINDS
        and abs(float(exact) - value) > by + 1e-9 * max(1, abs(value))
    ]
    message = (
        f"{out} holds the best exact solution with these integers, which gives "
        f"{figure(run.completion.objective)}."
    )
    if not moves:
        return Remark(
            Topic.COMPLETED, f"{message} It only rounds them: no other value that is given moves."
        )
    most, name = max(moves)
    advice = " So rounding alone is not enough." * (not run.values_hold)
    return Remark(
        Topic.COMPLETED,
        f"{message} It moves {counted(len(moves), 'other value')}, {name} the most, by "
        f"{short(float(most))}.{advice}",
    )
