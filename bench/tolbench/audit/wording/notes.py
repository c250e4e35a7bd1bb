"""An audit's notes, in words: what is worth knowing, but neither wrong nor a warning."""

from collections.abc import Iterator, Sequence

from gmpy2 import mpq

from tolbench.audit.alike import alike
from tolbench.audit.findings import Findings, SmallM, Step
from tolbench.audit.result_fields import Topic
from tolbench.audit.wording.answers import has_objective, visibly_differ
from tolbench.audit.wording.gaps import gap_notes
from tolbench.audit.wording.remarks import Remark, rows_of
from tolbench.audit.wording.splits import subject_of
from tolbench.audit.wording.violations import solver_of
from tolbench.exact.points import all_rows, common_step
from tolbench.exact.result import ExactStatus
from tolbench.formatting import counted, figure, listed, short, some
from tolbench.iterables import distinct
from tolbench.verdicts import Exposure, Verdict
from tolbench_solvers import Model, Status
from tolbench_solvers.formats import ReadingNotes


def reading_notes(notes: ReadingNotes) -> Iterator[Remark]:
    for note in notes:
        yield Remark(Topic.LIKELY_MISTAKE if note.is_suspect else Topic.READING, str(note))


def notes_of(findings: Findings, strict_rows: Sequence[str], seconds: float) -> Iterator[Remark]:
    yield from _rounded_data(findings)
    yield from _objectives_that_differ(findings)
    yield from _pruned(findings)
    yield from _splits_without_a_gap(findings)
    yield from gap_notes(findings)
    if strict_rows:
        yield _strict(findings.model, strict_rows)
    yield from map(_small_m, findings.small_ms)
    if unfinished := _unfinished(findings):
        message = (
            f"The time limit of {seconds:g} s cut short {listed(unfinished)}; "
            "--time-limit SECONDS extends it."
        )
        yield Remark(Topic.CUT_SHORT, message)


def _rounded_data(findings: Findings) -> Iterator[Remark]:
    if excused := [run.rounded_rows for run in findings.runs if run.rounded_rows is not None]:
        rows = distinct(name for names in excused for name in names)
        message = (
            f"The numbers in {some(rows) or 'the objective'} were printed by a program, and "
            "disagree in their last digits. For data within that rounding, though not as written, "
            f"{counted(len(excused), 'answer')} would be right; --strict judges them as written."
        )
        yield Remark(Topic.ROUNDED_DATA, message, rows)


def _objectives_that_differ(findings: Findings) -> Iterator[Remark]:
    """A sound answer whose objective is visibly better than its plan's must not pass unremarked."""
    sign = -1 if findings.model.maximize else 1
    for run in findings.runs:
        answer, exact = run.answer, run.completion.proven if run.completion else None
        reported = answer.result.objective
        if run.judgement.verdict is not Verdict.SOUND or exact is None or reported is None:
            continue
        too_good_by = sign * (float(exact) - reported)
        is_real = too_good_by > answer.printed.objective and has_objective(answer)
        if is_real and visibly_differ(reported, float(exact)):
            message = (
                f"{solver_of(answer)} reports an objective that is {short(too_good_by)} too good. "
                "Its values keep so close to an exact solution that this counts as noise."
            )
            yield Remark(Topic.OBJECTIVES_DIFFER, message)
            return


def _pruned(findings: Findings) -> Iterator[Remark]:
    best = findings.reference.objective
    for run in findings.runs:
        answer, own = run.answer, run.completion.proven if run.completion else None
        may_prune = any(answer.gaps) and not answer.is_held
        is_sound = run.judgement.verdict is Verdict.SOUND and answer.result.status is Status.OPTIMAL
        if may_prune and is_sound and own is not None and best is not None and own != best:
            message = (
                f"{solver_of(answer)} stops {short(float(abs(own - best)))} short of the best "
                f"plan. It prunes within {short(answer.gaps[0])} of the objective, so it may."
            )
            yield Remark(Topic.OBJECTIVES_DIFFER, message)
            return


def _splits_without_a_gap(findings: Findings) -> Iterator[Remark]:
    """Such a split is usually meant, so it gets a note only if a wrong answer involves it."""
    model = findings.model
    involved: set[str] = set()
    for run in (*findings.wrong, *findings.search.witnesses):
        involved.update(violation.name for violation in run.violations)
        involved.update(conflict.name for conflict in run.conflicts)
    if not involved:
        return
    closed = [gap for gap in findings.gaps or () if not gap.width and not gap.is_floor]
    closed = [gap for gap in closed if involved.intersection(rows_of(model, [gap]))]
    for group in alike(closed, lambda gap: subject_of(model, gap)):
        first = group[0]
        rows = rows_of(model, group)
        message = (
            f"The split of {subject_of(model, first)} at {figure(first.left.end)} has no gap "
            f"(rows {some(rows)}), so a value within {short(first.safe)} of it "
            "can count as either side."
        )
        yield Remark(Topic.NO_GAP, message, rows)


def _strict(model: Model[mpq], names: Sequence[str]) -> Remark:
    named = set(names)
    rows = [row for row in all_rows(model) if row.name in named]
    steps = {
        common_step(model, dict(zip(row.columns, row.coefficients, strict=True))) for row in rows
    }
    remedy = "To make it strict, move the side in by a safe gap, which tolbench advise gives."
    if len(steps) == 1 and (step := steps.pop()):
        remedy = f"Its terms are integers, so a step of {figure(step)} on the side makes it strict."
    message = f"In {some(names)}, < or > was read as <= or >=, as every solver does. {remedy}"
    return Remark(Topic.STRICT_INEQUALITY, message, names)


def _small_m(small: SmallM) -> Remark:
    message = (
        f"Rows {listed(small.rows)} are switched off by {small.binary}, yet still limit the "
        f"optimum, so M = {figure(small.m)} may be too small: without them it is "
        f"{figure(small.objective)}."
    )
    return Remark(Topic.SMALL_M, message, small.rows)


def _unfinished(findings: Findings) -> list[str]:
    """The steps that the time limit cut short."""
    runs, reference = findings.runs, findings.reference
    unfinished = []
    if solves := sum(run.answer.result.status is Status.TIMEOUT for run in runs):
        unfinished.append(f"{solves} of {counted(len(runs), 'solve')}")
    if checks := sum(run.judgement.verdict is Verdict.UNDECIDED for run in runs):
        unfinished.append(f"the check of {counted(checks, 'answer')}")
    if not reference.is_decided and Step.PROOF not in findings.left_out:
        unfinished.append("the proof of the optimum")
    if findings.gaps is None:
        unfinished.append("the search for splits")
    is_unbounded = reference.status is ExactStatus.UNBOUNDED
    was_searched = not is_unbounded and Step.WITNESSES not in findings.left_out
    if was_searched and findings.exposure is Exposure.UNKNOWN:
        unfinished.append("the search for a witness")
    if findings.fixes_cut_short:
        unfinished.append("the search for a repair")
    return unfinished
