"""A comparison of two runs, in words."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tolbench.formatting import counted, listed, short
from tolbench.regressions.differences import Changes, Differences, MovedThreshold, Regression
from tolbench.results.record import Record
from tolbench.results.wording import describe_split, explain
from tolbench.runtime.releases import family, title_of


class Entry(NamedTuple):
    text: str
    model: Sequence[str] = ()
    """Lines to show beneath it."""


class Section(NamedTuple):
    title: str
    entries: list[Entry]

    @classmethod
    def of(cls, title: str, lines: Iterable[str]) -> "Section":
        return cls(title, [Entry(line) for line in lines])


def problems(found: Differences) -> list[str]:
    vanished = ", ".join(found.vanished)
    words = {
        Regression.NEW_FAILURES: counted(found.new_failures.cases, "new failure"),
        Regression.NOTHING_SHARED: "the runs have no case in common",
        Regression.SOLVER_VANISHED: f"no old case of {vanished} is in the new run",
        Regression.COVERAGE_LOST: "coverage was lost",
        Regression.UNFINISHED: f"the new run is {found.new_shortfall}",
    }
    return [words[regression] for regression in found.regressions]


def headline(found: Differences) -> str:
    if found.regressed:
        return f"Regression: {'; '.join(problems(found))}"
    if found.is_first:
        return "Nothing was compared, since there was no reference"
    text = f"No regression in {counted(found.shared, 'shared case')}"
    if found.lost:
        text += f", but {counted(sum(found.lost.values()), 'case')} went unchecked"
    return text


def new_failures(found: Differences, most: int) -> Section:
    changes = found.new_failures
    return Section.of(f"New failures ({changes.cases:,})", _cases(changes, most))


def fixes(found: Differences, most: int) -> Section:
    changes = found.real_fixes
    if found.has_old_answers:
        title = f"Fixed, as they failed before ({changes.cases:,})"
        return Section.of(title, _cases(changes, most))
    lines = [f"{record.case_id}: {describe_case(record)}" for record in changes.examples]
    if lines:
        lines = [*cut(lines, changes.cases, most), "--accept holds them to that from now on"]
    return Section.of(f"Fixed ({changes.cases:,})", lines)


def chance(found: Differences, finds: int = 0) -> Section:
    """One line. `finds` are those of a night's hunts that another seed makes right."""
    parts = []
    if found.noise.cases:
        parts.append(counted(found.noise.cases, "new failure"))
    if fixed := found.fixed.cases - found.real_fixes.cases:
        parts.append(f"{fixed:,} {'fix' if fixed == 1 else 'fixes'}")
    if finds:
        parts.append(f"{counted(finds, 'find')} of the hunts")
    if not parts:
        return Section("Chance", [])
    line = f"Left out as what a random seed decides: {listed(parts)}"
    if found.noise.cases:
        line += "; compare --strict counts the failures"
    return Section.of("Chance", [line])


def background(found: Differences, most: int) -> list[Section]:
    moves = [_move(move) for move in found.moved[:most]]
    return [
        Section.of("Changed versions", _versions(found)),
        Section.of(f"Moved thresholds ({len(found.moved):,})", cut(moves, len(found.moved), most)),
        Section.of("Coverage", _coverage(found)),
    ]


def _versions(found: Differences) -> list[str]:
    return [
        f"{title_of(family(name))}: {old} → {new}" for name, (old, new) in found.versions.items()
    ]


def _coverage(found: Differences) -> list[str]:
    lines = [f"{counted(found.shared, 'case')} in both runs, {found.added:,} only in the new one"]
    if found.otherwise_changed:
        changed = counted(found.otherwise_changed, "other verdict")
        lines.append(f"{changed} changed, with no new failure and no fix")
    if found.old_shortfall:
        lines.append(f"The old run is {found.old_shortfall}")
    if found.new_shortfall:
        lines.append(f"The new run is {found.new_shortfall}")
    for solver, count in found.lost.items():
        cases = counted(count, "case")
        lines.append(f"Lost on {solver}: {cases} missing from the new run or undecided there")
    return lines


def _cases(changes: Changes, most: int) -> list[str]:
    lines = [f"{record.case_id}: {explain(record)}" for record in changes.examples]
    return cut(lines, changes.cases, most)


def cut(lines: list[str], total: int, most: int) -> list[str]:
    shown = lines[:most]
    if total > most:
        shown.append(f"and {total - most:,} more")
    return shown


def describe_case(record: Record) -> str:
    """Which case it is, without its answer."""
    who = f"{title_of(record.solver)} ({record.setting})"
    if record.model:
        return f"{record.model} on {who}"
    split = describe_split(record.split, record.at or 0.0)
    return f"{split}, a gap of {short(record.gap)} ({record.encoding}, {record.probe}) on {who}"


def _move(move: MovedThreshold) -> str:
    symbol = "ε" if move.parameter == "eps" else "δ"
    shape = ", ".join(filter(None, [move.formulation, move.encoding, move.surroundings]))
    return (
        f"{title_of(move.solver)} ({move.setting}), {shape}, "
        f"{describe_split(move.split, move.domain.at)}: "
        f"largest failing {symbol} {short(move.old)} → {short(move.new)}"
    )
