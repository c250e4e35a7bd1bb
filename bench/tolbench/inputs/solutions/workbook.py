"""An answer in an Excel workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from tolbench.inputs.solutions.grid import Grid
from tolbench.inputs.solutions.names import Names
from tolbench.inputs.solutions.numbers import Typed
from tolbench.inputs.solutions.solution import BadSolution, Solution
from tolbench.inputs.solutions.tables import read_table
from tolbench.inputs.text import plain_spaces

_BYTES_OF_A_CELL = 10
"""Empty cells take no room in the file, so they are counted against its limit at this size."""


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK") and b"xl/workbook" in data


def read_workbook(data: bytes, names: Names, column: str | None, limit: int) -> Solution:
    """`column` may start with a sheet's name and `!`, as Excel's own references do."""
    wanted, has_sheet, title = (column or "").rpartition("!")
    sheets = {
        name: grid
        for name, grid in _sheets(data, limit).items()
        if not has_sheet or name.lower() == wanted.strip("'").lower()
    }
    if not sheets:
        raise BadSolution(f"it has no sheet {wanted[:40]!r}" if has_sheet else "it has no sheet")
    with_names = [
        name for name, grid in sheets.items() if any(c in names for row in grid.rows for c in row)
    ]
    first, *others = with_names or list(sheets)[:1]
    if others:
        raise BadSolution(
            f"the sheets {first!r} and {others[0]!r} both name variables; "
            f"--column {others[0] + '!'!r} chooses one"
        )
    return read_table(sheets[first], names, title or None)


def _sheets(data: bytes, limit: int) -> dict[str, Grid]:
    import openpyxl  # It is slow to import.

    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > limit:
            raise _too_large(limit)
        # It warns of styles and extensions that it does not know, which hold no values.
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            share = limit // max(1, len(book.worksheets))
            return {sheet.title: _grid(sheet, share, limit) for sheet in book.worksheets}
    except BadSolution:
        raise
    except Exception as error:  # Damage surfaces as almost any kind of exception.
        raise BadSolution(f"the workbook is damaged ({str(error)[:100]})") from None


def _grid(sheet: Any, share: int, limit: int) -> Grid:
    sheet.reset_dimensions()
    rows = []
    lines = []
    room = share // _BYTES_OF_A_CELL
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        room -= len(values) + 1
        if room < 0:
            raise _too_large(limit)
        if any(value is not None for value in values):
            rows.append(list(_cells(values)))
            lines.append(number)
    return Grid(rows, lines)


def _cells(values: tuple[object, ...]) -> Iterator[str]:
    for value in values:
        if isinstance(value, int | float) and not isinstance(value, bool):
            yield Typed(repr(value))
        else:
            yield "" if value is None else plain_spaces(str(value)).strip()


def _too_large(limit: int) -> BadSolution:
    return BadSolution(f"unpacked, it is larger than the limit of {limit:,} bytes")
