"""A comparison of two runs, or of a night with its reference, for the terminal and as Markdown."""

from tolbench.formatting import counted, listed
from tolbench.output.markup import Templates
from tolbench.regressions.differences import Differences
from tolbench.regressions.night import Night
from tolbench.regressions.wording.sections import Section, headline, sections
from tolbench.results.failure_groups import FailureGroup
from tolbench.results.wording import explain, name_failure
from tolbench.runtime.releases import family, title_of

_TEMPLATES = Templates("tolbench.regressions.wording")
_MOST_IN_TEXT = 5
_MOST_IN_MARKDOWN = 20
_NO_HISTORY = (
    "THE HISTORY STARTS ANEW: no history.csv was found. Unless this is the first night here, "
    "restore it from the sweep folder of an earlier night, or from sweep/archive."
)


def _text(first: str, parts: list[Section]) -> str:
    lines = [first]
    for title, items in parts:
        lines += ["", title, *(f"  {item}" for item in items)]
    return "\n".join(lines)


def _markdown(first: str, parts: list[Section]) -> str:
    return _TEMPLATES.render("comparison.md", headline=first, sections=parts)


def comparison_text(comparison: Differences) -> str:
    return _text(headline(comparison), sections(comparison, _MOST_IN_TEXT))


def comparison_markdown(comparison: Differences) -> str:
    return _markdown(headline(comparison), sections(comparison, _MOST_IN_MARKDOWN))


def night_text(night: Night) -> str:
    return _text(_night_headline(night), _night_sections(night, _MOST_IN_TEXT))


def night_markdown(night: Night) -> str:
    return _markdown(_night_headline(night), _night_sections(night, _MOST_IN_MARKDOWN))


def _night_headline(night: Night) -> str:
    if night.accepted:
        return f"Accepted. {headline(night.changes)}"
    return headline(night.changes)


def _night_sections(night: Night, most: int) -> list[Section]:
    parts = []
    if night.history_missing:
        parts.append(("Warning", [_NO_HISTORY]))
    if regressions := [_regression(group, night) for group in night.changes.distinct]:
        parts.append((f"Distinct regressions ({len(regressions):,})", regressions))
    if reference := _reference_lines(night):
        parts.append(("Reference", reference))
    return parts + sections(night.changes, most)


def _regression(group: FailureGroup, night: Night) -> str:
    example = group.example
    solver = title_of(family(example.solver))
    old, new = night.changes.versions.get(example.solver, ("", example.solver_version))
    versions = f"{old} → {new}" if old else f"{new}, unchanged"
    return (
        f"{name_failure(example)}: {counted(group.cases, 'case')} on {solver} ({versions}). "
        f"{explain(example)} Reproducer: {night.reproducers[example.case_id]}"
    )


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
    return lines
