"""An audit's warnings and notes, in words. Like rows share a line."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from gmpy2 import mpq

from tolbench.audit.findings import Findings, Gap, Judged, Step
from tolbench.audit.result_fields import Topic
from tolbench.audit.wording.answers import MOST_NAMED, details, subject_of
from tolbench.exact.points import all_rows, common_step
from tolbench.exact.result import ExactStatus
from tolbench.formatting import counted, figure, listed, short, some
from tolbench.iterables import distinct
from tolbench.runtime.releases import title_of
from tolbench.verdicts import Cause, Exposure, Verdict
from tolbench_solvers import Model, Status

T = TypeVar("T")
_NUMBERING = re.compile(r"\[.*\]|\(.*\)|\d+")


class Remark(NamedTuple):
    topic: Topic
    message: str
    rows: Sequence[str] = ()


def alike(items: Iterable[T], name: Callable[[T], str]) -> list[list[T]]:
    groups: dict[str, list[T]] = {}
    for item in items:
        groups.setdefault(_NUMBERING.sub("", name(item)), []).append(item)
    return list(groups.values())


def warnings_of(findings: Findings) -> Iterator[Remark]:
    model = findings.model
    told = {violation.name for run in findings.wrong for violation in run.violations}
    is_known = any(run.judgement.cause is not Cause.BEYOND_TOLERANCE for run in findings.wrong)
    for witness in findings.search.witnesses:
        fresh = [violation for violation in witness.violations if violation.name not in told]
        if is_known:
            # Only a leak through a further row adds to what has been said.
            fresh = [v for v in fresh if v.switch and v.switch.leaks and not witness.crossings]
        told |= {violation.name for violation in fresh}
        if fresh or not is_known:
            is_known = True
            firsts = tuple(group[0] for group in alike(fresh, lambda violation: violation.name))
            yield _exposed(
                model, witness._replace(violations=firsts[:MOST_NAMED]), [v.name for v in fresh]
            )
    for group in alike(findings.unsafe_gaps, lambda gap: subject_of(model, gap)):
        yield _unsafe(model, group)


def _exposed(model: Model[mpq], witness: Judged, rows: list[str]) -> Remark:
    outcome = {
        Verdict.IMPOSSIBLE: "a plan that is exactly infeasible",
        Verdict.WRONG_VALUES: "wrong values",
    }.get(witness.judgement.verdict)
    if outcome is None:
        cost = witness.completion.objective if witness.completion else None
        outcome = f"a plan that really gives {figure(cost)}"
    reported = f"{witness.answer.result.objective or 0.0:.9g}"
    solver = title_of(witness.answer.solver)
    lead = f"Within its tolerances, {solver} may report {reported} with {outcome}."
    more = len(rows) - len(witness.violations)
    rest = [f"It uses {counted(more, 'more row')} in that way."] * (more > 0)
    return Remark(Topic.EXPOSED, " ".join([lead, *details(model, witness), *rest]), rows)


def _rows_of(model: Model[mpq], gaps: Sequence[Gap]) -> list[str]:
    rows = all_rows(model)
    return list(distinct(rows[b.limit.row].name for gap in gaps for b in (gap.left, gap.right)))


def _unsafe(model: Model[mpq], gaps: Sequence[Gap]) -> Remark:
    rows = _rows_of(model, gaps)
    places = distinct(f"{subject_of(model, gap)} = {figure(gap.threshold)}" for gap in gaps)
    widths = distinct(short(float(gap.width)) for gap in sorted(gaps, key=lambda gap: gap.width))
    size = widths[0] if len(widths) == 1 else f"{widths[0]} to {widths[-1]}"
    what = (
        f"The gap of {size} at {places[0]} is"
        if len(gaps) == 1
        else f"{len(gaps):,} gaps of {size}, at {some(places)}, are"
    )
    safe = short(max(gap.safe for gap in gaps))
    return Remark(Topic.UNSAFE_GAP, f"{what} unsafe: it takes {safe} (rows {some(rows, 4)}).", rows)


def notes_of(findings: Findings, strict_rows: Sequence[str], seconds: float) -> Iterator[Remark]:
    model = findings.model
    if excused := [run.rounded_rows for run in findings.runs if run.rounded_rows is not None]:
        rows = distinct(name for names in excused for name in names)
        message = (
            f"The numbers in {some(rows) or 'the objective'} were printed by a program, and "
            "disagree in their last digits. For data within that rounding, though not as written, "
            f"{counted(len(excused), 'answer')} would be right; --strict judges them as written."
        )
        yield Remark(Topic.ROUNDED_DATA, message, rows)
    wrong = [*findings.wrong, *findings.search.witnesses]
    involved = {violation.name for run in wrong for violation in run.violations}
    involved |= {conflict.name for run in wrong for conflict in run.conflicts}
    closed = [gap for gap in findings.gaps or () if not gap.width]
    closed = [gap for gap in closed if involved and involved.intersection(_rows_of(model, [gap]))]
    for gap, *like in alike(closed, lambda gap: subject_of(model, gap)):
        rows_ = _rows_of(model, [gap, *like])
        message = (
            f"The split of {subject_of(model, gap)} at {figure(gap.left.end)} has no gap "
            f"(rows {some(rows_)}), so a value within {short(gap.safe)} of it "
            "can count as either side."
        )
        yield Remark(Topic.NO_GAP, message, rows_)
    if strict_rows:
        yield _strict(model, strict_rows)
    for small in findings.small_ms:
        message = (
            f"Rows {listed(small.rows)} are switched off by {small.binary}, yet still limit the "
            f"optimum, so M = {figure(small.m)} may be too small: without them it is "
            f"{figure(small.objective)}."
        )
        yield Remark(Topic.SMALL_M, message, small.rows)
    yield from _cut_short(findings, seconds)


def _strict(model: Model[mpq], names: Sequence[str]) -> Remark:
    named = set(names)
    rows = [row for row in all_rows(model) if row.name in named]
    steps = {
        common_step(model, dict(zip(row.columns, row.coefficients, strict=True))) for row in rows
    }
    remedy = "To make it strict, move the side in by a safe gap, which tolbench advise gives."
    if len(steps) == 1 and (step := steps.pop()):
        remedy = f"Its terms are integers, so a step of {figure(step)} on the side makes it strict."
    return Remark(
        Topic.STRICT_INEQUALITY,
        f"In {some(names)}, < or > was read as <= or >=, as every solver does. {remedy}",
        names,
    )


def _cut_short(findings: Findings, seconds: float) -> Iterator[Remark]:
    runs = findings.runs
    solves = sum(run.answer.result.status is Status.TIMEOUT for run in runs)
    checks = sum(run.judgement.verdict is Verdict.UNDECIDED for run in runs)
    is_unbounded = findings.reference.status is ExactStatus.UNBOUNDED
    searched = not is_unbounded and Step.WITNESSES not in findings.left_out
    parts = [
        f"{solves} of {counted(len(runs), 'solve')}" * bool(solves),
        f"the check of {counted(checks, 'answer')}" * bool(checks),
        "the proof of the optimum"
        * (not findings.reference.is_decided and Step.PROOF not in findings.left_out),
        "the search for splits" * (findings.gaps is None),
        "the search for a witness" * (findings.exposure is Exposure.UNKNOWN and searched),
        "the search for a repair" * findings.fixes_cut_short,
    ]
    if what := listed(list(filter(None, parts))):
        message = (
            f"The time limit of {seconds:g} s cut short {what}; --time-limit SECONDS extends it."
        )
        yield Remark(Topic.CUT_SHORT, message)
