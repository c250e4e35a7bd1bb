"""Advice on a gap, in words."""

from tolbench.advice.findings import GapFindings, TriedRemedy
from tolbench.advice.remedies import Change, RemedyName
from tolbench.advice.search import Question
from tolbench.explain.cases import explain
from tolbench.explain.rows import row_lines
from tolbench.formatting import full, short
from tolbench.partition.case import build_core

TERMS = {
    "rounding": "rounding and dropped coefficients",
    "rows": "the row tolerance on the rows that hold x",
    "integrality": "the integrality tolerance times the distance from a to the bounds",
    "choice": "the slack in y1 + y2 + y3 = 1, which a multiplies",
    "surroundings": "the row tolerance on the other rows that fix x",
}


CLOSED_HAS_NO_GAP = "closed has no gap, so x = a may trigger any consequence; use gap or band"


def advice_note(found: GapFindings) -> str:
    if found.safe is None:
        needed, room = found.question.widths(found.needed)[0], found.question.domain.room
        return f"no ε is safe: it takes {short(needed)}, and a has room for {short(room)}"
    measured = found.needed > found.bound
    return "it failed above the derived bound, so this gap is measured, not derived" * measured


def assessment_note(found: GapFindings) -> str:
    if (assessment := found.assessment) is None:
        return ""
    subject = f"ε = {full(assessment.eps)}"
    if assessment.failure:
        return f"{subject} is not safe. {explain(assessment.failure)}"
    if not assessment.covered:
        return f"{subject} is not safe: no probe failed at it, but the tolerances allow it."
    is_band = found.question.formulation == "band"
    return f"{subject} is safe{f' with δ = {full(assessment.gap)}' * is_band}."


def describe_change(change: Change) -> str:
    domain = change.question.domain
    return {
        RemedyName.TIGHTER_BOUNDS: (
            f"tighten the bounds tenfold, to [{full(domain.lower)}, {full(domain.upper)}]"
        ),
        RemedyName.CENTERED: "use the centered encoding",
        RemedyName.INDICATOR: "use indicators",
        RemedyName.SHIFT: "make x − a the variable, so that a = 0",
        RemedyName.TIGHTER_TOLERANCES: f"set both tolerances to {short(change.setting.feas_tol)}",
    }[change.name]


def remedy_note(tried: TriedRemedy) -> str:
    if tried.failure:
        return f"the re-run failed. {explain(tried.failure)}"
    if tried.gap is None or tried.confirmed:
        return tried.unsupported
    return f"it would still take ε = {short(tried.change.question.widths(tried.gap)[0])}"


def constraint_lines(question: Question, gap: float) -> list[str]:
    domain = question.domain
    core = build_core(question.formulation, question.encoding, domain, *question.widths(gap))
    model = core.model
    lines = [line for row in model.rows for line in row_lines(model, row)]
    lines += [line for guard in model.indicators for line in row_lines(model, guard.row, guard)]
    return [
        "Subject To",
        *(f" {line}" for line in lines),
        "Bounds",
        f" {full(domain.lower)} <= x <= {full(domain.upper)}",
        "Binaries",
        f" {' '.join(core.binaries.names)}",
    ]
