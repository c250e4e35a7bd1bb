"""CSV text in which users' text stays text, even in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
"""Text that starts with one of these gets an apostrophe in front."""


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Floats are written by `repr`, so they read back to the same double."""
    return plain_csv_text(map(defused, rows))


def plain_csv_text(rows: Iterable[Sequence[object]]) -> str:
    """For rows that are already `defused`."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(rows)
    return buffer.getvalue()


def defused(row: Sequence[object]) -> list[object]:
    """The row with an apostrophe before any text that a spreadsheet would run as a formula."""
    return [
        f"'{cell}" if type(cell) is str and cell.startswith(FORMULA_STARTS) else cell
        for cell in row
    ]


def restore(text: str) -> str:
    """Undo the apostrophe that `defused` adds."""
    if text.startswith("'") and text.startswith(FORMULA_STARTS, 1):
        return text[1:]
    return text
