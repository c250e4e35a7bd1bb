"""Advice on a gap, in words."""

from tolbench.advice.findings import GapFindings, TriedRemedy
from tolbench.advice.remedies import Change, RemedyName
from tolbench.advice.search import Question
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
    return (term == "integrality" and _INTEGRALITY.get(encoding)) or _TERMS[term]


def advice_note(found: GapFindings) -> str:
    untested = found.question.untested
    lost = (
        f"it crashed or hung on the probe {listed(untested)}, which the live check left out"
        if untested
        else ""
    )
    return "; ".join(filter(None, [_gap_note(found), lost]))


def _gap_note(found: GapFindings) -> str:
    if found.safe is None and found.question.split.integer:
        if found.failure:
            return "the step of 1 is not safe: a probe failed at it"
        return f"the step of 1 is not safe: tolerance can move x by {short(found.bound)}"
    if found.safe is None:
        needed, room = found.question.widths(found.needed)[0], found.question.split.room
        return f"no ε is safe: it takes {short(needed)}, and the split has room for {short(room)}"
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
    return f"it would still take ε = {short(tried.change.question.widths(tried.gap)[0])}"


def constraint_lines(question: Question, gap: float) -> list[str]:
    core = build_core(
        question.formulation, question.encoding, question.split, *question.widths(gap)
    )
    model = core.model
    lines = [line for row in model.rows for line in row_lines(model, row)]
    lines += [line for guard in model.indicators for line in row_lines(model, guard.row, guard)]
    bounded = [v for v in model.variables if v.kind is not Kind.BINARY]
    sections = {
        "Subject To": lines,
        "Bounds": [f"{full(v.lower)} <= {v.name} <= {full(v.upper)}" for v in bounded],
        "Binaries": [" ".join(v.name for v in model.variables if v.kind is Kind.BINARY)],
        "Generals": [" ".join(v.name for v in model.variables if v.kind is Kind.INTEGER)],
    }
    return [
        line
        for title, body in sections.items()
        if body[0]
        for line in (title, *(f" {text}" for text in body))
    ]


def interval_lines(split: Split) -> list[str]:
    """What each binary means, such as `y2: 500 < x <= 2000`."""
    lines = []
    for k, (start, stop, open_start, open_stop) in enumerate(split.pieces, 1):
        low = f"{full(start)} {'<' if open_start else '<='} "
        high = f" {'<' if open_stop else '<='} {full(stop)}"
        lines.append(f"y{k}: x = {full(start)}" if start == stop else f"y{k}: {low}x{high}")
    return lines
