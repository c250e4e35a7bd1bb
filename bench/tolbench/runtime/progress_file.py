"""Which case a worker is on, in shared memory, so that it can be read after the worker dies."""

import mmap
import struct
from pathlib import Path
from typing import Self

BEFORE_FIRST_CASE = -1
AFTER_LAST_CASE = -2
_LAYOUT = struct.Struct("q")


class ProgressFile:
    """Two processes that open one path share the position."""

    def __init__(self, path: Path) -> None:
        with path.open("r+b") as file:
            self._memory = mmap.mmap(file.fileno(), _LAYOUT.size)

    @classmethod
    def create(cls, path: Path) -> Self:
        # Written out, not sparse: a mapped write to a full disk would be a bus error.
        path.write_bytes(_LAYOUT.pack(BEFORE_FIRST_CASE))
        return cls(path)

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
