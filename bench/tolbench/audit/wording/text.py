"""An audit as text: what happened, what was read, what to do, and then the evidence."""

from collections.abc import Iterator, Sequence

from tolbench.audit.result_fields import AuditFields, SplitGap
from tolbench.audit.wording.gaps import flag_of
from tolbench.audit.wording.summary import (
    RUN_HEADERS,
    explanations,
    headline,
    next_step,
    run_rows,
    what_is_proven,
    what_was_read,
)
from tolbench.formatting import counted, figure, listed, short
from tolbench.output.text import table_text, visible, wrapped

_MOST_LINES = 10
_MOST_SPLITS = 6


def audit_text(audit: AuditFields, wanted_a_fix: bool = False, width: int | None = None) -> str:
    return visible("\n".join(_lines(audit, wanted_a_fix, width)))


def _lines(audit: AuditFields, wanted_a_fix: bool, width: int | None) -> Iterator[str]:
    yield f"{audit.file}: {headline(audit)}"
    yield wrapped(f"{what_was_read(audit)} {what_is_proven(audit)}", width)
    yield wrapped(f"What to do: {next_step(audit, wanted_a_fix)}", width)
    yield ""
    yield from _runs(audit, width)
    if audit.splits:
        yield "\nSplits, with the gap that tolerance cannot cross:"
        headers = ("of", "between", "and", "gap", "safe alone", "in model", "")
        yield table_text(headers, map(_split, audit.splits[:_MOST_SPLITS]), 3, width)
        yield from _more(len(audit.splits) - _MOST_SPLITS, "")
        if not all(split.is_bound for split in audit.splits[:_MOST_SPLITS]):
            yield "* The worst found, not a bound."
    for title, lines in (("Warnings", audit.warnings), ("Notes", audit.notes)):
        if lines:
            yield f"\n{title}:"
            yield from _some(lines, "  ", width)
    if audit.suggestions:
        yield "\nFixes. Each was re-run, and no witness was found against it:"
    for fix in audit.suggestions:
        runs = listed(fix.sound_on) if audit.solution else counted(len(fix.sound_on), "run")
        yield wrapped(f"{fix.description} Confirmed on {runs}.", width, "  ")
        yield from _some(fix.rows, "      ", width)


def _runs(audit: AuditFields, width: int | None) -> Iterator[str]:
    if audit.solution:
        yield wrapped(audit.runs[0].explanation, width)
        return
    if audit.runs:
        yield table_text(RUN_HEADERS, run_rows(audit), 4, width)
    for skipped in audit.skipped:
        yield f"Skipped {skipped.solver}: {skipped.reason}"
    for explanation, runs in explanations(audit).items():
        yield f"\n{listed([f'{run.solver} ({run.setting})' for run in runs])}:"
        yield wrapped(explanation, width, "  ")
    if folders := [run.reproducer for run in audit.runs if run.reproducer]:
        yield f"\nReproducers: {', '.join(folders)}"
    elif any(run.within_tolerance is False for run in audit.runs):
        yield "\nAdd --repro DIR to get a reproducer for the bug report."


def _split(split: SplitGap) -> tuple[str, ...]:
    return (
        split.expression,
        f"{figure(split.below)} ({split.below_when})",
        f"{figure(split.above)} ({split.above_when})",
        short(split.gap) if split.gap else "none",
        short(split.safe_gap),
        short(split.safe_gap_in_model) + ("" if split.is_bound else "*"),
        flag_of(split).replace("unsafe", "UNSAFE"),
    )


def _some(lines: Sequence[str], indent: str, width: int | None) -> Iterator[str]:
    yield from (wrapped(line, width, indent, hanging="  ") for line in lines[:_MOST_LINES])
    yield from _more(len(lines) - _MOST_LINES, indent)


def _more(count: int, indent: str) -> list[str]:
    return [f"{indent}and {count:,} more; --json lists them"] if count > 0 else []
