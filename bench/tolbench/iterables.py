"""Helpers for iterables."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TypeVar

T = TypeVar("T")


def chunked(items: Iterable[T], size: int) -> Iterator[list[T]]:
    """`itertools.batched`, which Python 3.11 lacks."""
    remaining = iter(items)
    while chunk := list(islice(remaining, size)):
        yield chunk


def distinct(values: Iterable[T]) -> tuple[T, ...]:
    """`values` in order, without repeats."""
    return tuple(dict.fromkeys(values))
