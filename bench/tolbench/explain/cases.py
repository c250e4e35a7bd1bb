"""A row of cases.csv, in words."""

from tolbench.formatting import full, short
from tolbench.partition.intervals import Domain
from tolbench.results.record import Record
from tolbench.verdicts import Cause, Verdict

_REFUSALS = (Verdict.FALSE_INFEASIBLE, Verdict.SUBOPTIMAL)


def describe_domain(domain: Domain) -> str:
    return f"[{full(domain.lower)}, {full(domain.upper)}], a = {full(domain.at)}"


def explain(record: Record) -> str:
    """One sentence on what was asked, what came back, and why."""
    who = f"{record.solver} ({record.setting})"
    if record.model:
        return f"On {record.model}, {who}: {record.message or record.verdict}"
    gaps = "" if record.formulation == "closed" else f", {_gap('ε', record.eps, record)}"
    if record.delta:
        gaps += f", {_gap('δ', record.delta, record)}"
    offset = (record.target or 0.0) - (record.at or 0.0)
    x = f"x = a {'+' if offset > 0 else '−'} {abs(offset):.6g}" if offset else "x = a"
    if record.verdict == Verdict.AMBIGUOUS:
        due = f"means {record.intended}"
    else:
        due = f"should trigger {record.expected}" if record.expected else "should be infeasible"
    link = "and" if record.verdict == Verdict.CORRECT else "but"
    return (
        f"With x in {describe_domain(record.domain)}{gaps} ({record.encoding}, {record.probe}), "
        f"{x} {due}, "
        f"{link} {who} {_outcome(record)}{_reason(record)}."
    )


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
        ys = [y for y in (record.y1, record.y2, record.y3) if y is not None]
        off = max((abs(y - round(y)) for y in ys), default=0.0)
        return f": a binary {short(off)} from integral counted as integral and let x cross the gap"
    if record.cause == Cause.FEASIBILITY:
        return ": the rows it broke are within its feasibility tolerance"
    if record.cause == Cause.BEYOND_TOLERANCE:
        by = f" by a factor of {short(record.violation)}" if (record.violation or 0) > 1 else ""
        return f": its answer breaks its own tolerance{by}"
    return ""
