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


def problems(c: Differences) -> list[str]:
    words = {
        Regression.NEW_FAILURES: counted(c.new_failures.cases, "new failure"),
        Regression.NOTHING_SHARED: "the runs have no case in common",
        Regression.SOLVER_VANISHED: f"no old case of {', '.join(c.vanished)} is in the new run",
        Regression.COVERAGE_LOST: "coverage was lost",
        Regression.UNFINISHED: f"the new run is {c.new_shortfall}",
    }
    return [words[regression] for regression in c.regressions]


def headline(c: Differences) -> str:
    if c.regressed:
        return f"Regression: {'; '.join(problems(c))}"
    if c.is_first:
        return "Nothing was compared, since there was no reference"
    caveat = f", but {counted(sum(c.lost.values()), 'case')} went unchecked" if c.lost else ""
    return f"No regression in {counted(c.shared, 'shared case')}{caveat}"


def sections(c: Differences, most: int) -> list[Section]:
    coverage = [f"{counted(c.shared, 'case')} in both runs, {c.added:,} only in the new one"]
    coverage += [
        f"The {side} run is {shortfall}"
        for side, shortfall in (("old", c.old_shortfall), ("new", c.new_shortfall))
        if shortfall
    ]
    coverage += [
        f"Lost on {solver}: {counted(count, 'case')} missing from the new run or undecided there"
        for solver, count in c.lost.items()
    ]
    noise = [
        f"{counted(c.noise.cases, 'new failure')} at no more than {NOISE_FRACTION:g} of a gap that "
        "already failed; compare --strict counts them"
    ] * bool(c.noise.cases)
    noise += [f"{counted(c.otherwise_changed, 'other verdict')} changed"] * bool(
        c.otherwise_changed
    )
    parts = [
        (
            "Changed versions",
            [f"{title_of(family(name))}: {old} → {new}" for name, (old, new) in c.versions.items()],
        ),
        (f"New failures ({c.new_failures.cases:,})", _cases(c.new_failures, most)),
        (f"Fixed, as they failed before ({c.fixed.cases:,})", _cases(c.fixed, most)),
        (
            f"Moved thresholds ({len(c.moved):,})",
            _cut(list(map(_move, c.moved)), len(c.moved), most),
        ),
        ("Noise", noise),
        ("Coverage", coverage),
    ]
    return [section for section in parts if section[1]]


def _cases(changes: Changes, most: int) -> list[str]:
    if changes.cases and not changes.examples:
        return [f"{counted(changes.cases, 'case')}; --accept holds them to that from now on"]
    return _cut([f"{r.case_id}: {explain(r)}" for r in changes.examples], changes.cases, most)


def _cut(lines: list[str], total: int, most: int) -> list[str]:
    return lines[:most] + [f"and {total - most:,} more"] * (total > most)


def _move(m: MovedThreshold) -> str:
    symbol = "ε" if m.parameter == "eps" else "δ"
    return (
        f"{title_of(m.solver)} ({m.setting}), {m.formulation}, {m.encoding}, "
        f"{describe_split(m.split, m.domain.at)}: "
        f"largest failing {symbol} {short(m.old)} → {short(m.new)}"
    )
