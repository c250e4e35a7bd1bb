"""Keeps down the time and memory that a long text takes to read."""

from collections.abc import Iterator

_BLOCK = 1 << 16


def lines_of(text: str) -> Iterator[str]:
    """The lines up to the last that is not blank, split off a block at a time."""
    text, start = text.rstrip(), 0
    while (end := text.find("\n", start + _BLOCK)) >= 0:
        yield from text[start:end].split("\n")
        start = end + 1
    yield from text[start:].split("\n")
