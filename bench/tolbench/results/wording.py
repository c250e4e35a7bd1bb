"""A row of cases.csv, in words."""

from math import isfinite

from tolbench.formatting import full, short
from tolbench.partition.intervals import read_consequence
from tolbench.partition.split import Equal, Split
from tolbench.results.record import CLEARLY_BEYOND, Record
from tolbench.runtime.releases import title_of
from tolbench.verdicts import Cause, Verdict

_REFUSALS = (Verdict.FALSE_INFEASIBLE, Verdict.SUBOPTIMAL)
_VERDICTS: dict[str, str] = {
    Verdict.MISCLASSIFIED: "The wrong branch",
    Verdict.SUBOPTIMAL: "A missed optimum",
    Verdict.FALSE_FEASIBLE: "An infeasible point accepted",
    Verdict.FALSE_INFEASIBLE: "A feasible model refused",
    Verdict.SOLVER_ERROR: "An error in the solver",
    Verdict.TIMEOUT: "A time-out",
    Verdict.CRASH: "A crash",
}
_CAUSES: dict[str, str] = {
    Cause.ROUNDING: ", through rounded or dropped numbers",
    Cause.FEASIBILITY: ", through the row tolerance",
    Cause.INTEGRALITY: ", through the integrality tolerance",
    Cause.OPTIMALITY: ", through the optimality tolerance",
    Cause.BEYOND_TOLERANCE: ", which no tolerance explains",
}


def describe_split(split: Split, at: float) -> str:
    x = "an integer x" if split.integer else "x"
    text = f"{x} in [{full(split.lower)}, {full(split.upper)}], a = {full(at)}"
    if len(split.breakpoints) > 1:
        text += f" among {len(split.breakpoints)} breakpoints"
    if split.equal == Equal.BELOW:
        text += ", x ≤ a against x > a"
    elif split.equal != Equal.OWN:
        text += ", x < a against x ≥ a"
    return text


def explain(record: Record) -> str:
    """What was asked, what came back, and why."""
    if record.model:
        return explain_plainly(record)
    names = f"The encoding is {record.encoding}, and the probe {record.probe}."
    return f"{explain_plainly(record)} {names}"


def explain_plainly(record: Record) -> str:
    """The same, without the names of our own that a first-time reader has not met."""
    who = f"{title_of(record.solver)} ({setting_name(record.setting)})"
    if record.model:
        return f"On {record.model}, {who}: {record.message or record.verdict}"
    setup = describe_split(record.split, record.at or 0.0)
    if record.formulation != "closed" and not record.integer:
        setup += f", {_gap('ε', record.eps, record)}"
    if record.delta:
        setup += f", {_gap('δ', record.delta, record)}"
    sentences = [
        f"Take {setup}.",
        f"The model holds x at {_target(record)}, {_expectation(record)}.",
        f"{who} {_outcome(record)}.",
        _reason(record),
    ]
    return " ".join(filter(None, sentences))


def setting_name(setting: str) -> str:
    return {"default": "default settings", "no-presolve": "presolve off"}.get(setting, setting)


def branch_name(split: Split, interval: int, at: float) -> str:
    """An interval by where it lies from the breakpoint `at`, if it touches that."""
    piece = split.pieces[interval]
    if piece.start == piece.stop:
        return "x = a" if piece.start == at else f"x = {full(piece.start)}"
    if interval not in split.around(at).intervals:
        return f"x from {full(piece.start)} to {full(piece.stop)}"
    if piece.start < at:
        return "x ≤ a" if piece.holds(at) else "x < a"
    return "x ≥ a" if piece.holds(at) else "x > a"


def _branches(record: Record, consequences: str) -> str:
    """`cases.csv` has them as C1, or as C1|C2 for several."""
    split, at = record.split, record.at or 0.0
    names = []
    for consequence in consequences.split("|"):
        k = read_consequence(consequence)
        is_known = k in range(len(split.pieces)) and at in split.breakpoints
        names.append(branch_name(split, k, at) if k is not None and is_known else consequence)
    return " and ".join(names)


def _target(record: Record) -> str:
    offset = (record.target or 0.0) - (record.at or 0.0)
    if not offset:
        return "a"
    sign = "+" if offset > 0 else "−"
    return f"a {sign} {abs(offset):.4g}"


def _expectation(record: Record) -> str:
    if record.verdict == Verdict.AMBIGUOUS:
        return f"so the branch that is meant is {_branches(record, record.intended)}"
    if record.expected:
        return f"so the right branch is {_branches(record, record.expected)}"
    return "inside a gap, so it is infeasible"


def _gap(symbol: str, value: float | None, record: Record) -> str:
    return f"{symbol} = {short(value)} = {short((value or 0.0) / record.feas_tol)} τ"


def _outcome(record: Record) -> str:
    detail = f" ({record.message})" if record.message else ""
    chosen = _branches(record, record.chosen) or "no branch"
    outcomes: dict[str, str] = {
        Verdict.SOLVER_ERROR: f"gave no answer{detail}",
        Verdict.TIMEOUT: f"ran out of time{detail}",
        Verdict.CRASH: "crashed",
        Verdict.SUBOPTIMAL: f"moved to {chosen}, at a higher cost than the optimum",
        Verdict.AMBIGUOUS: f"chose {chosen}, which the formulation allows too",
    }
    if record.status == "infeasible":
        return "called the model infeasible"
    return outcomes.get(record.verdict, f"chose {chosen}")


def _reason(record: Record) -> str:
    if record.cause == Cause.ROUNDING:
        return "The gap is lost when the numbers are rounded to doubles, or dropped as too small."
    if record.verdict in _REFUSALS:
        return "It missed an exactly feasible point, which no tolerance excuses."
    if record.cause == Cause.INTEGRALITY:
        return _integrality_reason(record)
    if record.cause == Cause.FEASIBILITY:
        return "The rows that it violated are within its feasibility tolerance."
    if record.cause != Cause.BEYOND_TOLERANCE:
        return ""
    violation = record.violation or 0.0
    if violation >= CLEARLY_BEYOND:
        return f"Its answer violates a row by {short(violation)} times its own tolerance."
    if violation > 1:
        return "This is on the edge: it violates a row by less than twice its own tolerance."
    return "Its own tolerance does not explain that."


def _integrality_reason(record: Record) -> str:
    """Names the integer variable that is furthest from a whole number."""
    distances = []
    for name, value in record.values.items():
        is_integer = name != "x" or record.integer
        if is_integer and isfinite(value):
            distances.append((abs(value - round(value)), name))
    distance, name = max(distances, default=(0.0, "y"))
    if not distance:
        return "An integer that was only nearly whole let x cross the gap, and was then rounded."
    what = "A binary" if name[0] == "y" else f"The integer {name}"
    return f"{what} was off by {short(distance)}, which counts as whole and let x cross the gap."


def name_failure(record: Record) -> str:
    """A heading for failures like this one."""
    if record.model and record.verdict == Verdict.MISCLASSIFIED:
        heading = "A wrong answer"
    else:
        heading = _VERDICTS.get(record.verdict, record.verdict)
    heading += _CAUSES.get(record.cause, "")
    if record.model:
        heading += f", on {record.model}"
    return heading


def name_fault(kind: str) -> str:
    """A heading for the finds of one kind, in a hunt of models."""
    more = {
        "violated_row": "A violated row or bound",
        "false_unbounded": "A bounded model called unbounded",
    }
    return (_VERDICTS | more).get(kind, kind)
