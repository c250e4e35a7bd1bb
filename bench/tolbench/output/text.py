"""Plain text for a terminal, a log or a notebook."""

import io
import textwrap
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

WIDTH = 100
"""Columns. Prose is wrapped here, or at the edge of a narrower terminal."""


def visible(text: str) -> str:
    """`text` with its control characters spelled out, since names come from users' files."""
    return "".join(map(_visible_character, text))


def _visible_character(character: str) -> str:
    if character.isprintable() or character == "\n":
        return character
    quoted = ascii(character)
    return quoted[1:-1]


def wrapped(text: str, width: int = WIDTH, indent: str = "", hanging: str = "") -> str:
    return textwrap.fill(
        text,
        min(width, WIDTH),
        initial_indent=indent,
        subsequent_indent=indent + hanging,
        break_on_hyphens=False,
    )


def table_text(
    headers: Sequence[str], rows: Iterable[Sequence[str]], left: int, width: int | None
) -> str:
    """The first `left` columns are text, and the rest numbers."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, header in enumerate(headers):
        table.add_column(header, justify="left" if position < left else "right", overflow="fold")
    for row in rows:
        table.add_row(*(Text(visible(cell)) for cell in row))
    buffer = io.StringIO()
    Console(file=buffer, width=width or 200, color_system=None, force_jupyter=False).print(table)
    return "\n".join(map(str.rstrip, buffer.getvalue().splitlines()))
