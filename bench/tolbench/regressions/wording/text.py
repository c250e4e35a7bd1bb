"""A comparison of two runs, or of a night with its reference, for the terminal and as Markdown."""

from tolbench.output.markup import Templates
from tolbench.regressions.differences import Differences
from tolbench.regressions.night import Night
from tolbench.regressions.wording.night import night_headline, night_sections
from tolbench.regressions.wording.sections import (
    Section,
    background,
    chance,
    fixes,
    headline,
    new_failures,
)

_TEMPLATES = Templates("tolbench.regressions.wording")
_MOST_IN_TEXT = 5
_MOST_IN_MARKDOWN = 20


def comparison_text(comparison: Differences) -> str:
    return _text(headline(comparison), _sections(comparison, _MOST_IN_TEXT))


def comparison_markdown(comparison: Differences) -> str:
    return _markdown(headline(comparison), _sections(comparison, _MOST_IN_MARKDOWN))


def night_text(night: Night) -> str:
    return _text(night_headline(night), night_sections(night, _MOST_IN_TEXT))


def night_markdown(night: Night) -> str:
    return _markdown(night_headline(night), night_sections(night, _MOST_IN_MARKDOWN))


def _sections(found: Differences, most: int) -> list[Section]:
    return [
        new_failures(found, most),
        fixes(found, most),
        chance(found),
        *background(found, most),
    ]


def _text(first: str, sections: list[Section]) -> str:
    lines = [first]
    for title, entries in sections:
        if entries:
            lines += ["", title]
        for entry in entries:
            lines.append(f"  {entry.text}")
            lines += [f"      {line}" for line in entry.model]
    return "\n".join(lines)


def _markdown(first: str, sections: list[Section]) -> str:
    filled = [section for section in sections if section.entries]
    return _TEMPLATES.render("comparison.md", headline=first, sections=filled)
