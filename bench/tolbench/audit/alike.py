"""Which rows and variables come from one line of the modeller's code, to judge by their names."""

import re
from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

T = TypeVar("T")
_NUMBERING = re.compile(r"\[.*\]|\(.*\)|\d+")
_WORD = re.compile(r"[^\W_]+")


def family_of(name: str) -> str:
    """The name without its numbering: `gate_12` and `gate[north]` give `gate`."""
    return "_".join(_WORD.findall(_NUMBERING.sub("", name)))


def row_family(row: str, switch: str, others: Iterable[str]) -> Hashable:
    """A word that a row shares with its binary is an index too, as in `gate_a` and `open_a`."""
    index = set(family_of(row).split("_")[1:]) & set(family_of(switch).split("_")[1:])

    def stem(name: str) -> tuple[str, ...]:
        return tuple(word for word in family_of(name).split("_") if word not in index)

    return stem(row), stem(switch), frozenset(map(stem, others))


def alike(items: Iterable[T], name: Callable[[T], str]) -> list[list[T]]:
    """Groups of items whose names differ only in their numbering."""
    groups: dict[str, list[T]] = {}
    for item in items:
        groups.setdefault(family_of(name(item)), []).append(item)
    return list(groups.values())
