"""Advice on a gap, in words."""

from tolbench.advice.findings import GapFindings, TriedRemedy
from tolbench.advice.question import Question
from tolbench.advice.remedies import Change, RemedyName
from tolbench.formatting import full, listed, short
from tolbench.output.rows import row_lines
from tolbench.partition.core import build_core
from tolbench.partition.split import Split
from tolbench.results.wording import explain
from tolbench_solvers import Kind

_TERMS = {
    "rounding": "rounding and dropped coefficients",
    "rows": "the row tolerance on the rows that hold x",
    "indicator": "the slack that an active indicator row is allowed, whatever the bounds",
    "integrality": "the integrality tolerance times the distance from a to the bounds",
    "choice": "the slack in the sum of the binaries, which a multiplies",
    "surroundings": "the row tolerance on the other rows that fix x",
}
_INTEGRALITY = {
    "staged": "the integrality tolerance times the unit of k",
    "indicator": "the integrality tolerance on x itself",
}


CLOSED_HAS_NO_GAP = "closed has no gap, so x = a may trigger any consequence; use gap or band"


def describe_term(term: str, encoding: str) -> str:
    if term == "integrality" and encoding in _INTEGRALITY:
        return _INTEGRALITY[encoding]
    return _TERMS[term]


def advice_note(found: GapFindings) -> str:
    notes = []
    if note := _gap_note(found):
        notes.append(note)
    if untested := found.question.untested:
        notes.append(
            f"it crashed or hung on the probe {listed(untested)}, which the live check left out"
        )
    return "; ".join(notes)


def _gap_note(found: GapFindings) -> str:
    if found.safe is None and found.question.split.integer:
        if found.failure:
            return "the step of 1 is not safe: a probe failed at it"
        return f"the step of 1 is not safe: tolerance can move x by {short(found.bound)}"
    if found.safe is None:
        needed, _ = found.question.widths(found.needed)
        room = found.question.split.room
        return f"no ε is safe: it takes {short(needed)}, and the split has room for {short(room)}"
    if found.needed > found.bound:
        return "it failed above the derived bound, so this gap is measured, not derived"
    return ""


def assessment_note(found: GapFindings) -> str:
    if (assessment := found.assessment) is None:
        return ""
    subject = f"ε = {full(assessment.eps)}"
    if assessment.failure:
        return f"{subject} is not safe. {explain(assessment.failure)}"
    if not assessment.covered:
        return f"{subject} is not safe: no probe failed at it, but the tolerances allow it."
    if found.question.formulation == "band":
        return f"{subject} is safe with δ = {full(assessment.gap)}."
    return f"{subject} is safe."


def describe_change(change: Change) -> str:
    split = change.question.split
    shift = f"{'−' if change.shift > 0 else '+'} {full(abs(change.shift))}"
    return {
        RemedyName.TIGHTER_BOUNDS: (
            f"tighten the bounds tenfold, to [{full(split.lower)}, {full(split.upper)}]"
        ),
        RemedyName.STAGED: "use the staged encoding (--encoding staged)",
        RemedyName.CENTERED: "use the centered encoding",
        RemedyName.INDICATOR: "use indicators",
        RemedyName.SHIFT: f"make x {shift} the variable",
        RemedyName.TIGHTER_TOLERANCES: f"set both tolerances to {short(change.setting.feas_tol)}",
    }[change.name]


def remedy_note(tried: TriedRemedy) -> str:
    if tried.failure:
        return f"the re-run failed. {explain(tried.failure)}"
    if tried.gap is None or tried.confirmed:
        return tried.unsupported
    if tried.change.question.split.integer:
        return f"tolerance could still move x by {short(tried.gap)}"
    eps, _ = tried.change.question.widths(tried.gap)
    return f"it would still take ε = {short(eps)}"


def constraint_lines(question: Question, gap: float) -> list[str]:
    """The split's rows and variables at this gap, as sections of an LP file."""
    eps, delta = question.widths(gap)
    model = build_core(
        question.formulation, question.encoding, question.split, eps=eps, delta=delta
    ).model
    lines = ["Subject To"]
    for row in model.rows:
        lines += [f" {line}" for line in row_lines(model, row)]
    for indicator in model.indicators:
        lines += [f" {line}" for line in row_lines(model, indicator.row, indicator)]
    lines.append("Bounds")
    for variable in model.variables:
        if variable.kind is not Kind.BINARY:
            lines.append(f" {full(variable.lower)} <= {variable.name} <= {full(variable.upper)}")
    for title, kind in (("Binaries", Kind.BINARY), ("Generals", Kind.INTEGER)):
        names = [variable.name for variable in model.variables if variable.kind is kind]
        if names:
            lines += [title, " " + " ".join(names)]
    return lines


def interval_lines(split: Split) -> list[str]:
    """What each binary means, such as `y2: 500 < x <= 2000`."""
    lines = []
    for k, (start, stop, open_start, open_stop) in enumerate(split.pieces, 1):
        if start == stop:
            lines.append(f"y{k}: x = {full(start)}")
            continue
        left = "<" if open_start else "<="
        right = "<" if open_stop else "<="
        lines.append(f"y{k}: {full(start)} {left} x {right} {full(stop)}")
    return lines
