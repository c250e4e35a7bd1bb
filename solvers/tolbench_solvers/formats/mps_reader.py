"""Reads free and fixed MPS. Where solvers disagree, it takes what is plainly meant, or refuses."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from math import inf
from typing import NoReturn, TypeVar

from gmpy2 import mpq

from tolbench_solvers.formats.attempts import first_reading, respaced
from tolbench_solvers.formats.builder import (
    ZERO,
    Bound,
    Column,
    FormatError,
    ModelBuilder,
    Numbers,
    quoted,
    sides_of,
)
from tolbench_solvers.formats.general import FUNCTIONS, Converse, Function, rewritten
from tolbench_solvers.formats.large_text import lines_of
from tolbench_solvers.formats.mps_dialects import (
    follow_glpk,
    follow_pulp,
    follow_xpress,
    leaves_out_unused_columns,
)
from tolbench_solvers.formats.mps_lines import (
    DIRECTIONS,
    QUADRATIC,
    UNSUPPORTED,
    check_trailer,
    fixed_fields,
    is_header,
    is_numeric,
)
from tolbench_solvers.formats.mps_mistakes import check_columns, real_cause
from tolbench_solvers.formats.notes import ReadingNotes
from tolbench_solvers.formats.spaced_names import joined_in_mps
from tolbench_solvers.model import Model, Row

T = TypeVar("T")
_HEADER_LENGTH = 200
_SENSES = {"L": "<", "G": ">", "E": "=", "N": "free"}
_VALUED_BOUNDS = ("LO", "UP", "FX", "LI", "UI")
_LIMITS: dict[str, Callable[[Bound], tuple[Bound | None, Bound | None]]] = {
    **dict.fromkeys(("LO", "LI"), lambda value: (value, None)),
    **dict.fromkeys(("UP", "UI", "SC", "SI"), lambda value: (None, value)),
    "FX": lambda value: (value, value),
    "FR": lambda _: (-inf, inf),
    "MI": lambda _: (-inf, None),
    "PL": lambda _: (None, inf),
    "BV": lambda _: (None, None),
}
_FORTRAN = re.compile(r"([+-]?[0-9.]+)[dD]([+-]?[0-9]+)")
_ARROWS = {"IF": (True, False), "OI": (False, True), "FF": (True, True)}
"""Whether the binary implies the row, and whether the row implies the binary."""


def read_mps(text: str, notes: ReadingNotes | None = None) -> Model[mpq]:
    """The model in `text`, with each number as written. Raises `FormatError`.

    What there is to say of the reading is added to `notes`.
    """
    # Only names that hold spaces, or are left out, need the fixed columns.
    attempts = [lambda: _Parser(fixed=False).parse(text), lambda: _Parser(fixed=True).parse(text)]
    if text.startswith(("* SCIP", "* ENCODING=")):
        attempts.append(lambda: respaced(_Parser(fixed=False).parse(joined_in_mps(text))))
    try:
        return first_reading(attempts, notes)
    except FormatError as error:
        raise real_cause(error, text) from None


@dataclass(slots=True)
class _Row:
    sense: str
    line: int
    terms: dict[int, mpq] = field(default_factory=dict)
    side: Bound | None = None
    span: Bound | None = None
    condition: tuple[int, int] | None = None
    arrow: str = "IF"


class _Parser:
    def __init__(self, fixed: bool) -> None:
        self._fixed = fixed
        self._builder = ModelBuilder()
        self._numbers = Numbers()
        self._rows: dict[str, _Row] = {}
        self._objective: str | None = None
        self._set_names: dict[str, str] = {}
        self._sets: list[tuple[str, int, list[tuple[int, mpq]], int]] = []
        self._sections: set[str] = set()
        self._in_integers = self._has_sense = self._takes_new_columns = False
        self._line = self._sense_comment = self._marker_line = 0
        self._functions: list[Function] = []
        self._notes = self._builder.notes

    def parse(self, text: str) -> tuple[Model[mpq], ReadingNotes]:
        # Kept on the parser, these would form a cycle that outlives the read.
        handlers: dict[str, Callable[[list[str]], None]] = {
            "NAME": lambda fields: self._fail("expected a section such as ROWS"),
            "OBJSENSE": self._direction,
            "OBJSENS": self._direction,
            "OBJNAME": self._objective_name,
            "ROWS": self._row,
            "LAZYCONS": self._row,
            "DELAYEDROWS": self._row,
            "COLUMNS": self._entries,
            "RHS": self._sides,
            "RANGES": self._ranges,
            "BOUNDS": self._bound,
            "SOS": self._sos,
            "SETS": self._sos,
            "INDICATORS": self._indicator,
            "GENCONS": self._function,
        }
        section, self._takes_new_columns = "NAME", leaves_out_unused_columns(text)
        lines = enumerate(lines_of(text), 1)
        for self._line, line in lines:
            words = line.split()
            if not words or line[0] == "*":
                if line.strip().upper() == "*SENSE:MAXIMIZE":
                    self._sense_comment = self._line
                continue
            if len(words) == 1 and words[0].upper() == "ENDATA":
                check_trailer(lines)
                return self._finish(text)
            if line[0].isspace() or not is_header(words, section):
                handlers[section](
                    self._fields(line, words, section) if self._fixed or "$" in line else words
                )
                continue
            word = words[0].upper()
            if word in UNSUPPORTED:
                what = "quadratic terms are" if word in QUADRATIC else f"the section {word} is"
                self._fail(f"{what} not supported")
            if word not in handlers:
                self._fail(f"{quoted(words[0])} is not a known section")
            self._sections.add(section := word)
            if len(words) > 1 and word not in ("NAME", "LAZYCONS"):
                handlers[section](words[1:])
        self._fail("the file ends before ENDATA; is it truncated?")

    def _fields(self, line: str, words: list[str], section: str) -> list[str]:
        """Without any `$` comment, and with a fixed-format column's name where it is left out."""
        for place, word in enumerate(words[2:], 2):
            if word[0] == "$" and word not in self._rows and word not in self._builder.columns:
                line, words = (
                    line[: line.index(f"{word}", line.index(words[place - 1]))],
                    words[:place],
                )
                break
        if not self._fixed:
            return words
        fields = fixed_fields(line)
        if (
            section == "COLUMNS"
            and not line[:14].strip()
            and len(fields) in (2, 4)
            and self._builder.columns
        ):
            self._notes.tell(
                "blank",
                self._line,
                "a blank column name was read as the one above, which solvers do not all do",
            )
            return [next(reversed(self._builder.columns)), *fields]
        return fields

    def _number(self, read: Callable[[str, int], T], text: str) -> T:
        try:
            return read(text, self._line)
        except FormatError:
            if not (parts := _FORTRAN.fullmatch(text)):
                raise
        self._notes.tell(
            "fortran",
            self._line,
            f"the D in {text[:30]} was read as an exponent, which solvers do not all do",
        )
        return read(f"{parts[1]}e{parts[2]}", self._line)

    def _fail(self, problem: str) -> NoReturn:
        raise FormatError(self._line, problem)

    def _count(self, fields: list[str], allowed: tuple[int, ...], layout: str) -> None:
        if len(fields) not in allowed:
            self._fail(f"expected {layout}, found {quoted(' '.join(fields))}")

    def _direction(self, fields: list[str]) -> None:
        if len(fields) != 1 or fields[0].upper() not in DIRECTIONS:
            self._fail(f"expected MAX or MIN, found {quoted(' '.join(fields))}")
        self._builder.maximize, self._has_sense = DIRECTIONS[fields[0].upper()], True

    def _objective_name(self, fields: list[str]) -> None:
        self._count(fields, (1,), "the objective's name")
        self._objective = fields[0]

    def _row(self, fields: list[str]) -> None:
        if len(fields) == 6 and fields[0].upper() == "N":
            self._fail("several objectives are not supported")
        self._count(fields, (2,), "a row type and a name")
        kind, name = fields[0].upper(), fields[1]
        if kind not in _SENSES:
            self._fail(f"{quoted(fields[0])} is not a row type (N, L, G or E)")
        if name in self._rows:
            self._fail(f"the row {quoted(name)} is declared twice")
        self._rows[name] = _Row(_SENSES[kind], self._line)
        if kind == "N" and self._objective is None:
            self._objective = name

    def _known_row(self, name: str) -> _Row:
        if name not in self._rows:
            self._fail(f"the row {quoted(name)} is not declared in ROWS")
        return self._rows[name]

    def _known_column(self, name: str) -> Column:
        if name not in self._builder.columns:
            self._fail(f"the column {quoted(name)} is not declared in COLUMNS")
        return self._builder.columns[name]

    def _entries(self, fields: list[str]) -> None:
        if len(fields) >= 3 and fields[-2].upper() == "'MARKER'":
            marker = fields[-1].upper()
            if marker != ("'INTEND'" if self._in_integers else "'INTORG'"):
                self._fail(f"the marker {fields[-1][:20]} is out of place or not supported")
            self._in_integers, self._marker_line = not self._in_integers, self._line
            return
        self._count(fields, (3, 5), "a column, then one or two pairs of row and value")
        column = self._builder.columns.get(fields[0])
        if column is None:
            column = self._builder.column(fields[0], self._line)
            column.integer = self._in_integers
        elif column.integer != self._in_integers:
            self._fail(f"{quoted(fields[0])} is both inside and outside the integer markers")
        for place in (1,) if len(fields) == 3 else (1, 3):
            terms = self._known_row(fields[place]).terms
            if column.index in terms:
                self._fail(
                    f"{quoted(fields[0])} has two entries in {quoted(fields[place])}, "
                    "which solvers read differently"
                )
            terms[column.index] = self._number(self._numbers.finite, fields[place + 1])

    def _one_set(self, section: str, name: str) -> None:
        if self._set_names.setdefault(section, name) != name:
            self._fail(f"a second {section} set, {quoted(name)}, is ambiguous")

    def _row_values(self, section: str, fields: list[str]) -> Iterator[tuple[str, _Row, str]]:
        self._count(fields, (2, 3, 4, 5), "one or two pairs of row and value")
        if len(fields) % 2:
            self._one_set(section, fields.pop(0))
        for name, text in zip(fields[::2], fields[1::2], strict=True):
            yield name, self._known_row(name), text

    def _sides(self, fields: list[str]) -> None:
        for name, row, text in self._row_values("RHS", fields):
            if row.side is not None:
                self._fail(f"the row {quoted(name)} has two right-hand sides")
            read = self._numbers.finite if name == self._objective else self._numbers.bound
            row.side = self._number(read, text)

    def _ranges(self, fields: list[str]) -> None:
        for name, row, text in self._row_values("RANGES", fields):
            if row.span is not None or row.sense == "free":
                self._fail(f"the row {quoted(name)} cannot take this range")
            row.span = self._number(self._numbers.bound, text)

    def _bound(self, fields: list[str]) -> None:
        kind, *rest = fields
        kind = kind.upper()
        self._count(fields, (3, 4) if kind in _VALUED_BOUNDS else (2, 3, 4), "a complete bound")
        columns = self._builder.columns
        if self._takes_new_columns and len(rest) > 1:
            self._builder.column(rest[1], self._line)
        is_short, is_valued = len(rest) == 2, kind in _VALUED_BOUNDS
        if is_short and is_valued and rest[0] not in columns and rest[1] in columns:
            self._fail(f"the {kind} bound of {quoted(rest[1])} has no value")
        names_a_set = is_short and not is_valued and (rest[1] in columns or rest[0] not in columns)
        if names_a_set and rest[0] in columns and not rest[0].upper().startswith(("BND", "BOUND")):
            problem = f"was read as the name of a set of bounds; only {quoted(rest[1])} is {kind}"
            self._notes.doubt("set", self._line, f"{quoted(rest[0])} {problem}")
        if len(rest) == 3 or names_a_set:
            self._one_set("BOUNDS", rest.pop(0))
        column = self._known_column(rest[0])
        value = self._number(self._numbers.bound, rest[1]) if len(rest) == 2 else inf
        if kind not in _LIMITS:
            self._fail(f"{quoted(fields[0])} is not a bound type")
        if kind in ("MI", "PL", "FR") and value and not isinstance(value, float):
            self._notes.doubt(
                "value", self._line, f"{kind} takes no value, so {rest[1]} is ignored"
            )
        if kind in ("SC", "SI") and value == 0:
            self._fail(
                "a semi-continuous bound of 0 means no bound to some solvers and 0 to others"
            )
        for side, limit in zip(("lower", "upper"), _LIMITS[kind](value), strict=True):
            if limit is not None:
                if (old := getattr(column, side)) not in (None, limit):
                    problem = f"{quoted(rest[0])} has two different {side} bounds"
                    if not isinstance(old, float):
                        self._fail(problem)
                    self._notes.tell(
                        "freed",
                        self._line,
                        f"{problem}; the finite one was taken, though solvers differ",
                    )
                setattr(column, side, limit)
        column.line = self._line
        column.binary |= kind == "BV"
        column.integer |= kind in ("LI", "UI", "SI")
        column.semi |= kind in ("SC", "SI")

    def _sos(self, fields: list[str]) -> None:
        if len(fields) == 1 and ":" in fields[0]:
            fields = fields[0].rsplit(":", 1)
        is_member = (
            len(fields) == 2 and fields[0] in self._builder.columns and is_numeric(fields[1])
        )
        if fields[0].upper() in ("S1", "S2") and not is_member:
            names = [name for name in fields[1:3] if name.upper() != "SOS"]
            name = names[0] if names else f"SOS{len(self._sets) + 1}"
            self._sets.append((name, int(fields[0][1]), [], self._line))
            return
        if not self._sets:
            self._fail("expected S1 or S2 before the members of a set")
        if len(fields) == 3 and fields[0] == self._sets[-1][0]:
            fields = fields[1:]
        self._count(fields, (2,), "a column and its weight")
        weight = self._numbers.finite(fields[1], self._line)
        self._sets[-1][2].append((self._known_column(fields[0]).index, weight))

    def _indicator(self, fields: list[str]) -> None:
        self._count(fields, (4,), "IF, a row, a binary and 0 or 1")
        row, value = self._known_row(fields[1]), self._numbers.finite(fields[3], self._line)
        if fields[0].upper() not in _ARROWS or value not in (0, 1):
            self._fail("an indicator must be of the form `IF|OI|FF row binary 0|1`")
        row.arrow = fields[0].upper()
        if row.condition or row.sense == "free":
            self._fail(f"the row {quoted(fields[1])} cannot take this indicator")
        row.condition, row.line = (self._known_column(fields[2]).index, int(value)), self._line

    def _function(self, fields: list[str]) -> None:
        """A kind and name, the result, then an argument a line. A PWL has x and y, then points."""
        columns, kind = self._builder.columns, fields[0].upper()
        if (
            len(fields) > 1
            and not is_numeric(fields[0])
            and not all(word in columns for word in fields)
        ):
            if kind not in FUNCTIONS:
                self._fail(
                    f"{quoted(fields[-1])} is not supported: a general constraint must be "
                    f"{', '.join(FUNCTIONS)}"
                )
            self._functions.append(Function(fields[1], self._line, kind, -1, [], []))
            return
        if not self._functions:
            self._fail("expected the kind and name of a general constraint")
        function = self._functions[-1]
        if function.result < 0:
            *fields, result = fields
            self._functions[-1] = function._replace(result=self._known_column(result).index)
        for word in fields:
            if word in columns and not (function.kind == "PWL" and function.operands):
                function.operands.append(columns[word].index)
            else:
                function.numbers.append(self._numbers.finite(word, self._line))

    def _note_mistakes(self, objective: _Row, text: str) -> None:
        check_columns(
            self._builder, [row.terms for row in self._rows.values()], self._sections, text
        )
        if self._in_integers:
            message = "this marker has no INTEND, so every column after it is an integer"
            self._notes.doubt("marker", self._marker_line, message)
        for name, row in self._rows.items() if not objective.terms else ():
            if row.sense == "free" and row.terms:
                problem = "was dropped, since the first N row is the objective, and that is empty"
                self._notes.doubt("objective", row.line, f"{quoted(name)} {problem}")

    def _finish(self, text: str) -> tuple[Model[mpq], ReadingNotes]:
        builder = self._builder
        objective = _Row("free", 0) if self._objective is None else self._known_row(self._objective)
        if objective.sense != "free":
            self._fail(f"OBJNAME names {quoted(self._objective or '')}, which is not an N row")
        builder.offset = -mpq(objective.side or 0)
        for name, column in builder.columns.items():
            column.cost = objective.terms.get(column.index, ZERO)
            if column.lower is None and column.upper is not None and column.upper < 0:
                raise FormatError(
                    column.line,
                    f"{quoted(name)} has a negative upper bound and no lower one, "
                    "which solvers read differently; add LO or MI",
                )
            # Between markers and without any bound, every solver takes it for a binary.
            column.binary |= column.integer and column.lower is None and column.upper is None
        follow_glpk(builder, text, objective.line)
        follow_xpress(builder, text)
        if self._sense_comment and not self._has_sense:
            follow_pulp(builder, text, self._sense_comment)
        is_stated = self._has_sense or "*SENSE:" in text[:_HEADER_LENGTH].upper()
        self._notes.states_no_sense = not is_stated and not builder.maximize
        self._note_mistakes(objective, text)
        general: list[Function | Converse] = [*self._functions]
        for name, row in self._rows.items():
            if row.sense != "free":
                sides = _row_sides(row)
                forward, backward = _ARROWS[row.arrow]
                if forward:
                    builder.add_row(name, row.terms, sides, line=row.line, condition=row.condition)
                if backward and row.condition:
                    body = Row(name, tuple(row.terms), tuple(row.terms.values()), *sides)
                    general.append(Converse(row.line, *row.condition, body))
                row.terms.clear()
        for sos in self._sets:
            builder.add_sos(*sos)
        return rewritten(builder.finish(self._line), general, self._notes), self._notes


def _row_sides(row: _Row) -> tuple[Bound, Bound]:
    side = ZERO if row.side is None else row.side
    if row.span is None or isinstance(side, float):
        return sides_of(row.sense, side)
    upward = row.sense == ">" or (row.sense == "=" and row.span > 0)
    if isinstance(row.span, float):
        return (side, inf) if upward else (-inf, side)
    return (side, side + abs(row.span)) if upward else (side - abs(row.span), side)
