"""The cells of a table, from text with any usual separator."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from tolbench.inputs.solutions.names import Names
from tolbench.inputs.solutions.solution import BadSolution

_SAMPLE = 200
"""Lines that are enough to tell the separator."""
_SEPARATORS = ("\t", ";", "|", ",", "=", ":", "  ", " ", "")
"""Two spaces stand for any wider gap, one for any gap, and none for the last gap of a line."""
_WIDE_GAP = re.compile(r"\s{2,}")
_NO_CELLS = re.compile(r"[-=|:+;\s]*|\"?sep=.*|#.*", re.I)
"""A rule under a header, the end of AMPL's display, a spreadsheet's hint, or a comment."""
_GAMS_PREFIX = re.compile(r"^-{4} VAR ")


class Grid(NamedTuple):
    rows: Sequence[Sequence[str]]
    lines: Sequence[int]
    """For each row, its line; 0 where there are no lines."""
    separator: str | None = None
    """None if the cells did not come from text."""


def grid_of(text: str, names: Names) -> Grid:
    """The separator is the one that lays bare the most names of the model."""
    lines = [
        (number, _GAMS_PREFIX.sub("", line.strip(" ")))
        for number, line in enumerate(text.split("\n"), 1)
        if not _NO_CELLS.fullmatch(line.strip()) or _is_a_header_with_a_hash(line)
    ]
    sample = [line for _, line in (*lines[:_SAMPLE], *lines[-_SAMPLE:])]

    def fit(separator: str) -> tuple[int, int]:
        rows = [_cells_or_none(line, separator) for line in sample]
        known = {cell for row in rows if len(row) > 1 for cell in row if cell in names}
        return len(known), sum(len(row) > 1 for row in rows) if not known else 0

    separator = max(_SEPARATORS, key=fit)
    split = _splitter(separator)
    rows = []
    for number, line in lines:
        try:
            rows.append(split(line))
        except csv.Error as error:
            raise BadSolution(str(error), number) from None
    return Grid(rows, [number for number, _ in lines], separator)


def _is_a_header_with_a_hash(line: str) -> bool:
    return line[:2] in ("#,", "#;", "#\t")


def _cells_or_none(line: str, separator: str) -> list[str]:
    try:
        return _splitter(separator)(line)
    except csv.Error:
        return []


def _splitter(separator: str) -> Callable[[str], list[str]]:
    def split(line: str) -> list[str]:
        if separator in ("=", ":"):
            parts = line.rstrip(";, ").rsplit(separator, 1)
        elif separator == "  ":
            parts = _WIDE_GAP.split(line.strip().removesuffix(":=").strip())
        elif separator == " ":
            parts = line.removesuffix(":=").split()
        elif not separator:
            parts = line.rsplit(None, 1)
        else:
            parts = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            if "[" in line or "(" in line:
                parts = list(_rejoined(parts, separator))
        cells = [_unquoted(part.strip()) for part in parts]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    return split


def _rejoined(parts: list[str], separator: str) -> Iterator[str]:
    """A name such as x[1,2] may have no quotes, and was then split at its commas."""
    held: list[str] = []
    depth = 0
    for part in parts:
        held.append(part)
        depth += part.count("[") + part.count("(") - part.count("]") - part.count(")")
        if depth <= 0:
            yield separator.join(held)
            held, depth = [], 0
    yield from held


def _unquoted(cell: str) -> str:
    return cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] and cell[0] in "'\"" else cell
