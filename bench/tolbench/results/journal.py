"""Appends batches to cases.csv so that a run can stop at any byte and resume.

Rows are written first and their journal entry second. On resuming, only rows that an entry
matches by checksum are kept.
"""

import json
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from io import FileIO, StringIO
from pathlib import Path
from typing import BinaryIO, NamedTuple, Self
from zlib import crc32

from tolbench.output.csv_text import csv_text
from tolbench.output.files import replacing
from tolbench.results.files import CASES, JOURNAL
from tolbench.results.reader import parse_records
from tolbench.results.record import COLUMNS, Record, records_text

HEADER = csv_text([COLUMNS]).encode()


class Solved(NamedTuple):
    """One batch's rows. `skipped` counts, by reason, the cases that the solver then declined."""

    number: int
    solver: str
    rows: bytes
    cases: int
    skipped: dict[str, int]
    restarts: int = 0


Sink = Callable[[Solved], None]


class _Entry(NamedTuple):
    """One line of the journal, as a JSON list in this order."""

    number: int
    length: int
    checksum: int
    solver: str
    cases: int
    skipped: dict[str, int]
    restarts: int


class Journal:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.cases = 0
        # Each batch's entry and offset, in the order of the file.
        self._places: dict[int, tuple[_Entry, int]] = {}
        self._end = len(HEADER)
        self._handed_out = 0
        for entry in self._recover():
            self._note(entry)
        # Unbuffered, so that a full disk fails the write that met it.
        self._cases = FileIO(folder / CASES, "a+")
        self._log = FileIO(folder / JOURNAL, "a")

    def __contains__(self, number: int) -> bool:
        return number in self._places

    @property
    def restarts(self) -> int:
        return sum(entry.restarts for entry, _ in self._places.values())

    def skipped(self, solver: str) -> Counter[str]:
        by_reason: Counter[str] = Counter()
        for entry, _ in self._places.values():
            if entry.skipped and entry.solver == solver:
                by_reason += Counter(entry.skipped)
        return by_reason

    def append(self, solved: Solved) -> None:
        rows = solved.rows
        entry = _Entry(
            number=solved.number,
            length=len(rows),
            checksum=crc32(rows),
            solver=solved.solver,
            cases=solved.cases,
            skipped=solved.skipped,
            restarts=solved.restarts,
        )
        log_end = self._log.seek(0, os.SEEK_END)
        try:
            _write_all(self._cases, rows)
            _write_all(self._log, _line(entry))
        except OSError as error:
            self._cases.truncate(self._end)
            self._log.truncate(log_end)
            raise OSError(error.errno, error.strerror, str(self.folder / CASES)) from error
        self._note(entry)

    def next_in_order(self) -> Iterator[Record]:
        """The rows not yet handed out, up to the first batch that is still missing."""
        while self._handed_out in self._places:
            text = (HEADER + self._rows(self._handed_out)).decode()
            self._handed_out += 1
            yield from parse_records(self.folder / CASES, StringIO(text, newline=""))

    def put_in_order(self) -> None:
        """Sort the batches, so that the file does not depend on which worker finished first."""
        os.fsync(self._cases.fileno())
        if list(self._places) != sorted(self._places):
            with replacing(self.folder / CASES) as ordered:
                ordered.write(HEADER)
                ordered.writelines(map(self._rows, sorted(self._places)))
                self._cases.close()

    def discard(self) -> None:
        """Remove the journal of a run that has finished."""
        self._log.close()
        (self.folder / JOURNAL).unlink()

    def _note(self, entry: _Entry) -> None:
        self._places[entry.number] = entry, self._end
        self._end += entry.length
        self.cases += entry.cases

    def _rows(self, number: int) -> bytes:
        entry, offset = self._places[number]
        self._cases.seek(offset)
        return self._cases.read(entry.length)

    def _recover(self) -> list[_Entry]:
        logged = self._with_new_columns(_read_entries(self.folder / JOURNAL))
        with (self.folder / CASES).open("a+b") as cases:
            kept = _verified(cases, HEADER, logged)
            if kept:
                cases.truncate(len(HEADER) + sum(entry.length for entry in kept))
            else:
                cases.truncate(0)
                cases.write(HEADER)
        with replacing(self.folder / JOURNAL) as log:
            log.writelines(map(_line, kept))
        return kept

    def _with_new_columns(self, logged: list[_Entry]) -> list[_Entry]:
        """Keep the rows of an earlier release, which had fewer columns, by rewriting them."""
        path = self.folder / CASES
        with path.open("a+b") as cases:
            cases.seek(0)
            header = cases.readline(len(HEADER))
            lacks_columns = header.endswith(b"\n") and HEADER.startswith(header[:-1] + b",")
            if not logged or not lacks_columns:
                return logged
            kept = _verified(cases, header, logged)
            entries = []
            cases.seek(len(header))
            with replacing(path) as widened:
                widened.write(HEADER)
                for entry in kept:
                    text = (header + cases.read(entry.length)).decode()
                    rows = records_text(parse_records(path, StringIO(text, newline=""))).encode()
                    widened.write(rows)
                    entries.append(entry._replace(length=len(rows), checksum=crc32(rows)))
        return entries

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._cases.close()
        self._log.close()


def _line(entry: _Entry) -> bytes:
    return json.dumps(entry).encode() + b"\n"


def _write_all(file: FileIO, data: bytes) -> None:
    while data:
        written = file.write(data)
        data = data[written:]


def _read_entries(path: Path) -> list[_Entry]:
    """The entries before the first line that is damaged or cut short."""
    if not path.exists():
        return []
    entries = []
    for line in path.read_bytes().splitlines():
        try:
            entries.append(_Entry._make(json.loads(line)))
        except (ValueError, TypeError):
            break
    return entries


def _verified(cases: BinaryIO, header: bytes, logged: list[_Entry]) -> list[_Entry]:
    """The leading entries whose rows are in `cases`, intact."""

    def matching(entries: Iterable[_Entry]) -> list[_Entry]:
        cases.seek(0)
        if cases.read(len(header)) != header:
            return []
        intact = []
        for entry in entries:
            if crc32(cases.read(entry.length)) != entry.checksum:
                break
            intact.append(entry)
        return intact

    # A run stopped just after `put_in_order` left its rows sorted.
    return max(matching(logged), matching(sorted(logged)), key=len)
