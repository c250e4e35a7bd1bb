"""A comparison of two runs, laid out for the terminal and as Markdown."""

from tolbench.explain.comparison import headline, sections
from tolbench.report.markup import render
from tolbench.results.compare import Differences


def comparison_text(comparison: Differences) -> str:
    lines = [headline(comparison)]
    for title, items in sections(comparison, most=5):
        lines += ["", title, *(f"  {item}" for item in items)]
    return "\n".join(lines)


def comparison_markdown(comparison: Differences) -> str:
    parts = sections(comparison, most=20)
    return render("comparison.md", headline=headline(comparison), sections=parts)
