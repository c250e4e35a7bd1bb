"""Why a model is infeasible, in words."""

from collections.abc import Iterator

from gmpy2 import mpq

from tolbench.audit.findings import Bound, ConflictReason, Findings, Infeasibility
from tolbench.audit.infeasible.subset import parts_at
from tolbench.audit.result_fields import ConflictSet, Topic
from tolbench.audit.thresholds import VISIBLE_VIOLATION
from tolbench.audit.wording.remarks import Remark
from tolbench.exact.rationals import as_double
from tolbench.formatting import figure, short, some
from tolbench.output.rows import row_lines
from tolbench_solvers import Model


def conflict_set(findings: Findings) -> ConflictSet | None:
    model, found = findings.model, findings.infeasibility
    if found is None:
        return None
    rows, indicators, sets = parts_at(model, found.rows)
    constraints = [line for row in rows for line in row_lines(model, row)]
    constraints += [line for i in indicators for line in row_lines(model, i.row, i)]
    constraints += [f"{sos.name}: SOS{sos.order}" for sos in sets]
    return ConflictSet(
        rows=[row.name for row in (*rows, *(i.row for i in indicators))] + [s.name for s in sets],
        bounds=[_bound(model, bound) for bound in found.bounds],
        is_minimal=found.is_minimal,
        reason=str(found.reason),
        amount=as_double(found.amount),
        advice=_advice(found),
        constraints=constraints,
    )


def conflict_notes(findings: Findings, conflict: ConflictSet | None) -> Iterator[Remark]:
    found = findings.infeasibility
    if found is None or conflict is None:
        return
    sentences = [f"As written, {some([*conflict.rows, *conflict.bounds], 6)} cannot all hold."]
    if len(conflict.rows) + len(conflict.bounds) == 1:
        sentences = [f"As written, {some(conflict.rows)} cannot hold."]
    if conflict.amount is not None:
        sentences.append(f"The least total violation is {short(conflict.amount)}.")
    sentences += _reason(found)
    if not found.is_minimal:
        sentences.append("There was no time to show that each of them is needed.")
    if found.loosenings and not found.is_the_only_one and not found.raised_m:
        sentences.append("The model may have other conflicts too.")
    yield Remark(Topic.INFEASIBLE, " ".join(sentences), conflict.rows)


def _bound(model: Model[mpq], bound: Bound) -> str:
    name, lower, upper, _ = model.variables[bound.column]
    return f"{name} <= {figure(upper)}" if bound.sign > 0 else f"{name} >= {figure(lower)}"


def _reason(found: Infeasibility) -> Iterator[str]:
    if found.reason is ConflictReason.ROUNDED_DATA:
        yield "That comes only from the last digits of numbers that a program rounded."
    elif found.reason is ConflictReason.BELOW_TOLERANCE:
        yield (
            f"That is smaller than the {short(found.allowance)} that a solver's tolerances allow "
            "there, so solvers may disagree."
        )
    elif raised := found.raised_m:
        yield (
            f"M = {figure(raised.m)} in {some(raised.rows)} is too small, unless it is a real "
            f"limit: with {figure(raised.enough)}, the model is feasible."
        )
        yield "The optimum may need more."


def _advice(found: Infeasibility) -> str:
    if raised := found.raised_m:
        m, enough = figure(raised.m), figure(raised.enough)
        others = " and the rows like it" if len(raised.rows) > 1 else ""
        return f"raise M from {m} to {enough} or more in {raised.rows[0]}{others}."
    is_slight = found.reason or (found.amount is not None and found.amount <= VISIBLE_VIOLATION)
    if is_slight and found.loosenings:
        return f"loosen {some([f'{name} to {_plain(to)}' for name, to in found.loosenings], 2)}."
    return "correct or loosen one of them; they are written out below."


def _plain(limit: mpq) -> str:
    """Every digit counts here, since the conflict may lie in the last."""
    return figure(limit) if mpq(figure(limit)) == limit else repr(float(limit))
