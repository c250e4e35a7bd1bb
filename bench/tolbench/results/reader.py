"""Reads cases.csv a row at a time."""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from math import inf, isfinite
from operator import itemgetter
from pathlib import Path
from typing import Any, TextIO

from tolbench.errors import InputError
from tolbench.inputs.table import open_table, spreadsheet_number
from tolbench.inputs.text import LEGACY_BYTES, sniff_encoding, warn_of_code_page
from tolbench.output.csv_text import restore
from tolbench.partition.intervals import FORMULATIONS
from tolbench.partition.split import EQUALS, Equal
from tolbench.results.record import (
    COLUMNS,
    FREE_TEXT_COLUMNS,
    NUMBER_COLUMNS,
    REQUIRED_COLUMNS,
    Record,
    SplitCells,
    split_of,
)
from tolbench.verdicts import STORED

_LONGEST_LINE = 1_000_000
_STRAY_BYTE = re.compile(r"[\udc80-\udcff]")
_VERDICTS = frozenset(map(str, STORED))
_NUMBERS = tuple(map(COLUMNS.index, NUMBER_COLUMNS))
_FREE_TEXT = tuple(map(COLUMNS.index, FREE_TEXT_COLUMNS))
_WHOLE_NUMBERS = tuple(map(COLUMNS.index, ("dropped", "integer")))
_SETTING = COLUMNS.index("setting")
_MODEL = COLUMNS.index("model")
_EQUAL = COLUMNS.index("equal")
_INTEGER = COLUMNS.index("integer")
_KEYWORD_NAMES = "case_id solver formulation encoding probe status verdict cause target_name equal"
_KEYWORD_PLACES = tuple(map(COLUMNS.index, _KEYWORD_NAMES.split()))
_KEYWORDS = itemgetter(*_KEYWORD_PLACES)


def read_records(path: Path, unfinished: bool = False) -> Iterator[Record]:
    """The rows of `path`. An `unfinished` file may end in half a row, which is left out."""
    try:
        with path.open("rb") as raw:
            encoding = sniff_encoding(raw.read(4))
        errors = "surrogateescape" if encoding.startswith("utf-8") else "strict"
        with path.open(encoding=encoding, errors=errors, newline="") as file:
            yield from parse_records(path, _lines(path, file, unfinished))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except UnicodeError:
        raise InputError(f"{path}: not valid {encoding} text") from None


def _lines(path: Path, file: TextIO, unfinished: bool) -> Iterator[str]:
    is_noted = False
    for number, line in enumerate(iter(lambda: file.readline(_LONGEST_LINE), ""), 1):
        if len(line) == _LONGEST_LINE:
            raise InputError(f"{path}: a line is longer than {_LONGEST_LINE:,} characters")
        if unfinished and not line.endswith(("\n", "\r")):
            return
        if not line.isascii() and _STRAY_BYTE.search(line):
            if not is_noted:
                warn_of_code_page(path, number)
                is_noted = True
            line = line.encode(errors="surrogateescape").decode(errors=LEGACY_BYTES)
        yield line


def parse_records(path: Path, lines: Iterator[str]) -> Iterator[Record]:
    """`lines` start with the header; `path` names them in errors."""
    with open_table(path, lines, REQUIRED_COLUMNS) as (names, rows):
        # A column that the file lacks reads from the empty cell appended to each row.
        positions = [names.index(name) if name in names else -1 for name in COLUMNS]
        pick = itemgetter(*positions)
        for row in rows:
            row.append("")
            yield _parse(pick(row))


def _parse(cells: tuple[str, ...]) -> Record:
    keywords = "".join(_KEYWORDS(cells))
    is_tidy = keywords.islower() and " " not in keywords and cells[_SETTING][-1:] != " "
    if is_tidy:
        try:
            return _checked(list(cells), float)
        except ValueError:
            pass
    # The slow path handles padding, other letter case and decimal commas, or names the mistake.
    tidied = [cell.strip() for cell in cells]
    for position in _KEYWORD_PLACES:
        tidied[position] = tidied[position].lower()
    numbers = "".join([tidied[position] for position in _NUMBERS])
    if "," in numbers and "." in numbers:
        raise ValueError("numbers hold both points and commas; save without thousands separators")
    return _checked(tidied, spreadsheet_number)


def _checked(cells: list[Any], number: Callable[[str], float]) -> Record:
    for position in _NUMBERS:
        text = cells[position]
        try:
            cells[position] = number(text) if text else None
        except ValueError:
            raise ValueError(f"{COLUMNS[position]} is {text!r}, which is not a number") from None
    for position in _WHOLE_NUMBERS:
        if cells[position] is not None and cells[position].is_integer():
            cells[position] = int(cells[position])
    for position in _FREE_TEXT:
        if cells[position][:1] == "'":
            cells[position] = restore(cells[position])
    if not cells[_EQUAL] and not cells[_MODEL]:
        # The first release's files lack these columns, and hold three-way splits.
        cells[_EQUAL] = Equal.OWN.value
        cells[_INTEGER] = cells[_INTEGER] or 0
    record = Record._make(cells)
    if record.verdict not in _VERDICTS:
        raise ValueError(f"verdict is {record.verdict!r}, which is not one of ours")
    if not record.case_id or not record.solver:
        raise ValueError("case_id or solver is empty")
    if not 0 < (record.feas_tol or 0) < 1e300:
        raise ValueError(f"feas_tol is {record.feas_tol}, but must be positive")
    if not record.model:
        _check_partition(record)
    return record


def _check_partition(row: Record) -> None:
    if row.formulation not in FORMULATIONS:
        raise ValueError(f"formulation is {row.formulation!r}, which is not one of ours")
    gaps: tuple[Any, ...] = (row.eps, row.eps_over_tau)
    numbers: tuple[Any, ...] = (row.lower, row.at, row.upper, row.target, *gaps)
    if None in numbers or not isfinite(sum(numbers)):
        raise ValueError("lower, at, upper, target, eps and eps_over_tau must be finite numbers")
    lacks_delta = row.formulation == "band" and not 0 < (row.delta or 0) < inf
    if min(gaps) <= 0 or lacks_delta:
        raise ValueError("a gap is not positive; was the file saved with too few decimals?")
    _check_split((row.lower, row.at, row.upper, row.breakpoints, row.equal, row.integer))
    if row.others:
        try:
            row.values  # noqa: B018
        except ValueError:
            raise ValueError(f"others is {row.others!r}, not a list of name=number") from None


@lru_cache(maxsize=4096)
def _check_split(cells: SplitCells) -> None:
    *_, breakpoints, equal, integer = cells
    if equal not in EQUALS or integer not in (0, 1):
        raise ValueError(f"equal is {equal!r} and integer is {integer}, which is no split of ours")
    try:
        points = split_of(cells).breakpoints
    except ValueError:
        raise ValueError(f"breakpoints is {breakpoints!r}, not a list of numbers") from None
    if not all(map(isfinite, points)):
        raise ValueError(f"breakpoints is {breakpoints!r}, but they must be finite")
