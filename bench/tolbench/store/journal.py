"""Appends batches to cases.csv so that a run can stop at any byte and resume.

Rows are written first and their journal entry second. On resuming, only rows that an entry
vouches for by checksum are kept.
"""

import json
import os
from collections import Counter
from collections.abc import Iterable
from io import FileIO
from pathlib import Path
from typing import BinaryIO, NamedTuple, Self
from zlib import crc32

from tolbench.store.files import CASES, JOURNAL, replacing
from tolbench.store.record import COLUMNS, csv_text

HEADER = csv_text([COLUMNS]).encode()


class Solved(NamedTuple):
    """One batch's rows. `skipped` counts, by reason, the cases that the solver then declined."""

    number: int
    solver: str
    rows: bytes
    cases: int
    skipped: dict[str, int]
    restarts: int = 0


class _Entry(NamedTuple):
    number: int
    length: int
    checksum: int
    solver: str
    cases: int
    skipped: dict[str, int]
    restarts: int


class Journal:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._entries = self._recover()
        self.done = {entry.number for entry in self._entries}
        # Unbuffered, so that a full disk fails the write that met it.
        self._cases = FileIO(folder / CASES, "a")
        self._log = FileIO(folder / JOURNAL, "a")

    @property
    def cases(self) -> int:
        return sum(entry.cases for entry in self._entries)

    @property
    def restarts(self) -> int:
        return sum(entry.restarts for entry in self._entries)

    def skipped(self, solver: str) -> Counter[str]:
        return sum(
            (Counter(e.skipped) for e in self._entries if e.skipped and e.solver == solver),
            Counter(),
        )

    def append(self, solved: Solved) -> None:
        number, solver, rows, *counts = solved
        entry = _Entry._make([number, len(rows), crc32(rows), solver, *counts])
        ends = [file.seek(0, os.SEEK_END) for file in (self._cases, self._log)]
        try:
            _write_all(self._cases, rows)
            _write_all(self._log, _line(entry))
        except OSError as error:
            self._cases.truncate(ends[0])
            self._log.truncate(ends[1])
            raise OSError(error.errno, error.strerror, str(self._folder / CASES)) from error
        self._entries.append(entry)

    def put_in_order(self) -> None:
        """Sort the batches, so that the file does not depend on which worker finished first."""
        os.fsync(self._cases.fileno())
        self._cases.close()
        if self._entries == sorted(self._entries):
            return
        places, offset = [], len(HEADER)
        for entry in self._entries:
            places.append((entry.number, offset, entry.length))
            offset += entry.length
        path = self._folder / CASES
        with replacing(path) as ordered, path.open("rb") as source:
            ordered.write(HEADER)
            for _, offset, length in sorted(places):
                source.seek(offset)
                ordered.write(source.read(length))

    def _recover(self) -> list[_Entry]:
        logged = _read_entries(self._folder / JOURNAL)
        with (self._folder / CASES).open("a+b") as cases:
            # A run stopped just after `put_in_order` left its rows sorted.
            kept = max((_vouched(cases, order) for order in (logged, sorted(logged))), key=len)
            if kept:
                cases.truncate(len(HEADER) + sum(entry.length for entry in kept))
            else:
                cases.truncate(0)
                cases.write(HEADER)
        with replacing(self._folder / JOURNAL) as log:
            log.writelines(map(_line, kept))
        return kept

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._cases.close()
        self._log.close()


def _line(entry: _Entry) -> bytes:
    return json.dumps(entry).encode() + b"\n"


def _write_all(file: FileIO, data: bytes) -> None:
    while data:
        data = data[file.write(data) :]


def _read_entries(path: Path) -> list[_Entry]:
    entries = []
    for line in path.read_bytes().splitlines() if path.exists() else ():
        try:
            entries.append(_Entry._make(json.loads(line)))
        except (ValueError, TypeError):
            break
    return entries


def _vouched(cases: BinaryIO, entries: Iterable[_Entry]) -> list[_Entry]:
    cases.seek(0)
    kept: list[_Entry] = []
    if cases.read(len(HEADER)) == HEADER:
        for entry in entries:
            if crc32(cases.read(entry.length)) != entry.checksum:
                break
            kept.append(entry)
    return kept
