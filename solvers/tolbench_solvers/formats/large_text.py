"""Keeps down the time and memory that a long text takes to read."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_BLOCK = 1 << 16


def lines_of(text: str) -> Iterator[str]:
    """The lines up to the last that is not blank, split off a block at a time."""
    text, start = text.rstrip(), 0
    while (end := text.find("\n", start + _BLOCK)) >= 0:
        yield from text[start:end].split("\n")
        start = end + 1
    yield from text[start:].split("\n")


@contextmanager
def collector_paused() -> Iterator[None]:
    """A growing model holds no garbage, yet the collector would search it over and over."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()
