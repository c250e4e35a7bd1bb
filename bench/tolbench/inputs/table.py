"""CSV text as we write it or as a spreadsheet saves it again."""

import csv
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from tolbench.errors import InputError


@contextmanager
def open_table(
    path: Path, lines: Iterator[str], required: Sequence[str]
) -> Iterator[tuple[list[str], Iterator[list[str]]]]:
    """The column names and the rows. A `ValueError` inside gets the file and line put in front."""
    header_line, header = _find_header(lines)
    delimiter = max(",;\t|", key=header.count)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    names = [name.strip().strip('"').strip().lower() for name in header.split(delimiter)]
    while names and not names[-1]:
        names.pop()

    def rows() -> Iterator[list[str]]:
        for row in reader:
            # The first cell settles nearly every row, which saves joining the rest.
            starts_blank = not row or not row[0].strip()
            if starts_blank and not "".join(row).strip():
                continue
            if len(row) < len(names) or any(row[len(names) :]):
                raise ValueError(f"{len(row)} cells under {len(names)} column names")
            yield row

    try:
        _check_header(names, required)
        yield names, rows()
    except InputError:
        raise
    except (ValueError, csv.Error) as error:
        raise InputError(f"{path}, line {header_line + reader.line_num}: {error}") from None


def _find_header(lines: Iterator[str]) -> tuple[int, str]:
    """The header's line number and text, past blank lines and a spreadsheet's `sep=` line."""
    number = 1
    line = next(lines, "")
    while line and (not line.strip() or line.lstrip('"').lower().startswith("sep=")):
        number += 1
        line = next(lines, "")
    return number, line


def _check_header(names: list[str], required: Sequence[str]) -> None:
    if missing := [name for name in required if name not in names]:
        more = f" and {len(missing) - 3} more" if len(missing) > 3 else ""
        raise ValueError(f"the header has no column {', '.join(missing[:3])}{more}")
    if twice := [name for name in required if names.count(name) > 1]:
        raise ValueError(f"the column {twice[0]} appears twice")


def spreadsheet_number(text: str) -> float:
    return float(text.replace(",", ".").replace("−", "-"))
