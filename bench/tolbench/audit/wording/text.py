"""An audit as text: the verdict, the optimum, what to do, and then the evidence."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import PurePath

from tolbench.audit.alike import alike
from tolbench.audit.result_fields import AuditFields, SplitGap, Suggestion, Topic
from tolbench.audit.wording.gaps import flag_of, splits_line
from tolbench.audit.wording.next_step import next_step
from tolbench.audit.wording.remarks import with_keywords
from tolbench.audit.wording.runs import RUN_HEADERS, explanations, run_rows
from tolbench.audit.wording.summary import headline, is_infeasible, what_is_proven, what_was_read
from tolbench.formatting import counted, figure, listed, short
from tolbench.output.text import WIDTH, table_text, visible, wrapped

_MOST_LINES = 10
_MOST_SPLITS = 6
_SHORTEST_NAME = 16
_SENTENCE_END = re.compile(r"(?<=\.) (?=\S)")


def audit_text(
    audit: AuditFields, wanted_a_fix: bool = False, width: int = WIDTH, *, in_python: bool = False
) -> str:
    """With `in_python`, options are named as keywords."""
    return "\n".join(_Text(audit, min(width, WIDTH), in_python).lines(wanted_a_fix))


class _Text:
    def __init__(self, audit: AuditFields, width: int, in_python: bool) -> None:
        self._audit = audit
        self._width = width
        self._in_python = in_python

    def lines(self, wanted_a_fix: bool) -> Iterator[str]:
        audit = self._audit
        yield self._wrapped(_first_line(audit))
        yield self._wrapped(what_is_proven(audit))
        yield self._wrapped(f"What to do: {next_step(audit, wanted_a_fix)}")
        yield ""
        yield self._wrapped(what_was_read(audit))
        # A gap can be too wide to cross, and its rows can still let a value into it.
        blamed = {row for f in audit.findings if f.kind is Topic.WRONG_ANSWER for row in f.rows}
        if splits := [s for s in audit.splits if flag_of(s) or blamed.isdisjoint(s.rows)]:
            yield self._wrapped(splits_line(splits))
        if audit.conflict and is_infeasible(audit):
            yield "\nThe conflict, checked exactly:"
            yield from self._some([*audit.conflict.constraints, *audit.conflict.bounds], "  ")
        yield from self._runs()
        yield from self._unsafe_splits()
        if audit.warnings:
            yield "\nWarnings:"
            for warning in audit.warnings[:_MOST_LINES]:
                yield from self._by_sentence(warning, "  ")
            yield from self._more(len(audit.warnings) - _MOST_LINES, "  ")
        if audit.suggestions:
            yield "\nFixes. Each was solved again, and no way was found for tolerance to mislead:"
        for fix in audit.suggestions:
            yield from self._fix(fix)
        if audit.notes:
            yield "\nNotes:"
            yield from self._some(audit.notes, "  ")

    def _runs(self) -> Iterator[str]:
        audit = self._audit
        yield ""
        if audit.solution:
            yield from self._by_sentence(audit.runs[0].explanation, "")
            return
        if audit.runs:
            yield table_text(RUN_HEADERS, run_rows(audit), 4, self._width)
        for skipped in audit.skipped:
            yield self._wrapped(f"Skipped {skipped.solver}: {skipped.reason}")
        for first, *others in explanations(audit):
            yield ""
            yield from self._by_sentence(
                f"{first.solver} ({first.setting}): {first.explanation}", ""
            )
            if others:
                names = listed([f"{run.solver} ({run.setting})" for run in others])
                yield self._wrapped(f"The same goes for {names}.", "  ")
        if folders := [run.reproducer for run in audit.runs if run.reproducer]:
            yield ""
            yield self._wrapped(f"Reproducers: {', '.join(folders)}")

    def _unsafe_splits(self) -> Iterator[str]:
        unsafe = [split for split in self._audit.splits if flag_of(split)]
        if not unsafe:
            return
        shown = unsafe[:_MOST_SPLITS]
        yield "\nUnsafe splits, with the gap that tolerance cannot cross:"
        headers = ("of", "between", "and", "gap", "safe alone", "in model")
        yield table_text(headers, map(_split, shown), 1, self._width)
        yield from self._more(len(unsafe) - len(shown), "")
        if not all(split.is_bound for split in shown):
            yield "* The worst found, not a bound."

    def _fix(self, fix: Suggestion) -> Iterator[str]:
        runs = listed(fix.sound_on) if self._audit.solution else counted(len(fix.sound_on), "run")
        yield from self._by_sentence(f"{fix.description} Confirmed on {runs}.", "  ")
        rows = fix.rows
        if len(rows) > _MOST_LINES:
            # One of each kind comes first, so that a row with the binary is among those shown.
            kinds = alike(rows, lambda line: line.partition(":")[0])
            rows = [line for turn in zip_longest(*kinds) for line in turn if line]
        yield from self._some(rows, "      ")

    def _wrapped(self, text: str, indent: str = "") -> str:
        text = visible(with_keywords(text) if self._in_python else text)
        return wrapped(text, self._width, indent, hanging="  ")

    def _by_sentence(self, text: str, indent: str) -> Iterator[str]:
        """The first sentence states the fact, and the others stand under it."""
        first, *others = _SENTENCE_END.split(text)
        yield self._wrapped(first, indent)
        yield from (self._wrapped(sentence, f"{indent}  ") for sentence in others)

    def _some(self, lines: Sequence[str], indent: str) -> Iterator[str]:
        yield from (self._wrapped(line, indent) for line in lines[:_MOST_LINES])
        yield from self._more(len(lines) - _MOST_LINES, indent)

    def _more(self, count: int, indent: str) -> Iterator[str]:
        if count > 0:
            yield self._wrapped(f"and {count:,} more; --json lists them", indent)


def _first_line(audit: AuditFields) -> str:
    """The files' names give way, so that the verdict stays on one line."""
    line = f"{audit.file}: {headline(audit)}"
    if len(line) <= WIDTH:
        return line
    verdict = headline(audit, PurePath(audit.solution or "").name)
    name = PurePath(audit.file).name
    room = max(WIDTH - len(f": {verdict}"), _SHORTEST_NAME)
    if len(name) > room:
        name = f"...{name[len('...') - room :]}"
    return f"{name}: {verdict}"


def _split(split: SplitGap) -> tuple[str, ...]:
    return (
        split.expression,
        figure(split.below),
        figure(split.above),
        short(split.gap),
        short(split.safe_gap),
        short(split.safe_gap_in_model) + ("" if split.is_bound else "*"),
    )
