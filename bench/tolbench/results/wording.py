"""A row of cases.csv, in words."""

from math import isfinite

from tolbench.formatting import full, short
from tolbench.partition.split import Equal, Split
from tolbench.results.record import Record
from tolbench.runtime.releases import title_of
from tolbench.verdicts import Cause, Verdict

_REFUSALS = (Verdict.FALSE_INFEASIBLE, Verdict.SUBOPTIMAL)
_VERDICTS: dict[str, str] = {
    Verdict.MISCLASSIFIED: "The wrong consequence",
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
    """One sentence on what was asked, what came back, and why."""
    who = f"{title_of(record.solver)} ({record.setting})"
    if record.model:
        return f"On {record.model}, {who}: {record.message or record.verdict}"
    setup = describe_split(record.split, record.at or 0.0)
    if record.formulation != "closed" and not record.integer:
        setup += f", {_gap('ε', record.eps, record)}"
    if record.delta:
        setup += f", {_gap('δ', record.delta, record)}"
    link = "and" if record.verdict == Verdict.CORRECT else "but"
    return (
        f"With {setup} ({record.encoding}, {record.probe}), "
        f"{_target(record)} {_expectation(record)}, "
        f"{link} {who} {_outcome(record)}{_reason(record)}."
    )


def _target(record: Record) -> str:
    offset = (record.target or 0.0) - (record.at or 0.0)
    if not offset:
        return "x = a"
    sign = "+" if offset > 0 else "−"
    return f"x = a {sign} {abs(offset):.6g}"


def _expectation(record: Record) -> str:
    if record.verdict == Verdict.AMBIGUOUS:
        return f"means {record.intended}"
    if record.expected:
        return f"should trigger {record.expected}"
    return "should be infeasible"


def _gap(symbol: str, value: float | None, record: Record) -> str:
    return f"{symbol} = {short(value)} = {short((value or 0.0) / record.feas_tol)} τ"


def _outcome(record: Record) -> str:
    detail = f" ({record.message})" if record.message else ""
    outcomes: dict[str, str] = {
        Verdict.SOLVER_ERROR: f"gave no answer{detail}",
        Verdict.TIMEOUT: f"ran out of time{detail}",
        Verdict.CRASH: "crashed",
        Verdict.SUBOPTIMAL: f"moved x into {record.chosen} at a higher cost than the optimum",
        Verdict.AMBIGUOUS: f"chose {record.chosen}, which the formulation allows too",
    }
    if record.status == "infeasible":
        return "called the model infeasible"
    return outcomes.get(record.verdict, f"chose {record.chosen or 'no consequence'}")


def _reason(record: Record) -> str:
    if record.cause == Cause.ROUNDING:
        return ": the gap is lost when the numbers are rounded to doubles or dropped as too small"
    if record.verdict in _REFUSALS:
        return ": it missed an exactly feasible point, which no tolerance excuses"
    if record.cause == Cause.INTEGRALITY:
        return _integrality_reason(record)
    if record.cause == Cause.FEASIBILITY:
        return ": the rows it broke are within its feasibility tolerance"
    if record.cause == Cause.BEYOND_TOLERANCE:
        reason = ": its answer breaks its own tolerance"
        if (record.violation or 0) > 1:
            reason += f" by a factor of {short(record.violation)}"
        return reason
    return ""


def _integrality_reason(record: Record) -> str:
    """Names the integer variable that is furthest from a whole number."""
    distances = []
    for name, value in record.values.items():
        is_integer = name != "x" or record.integer
        if is_integer and isfinite(value):
            distances.append((abs(value - round(value)), name))
    distance, name = max(distances, default=(0.0, "y"))
    if not distance:
        return ": an integer that was only nearly whole let x cross the gap, and was then rounded"
    what = "a binary" if name[0] == "y" else name
    return f": {what} {short(distance)} from integral counted as integral and let x cross the gap"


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
