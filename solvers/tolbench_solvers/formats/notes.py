"""What a reader has to say of a file that it could read."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

_MOST_OF_A_KIND = 3


class Note(NamedTuple):
    line: int
    message: str
    is_suspect: bool
    """Whether the file may not say what was meant; otherwise it only tells how it was read."""

    def __str__(self) -> str:
        sentence = self.message if self.message.endswith("?") else f"{self.message}."
        return f"Line {self.line}: {sentence}" if self.line else sentence[0].upper() + sentence[1:]


@dataclass
class ReadingNotes:
    strict_rows: list[str] = field(default_factory=list)
    """Those written with < or >."""
    choices: list[tuple[int, ...]] = field(default_factory=list)
    """Groups of binaries that the reader added, in each of which exactly one is 1."""
    _first: dict[str, list[Note]] = field(default_factory=dict)
    _counts: Counter[str] = field(default_factory=Counter)
    states_no_sense: bool = False
    """Whether it is an MPS file that does not say which way to optimise."""

    def tell(self, kind: str, line: int, message: str) -> None:
        """How something was read. Only the first of each `kind` is shown."""
        self._first.setdefault(kind, [Note(line, message, False)])
        self._counts[kind] += 1

    def doubt(self, kind: str, line: int, message: str) -> None:
        if len(kept := self._first.setdefault(kind, [])) < _MOST_OF_A_KIND:
            kept.append(Note(line, message, True))
        self._counts[kind] += 1

    def take(self, other: "ReadingNotes") -> None:
        self.strict_rows += other.strict_rows
        self.choices += other.choices
        self.states_no_sense |= other.states_no_sense
        self._first |= other._first
        self._counts += other._counts

    def __iter__(self) -> Iterator[Note]:
        for kind, (*earlier, last) in self._first.items():
            yield from earlier
            more = self._counts[kind] - len(earlier) - 1
            if more:
                yield last._replace(message=f"{last.message} ({more:,} more like it)")
            else:
                yield last
