"""A comparison of two runs, or of a night with its reference, for the terminal and as Markdown."""

from tolbench.formatting import counted, listed
from tolbench.output.markup import Templates
from tolbench.regressions.differences import Differences
from tolbench.regressions.night import Night
from tolbench.regressions.wording.sections import Section, headline, sections
from tolbench.results.wording import explain, name_failure
from tolbench.runtime.releases import family, title_of

_TEMPLATES = Templates("tolbench.regressions.wording")
_NO_HISTORY = (
    "THE HISTORY STARTS ANEW: no history.csv was found. Unless this is the first night here, "
    "restore it from the sweep folder of an earlier night, or from sweep/archive."
)


def _text(first: str, parts: list[Section]) -> str:
    lines = [first]
    for title, items in parts:
        lines += ["", title, *(f"  {item}" for item in items)]
    return "\n".join(lines)


def comparison_text(comparison: Differences) -> str:
    return _text(headline(comparison), sections(comparison, most=5))


def comparison_markdown(comparison: Differences) -> str:
    parts = sections(comparison, most=20)
    return _TEMPLATES.render("comparison.md", headline=headline(comparison), sections=parts)


def night_text(night: Night) -> str:
    return _text(*_night(night, most=5))


def night_markdown(night: Night) -> str:
    first, parts = _night(night, most=20)
    return _TEMPLATES.render("comparison.md", headline=first, sections=parts)


def _night(night: Night, most: int) -> tuple[str, list[Section]]:
    changes, regressions = night.changes, []
    for group in changes.distinct:
        r = group.example
        old, new = changes.versions.get(r.solver, ("", r.solver_version))
        versions = f"{old} → {new}" if old else f"{new}, unchanged"
        regressions.append(
            f"{name_failure(r)}: {counted(group.cases, 'case')} on {title_of(family(r.solver))} "
            f"({versions}). {explain(r)} Reproducer: {night.reproducers[r.case_id]}"
        )
    reference = []
    if night.recorded:
        what = (
            "Tonight's verdicts are now" if night.accepted else "Cases that it lacked were added to"
        )
        reference.append(f"{what} the reference of {listed(list(map(title_of, night.recorded)))}.")
    if changes.regressed and not night.accepted:
        reference.append("Every night fails until this is mended, or accepted with --accept.")
    parts = [
        ("Warning", [_NO_HISTORY] * night.history_missing),
        (f"Distinct regressions ({len(regressions):,})", regressions),
        ("Reference", reference),
    ]
    first = "Accepted. " * night.accepted + headline(changes)
    return first, [*(part for part in parts if part[1]), *sections(changes, most)]
