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
    header_line, header = 1, next(lines, "")
    while header and (not header.strip() or header.lstrip('"').lower().startswith("sep=")):
        header_line, header = header_line + 1, next(lines, "")
    delimiter = max(",;\t|", key=header.count)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    names = [name.strip().strip('"').strip().lower() for name in header.split(delimiter)]
    while names and not names[-1]:
        names.pop()

    def rows() -> Iterator[list[str]]:
        for row in reader:
            if not (row and row[0].strip()) and not "".join(row).strip():
                continue
            if len(row) < len(names) or any(row[len(names) :]):
                raise ValueError(f"{len(row)} cells under {len(names)} column names")
            yield row

    try:
        if missing := [name for name in required if name not in names]:
            more = f" and {len(missing) - 3} more" if len(missing) > 3 else ""
            raise ValueError(f"the header has no column {', '.join(missing[:3])}{more}")
        if twice := [name for name in required if names.count(name) > 1]:
            raise ValueError(f"the column {twice[0]} appears twice")
        yield names, rows()
    except InputError:
        raise
    except (ValueError, csv.Error) as error:
        raise InputError(f"{path}, line {header_line + reader.line_num}: {error}") from None


def spreadsheet_number(text: str) -> float:
    return float(text.replace(",", ".").replace("−", "-"))
