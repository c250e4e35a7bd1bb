"""A comparison of two runs, in words."""

from tolbench.formatting import counted, short
from tolbench.regressions.differences import (
    NOISE_FRACTION,
    Changes,
    Differences,
    MovedThreshold,
    Regression,
)
from tolbench.results.wording import describe_split, explain
from tolbench.runtime.releases import family, title_of

Section = tuple[str, list[str]]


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


def sections(found: Differences, most: int) -> list[Section]:
    """Those that have something to say. Each lists at most `most` cases or thresholds."""
    moves = [_move(move) for move in found.moved]
    parts = [
        ("Changed versions", _versions(found)),
        (f"New failures ({found.new_failures.cases:,})", _cases(found.new_failures, most)),
        (f"Fixed, as they failed before ({found.fixed.cases:,})", _cases(found.fixed, most)),
        (f"Moved thresholds ({len(moves):,})", _cut(moves, len(moves), most)),
        ("Noise", _noise(found)),
        ("Coverage", _coverage(found)),
    ]
    return [(title, lines) for title, lines in parts if lines]


def _versions(found: Differences) -> list[str]:
    return [
        f"{title_of(family(name))}: {old} → {new}" for name, (old, new) in found.versions.items()
    ]


def _noise(found: Differences) -> list[str]:
    lines = []
    if found.noise.cases:
        lines.append(
            f"{counted(found.noise.cases, 'new failure')} at no more than {NOISE_FRACTION:g} of a "
            "gap that already failed; compare --strict counts them"
        )
    if found.otherwise_changed:
        lines.append(f"{counted(found.otherwise_changed, 'other verdict')} changed")
    return lines


def _coverage(found: Differences) -> list[str]:
    lines = [f"{counted(found.shared, 'case')} in both runs, {found.added:,} only in the new one"]
    if found.old_shortfall:
        lines.append(f"The old run is {found.old_shortfall}")
    if found.new_shortfall:
        lines.append(f"The new run is {found.new_shortfall}")
    for solver, count in found.lost.items():
        cases = counted(count, "case")
        lines.append(f"Lost on {solver}: {cases} missing from the new run or undecided there")
    return lines


def _cases(changes: Changes, most: int) -> list[str]:
    if changes.cases and not changes.examples:
        return [f"{counted(changes.cases, 'case')}; --accept holds them to that from now on"]
    lines = [f"{record.case_id}: {explain(record)}" for record in changes.examples]
    return _cut(lines, changes.cases, most)


def _cut(lines: list[str], total: int, most: int) -> list[str]:
    shown = lines[:most]
    if total > most:
        shown.append(f"and {total - most:,} more")
    return shown


def _move(move: MovedThreshold) -> str:
    symbol = "ε" if move.parameter == "eps" else "δ"
    return (
        f"{title_of(move.solver)} ({move.setting}), {move.formulation}, {move.encoding}, "
        f"{describe_split(move.split, move.domain.at)}: "
        f"largest failing {symbol} {short(move.old)} → {short(move.new)}"
    )
