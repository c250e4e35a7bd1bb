"""Which case a worker is on, in shared memory, so that it can be read after the worker dies."""

import mmap
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

BETWEEN_CASES = -1
_LAYOUT = struct.Struct("q")


class ProgressFile:
    """Two processes that open one path share the position."""

    def __init__(self, path: Path) -> None:
        self.attempts = 0
        with path.open("r+b") as file:
            self._memory = mmap.mmap(file.fileno(), _LAYOUT.size)

    @classmethod
    @contextmanager
    def temporary(cls, path: Path) -> Iterator[Self]:
        try:
            # Written out, not sparse: a mapped write to a full disk would be a bus error.
            path.write_bytes(_LAYOUT.pack(BETWEEN_CASES))
            with cls(path) as progress:
                yield progress
        finally:
            path.unlink(missing_ok=True)

    def begin_attempt(self) -> None:
        self.attempts += 1
        self.position = BETWEEN_CASES

    @property
    def position(self) -> int:
        return int(_LAYOUT.unpack(self._memory)[0])

    @position.setter
    def position(self, value: int) -> None:
        self._memory[:] = _LAYOUT.pack(value)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._memory.close()
