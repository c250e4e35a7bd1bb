"""What an audit or a check assumed, and what completing an answer changed, in words."""

from collections.abc import Iterator, Mapping, Sequence

from gmpy2 import mpq

from tolbench.audit.findings import Findings, Step
from tolbench.audit.given_answer import UNKNOWN_SOLVER
from tolbench.audit.result_fields import Topic
from tolbench.audit.wording.remarks import Remark
from tolbench.exact.points import Point
from tolbench.exact.residuals import Residual
from tolbench.formatting import counted, figure, short, some
from tolbench.inputs.given import GivenModel
from tolbench.inputs.solutions.solution import Solution
from tolbench.inputs.solutions.values import Values
from tolbench.runtime.releases import title_of
from tolbench.verdicts import Verdict
from tolbench_solvers import Status
from tolbench_solvers.model import INTEGRAL_KINDS

_MOST_MISSPELT = 3
_NOTABLE_MOVE = 1e-9
"""A value that completion moves by less than this share of itself is said not to move."""


def audit_assumptions(given: GivenModel, left_out: Sequence[str]) -> Iterator[Remark]:
    """`left_out` are the user's parameters that the audit did not apply."""
    if left_out:
        message = (
            "tolbench sets limits, gaps, threads and output itself, so it left out "
            f"{some(left_out)}."
        )
        yield Remark(Topic.ASSUMED, message)
    if given.library and given.library.caveat:
        yield Remark(Topic.ASSUMED, given.library.caveat)


def check_assumptions(
    findings: Findings, solution: Solution, values: Values | None, *, own_tolerances: bool
) -> Iterator[Remark]:
    sentences = [*solution.notes, *_on_the_solver(findings, own_tolerances)]
    if values:
        sentences += _on_the_values(findings, solution, values)
    for sentence in sentences:
        yield Remark(Topic.ASSUMED, sentence)
    if excused := findings.runs[0].excused:
        yield _excused(excused)


def parameter_notes(unused: Mapping[str, str]) -> Iterator[Remark]:
    """`unused` gives each name with the tolerance or gap that it may be a misspelling of."""
    for name, meant in [pair for pair in unused.items() if pair[1]][:_MOST_MISSPELT]:
        message = f"The parameter {name[:60]} was not used; did you mean {meant}?"
        yield Remark(Topic.LIKELY_MISTAKE, message)
    if others := [name[:60] for name, meant in unused.items() if not meant]:
        message = f"Only tolerances and gaps bear on a check, so it did not use {some(others)}."
        yield Remark(Topic.ASSUMED, message)


NO_SENSE = Remark(
    Topic.LIKELY_MISTAKE,
    "This MPS file states no sense, so it is minimised, but the answer is best for a maximisation. "
    "It is not held to be optimal. If a maximum is meant, add the line OBJSENSE MAX before ROWS.",
)


def _excused(residual: Residual) -> Remark:
    if residual.violation <= residual.noise:
        topic = Topic.TOO_FEW_DIGITS
        why = "Printing accounts for that, so the verdict is on the solver's own"
    else:
        topic = Topic.ASSUMED
        why = "That is under 0.1% of the values around it, so it does not count"
    amount = short(float(residual.violation))
    lead = f"As they are given, its values violate {residual.name} by {amount}."
    return Remark(topic, f"{lead} {why}; --completed writes exact values.", [residual.name])


def _on_the_solver(findings: Findings, own_tolerances: bool) -> Iterator[str]:
    answer = findings.runs[0].answer
    tolerances = answer.tolerances
    limits = f"{short(tolerances.row)} on rows and {short(tolerances.integrality)} on integers"
    if findings.wrong and answer.solver == UNKNOWN_SOLVER:
        yield (
            f"No solver is named, so the cause assumes {limits}; --solver or --params gives yours."
        )
    elif findings.wrong and not own_tolerances:
        solver = title_of(answer.solver)
        yield f"The cause assumes {solver}'s defaults, {limits}; --params gives yours."
    if findings.runs[0].judgement.verdict in (Verdict.SUBOPTIMAL, Verdict.FALSE_INFEASIBLE):
        yield (
            "If a callback added constraints that the model does not hold, say so with "
            "--lazy-constraints."
        )
    is_unproven = Step.PROOF in findings.left_out and not findings.reference.is_decided
    if is_unproven and answer.result.status is Status.OPTIMAL:
        yield (
            "A model of this size is not solved again for a better plan, unless --time-limit asks."
        )


def _on_the_values(findings: Findings, solution: Solution, values: Values) -> Iterator[str]:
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
        variable.name
        for variable, error in zip(findings.model.variables, values.uncertainty, strict=True)
        if error >= 1 and variable.kind in INTEGRAL_KINDS
    ]
    were_restored = not findings.runs[0].answer.printed.cut_integers
    if cut and were_restored:
        yield (
            f"It keeps only {digits.significant} digits of {some(cut)}, so the best integers that "
            "print the same were judged. Do not use the printed ones; --completed writes "
            "them whole."
        )


def completion_note(findings: Findings, out: object) -> Remark:
    """It answers "may I just round?"."""
    (run,) = findings.runs
    completion = run.completion
    if completion is None or completion.objective is None or completion.point is None:
        message = f"{out} was not written: the answer has no exact completion."
        return Remark(Topic.COMPLETED, message)
    message = (
        f"{out} holds the best exact solution with these integers, which gives "
        f"{figure(completion.objective)}."
    )
    if moves := _moves(findings, completion.point):
        most, name = max(moves)
        count = counted(len(moves), "other value")
        message += f" It moves {count}, {name} the most, by {short(float(most))}."
        if not run.values_hold:
            message += " So rounding alone is not enough."
    else:
        message += " It only rounds them: no other value that is given moves."
    return Remark(Topic.COMPLETED, message)


def _moves(findings: Findings, completed: Point) -> list[tuple[mpq, str]]:
    """How far each continuous variable moves, where that is more than printing explains."""
    variables = findings.model.variables
    answer = findings.runs[0].answer
    printing = answer.printed.values or [0.0] * len(variables)
    moves = []
    for variable, exact, given, error in zip(
        variables, completed, answer.result.values or (), printing, strict=True
    ):
        allowed = error + _NOTABLE_MOVE * max(1, abs(given))
        if variable.kind not in INTEGRAL_KINDS and abs(float(exact) - given) > allowed:
            moves.append((abs(exact - mpq(given)), variable.name))
    return moves
