"""A night's summary: real regressions with their models, then fixes, then one line for chance."""

from tolbench.formatting import counted, listed
from tolbench.iterables import distinct
from tolbench.regressions.hunt_finds import NightFind, Standing
from tolbench.regressions.night import Night
from tolbench.regressions.wording.sections import (
    Entry,
    Section,
    background,
    chance,
    cut,
    describe_case,
    fixes,
    headline,
    problems,
)
from tolbench.results.failure_groups import FailureGroup
from tolbench.results.wording import explain, name_failure
from tolbench.runtime.releases import family, title_of

_NO_HISTORY = (
    "THE HISTORY STARTS ANEW: no history.csv was found. Unless this is the first night here, "
    "restore it from the sweep folder of an earlier night, or from sweep/archive."
)


def night_headline(night: Night) -> str:
    text = headline(night.changes)
    if new_bugs := night.finds_that_are(Standing.REGRESSION):
        hunted = f"the hunts found {counted(len(new_bugs), 'new bug')}"
        text = f"Regression: {'; '.join([*problems(night.changes), hunted])}"
    return f"Accepted. {text}" if night.accepted else text


def night_sections(night: Night, most: int) -> list[Section]:
    entries = [_in_the_sweep(group, night) for group in night.changes.distinct]
    entries += [_in_a_hunt(find, night) for find in night.finds_that_are(Standing.REGRESSION)]
    changes = [
        Section(f"Distinct regressions ({len(entries):,})", entries),
        fixes(night.changes, most),
        chance(night.changes, len(night.finds_that_are(Standing.CHANCE))),
    ]
    warning = Section.of("Warning", [_NO_HISTORY] if night.history_missing else [])
    return [
        *([*changes, warning] if entries else [warning, *changes]),
        Section.of("New or edited models that already fail", _new_models(night, most)),
        Section.of("Bugs that were already there", _finds(night, Standing.ALREADY_THERE)),
        Section.of("Finds that were not compared", _finds(night, Standing.NOT_COMPARED)),
        Section.of("Reference", _reference_lines(night)),
        *background(night.changes, most),
    ]


def _new_models(night: Night, most: int) -> list[str]:
    lines = [
        f"{describe_case(record)}: {record.verdict}" for record in night.failures_on_new_models
    ]
    if not lines:
        return []
    advice = "They have no earlier verdict, so they fail no night. tolbench audit exits 1 on them."
    return [*cut(lines, len(lines), most), advice]


def _in_the_sweep(group: FailureGroup, night: Night) -> Entry:
    example = group.example
    solver = title_of(family(example.solver))
    old, new = night.changes.versions.get(example.solver, ("", example.solver_version))
    versions = f"{old} → {new}" if old else f"{new}, unchanged"
    export = night.exports[example.case_id]
    text = (
        f"{name_failure(example)}: {counted(group.cases, 'case')} on {solver} ({versions}). "
        f"{explain(example)} Reproducer: {export.place}"
    )
    return Entry(text, export.model)


def _in_a_hunt(find: NightFind, night: Night) -> Entry:
    record = find.record
    export = night.exports[record.case_id]
    text = (
        f"A hunt found that {title_of(family(record.solver))} {record.solver_version} fails where "
        f"{find.old_version} is right. {record.message if record.model else explain(record)} "
        f"Reproducer: {export.place}"
    )
    return Entry(text, export.model)


def _finds(night: Night, standing: Standing) -> list[str]:
    """One line for each solver and reason. The hunts' own reports describe each find."""
    lines = []
    finds = night.finds_that_are(standing)
    for solver, reason in distinct((find.record.solver, find.reason) for find in finds):
        mine = [find for find in finds if (find.record.solver, find.reason) == (solver, reason)]
        why = reason or f"the reference's version, {mine[0].old_version}, is wrong too"
        names = [find.bug_report or find.record.case_id for find in mine]
        lines.append(
            f"{counted(len(mine), 'find')} on {title_of(solver)}, since {why}: {listed(names)}"
        )
    return lines


def _reference_lines(night: Night) -> list[str]:
    lines = []
    if night.recorded:
        solvers = listed([title_of(solver) for solver in night.recorded])
        if night.accepted:
            lines.append(f"Tonight's verdicts are now the reference of {solvers}.")
        else:
            lines.append(f"Cases that it lacked were added to the reference of {solvers}.")
    if night.changes.regressed and not night.accepted:
        lines.append("Every night fails until this is mended, or accepted with --accept.")
    elif night.has_a_regression and not night.accepted:
        lines.append("Another night's hunts may miss these bugs, so keep their reproducers.")
    return lines
