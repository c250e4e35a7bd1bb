"""What both readers share: exact numbers, and a model under construction."""

import re
from dataclasses import dataclass
from decimal import Decimal
from math import inf

from gmpy2 import mpq

from tolbench_solvers.formats.notes import ReadingNotes
from tolbench_solvers.model import (
    INTEGRAL_KINDS,
    SEMI_KINDS,
    Indicator,
    Kind,
    Model,
    Row,
    Sos,
    Variable,
)

Bound = mpq | float
UNSIGNED = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
INFINITIES = ("inf", "infinity")
ZERO, ONE = mpq(0), mpq(1)
MINUS_INF = -inf

_NUMBER = re.compile(f"[+-]?{UNSIGNED}")
_LONGEST_NUMBER = 400
_SOLVERS_INFINITY = 1e20


class FormatError(ValueError):
    """The text is malformed, ambiguous or unsupported at `line`."""

    def __init__(self, line: int, problem: str) -> None:
        super().__init__(line, problem)
        self.line, self.problem = line, problem

    def __str__(self) -> str:
        return f"line {self.line}: {self.problem}"


def quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


class Numbers:
    """Reads each spelling once. Its repeats share one object, in memory and in a pickle."""

    def __init__(self) -> None:
        self._finite: dict[str, mpq] = {}
        self._bounds: dict[str, Bound] = {}

    def finite(self, text: str, line: int) -> mpq:
        """The decimal exactly as written."""
        if (value := self._finite.get(text)) is None:
            value = self._finite[text] = _decimal(text, line)
        return value

    def bound(self, text: str, line: int) -> Bound:
        """A bound or right-hand side. From 1e20 up it is infinite, as it is to every solver."""
        if (value := self._bounds.get(text)) is None:
            value = self._bounds[text] = _infinity(text) or self.finite(text, line)
        return value


def _decimal(text: str, line: int) -> mpq:
    if len(text) > _LONGEST_NUMBER or not _NUMBER.fullmatch(text):
        raise FormatError(line, f"{quoted(text)} is not a finite number")
    if 0 < abs(float(text)) < inf:
        return mpq(*Decimal(text).as_integer_ratio())
    if text.lower().partition("e")[0].strip("+-.0"):
        raise FormatError(line, f"{quoted(text)} is outside the range of a double")
    return ZERO


def _infinity(text: str) -> float | None:
    if _NUMBER.fullmatch(text):
        infinite = abs(float(text)) >= _SOLVERS_INFINITY
    else:
        infinite = text.lower().removeprefix("-" if text[:1] == "-" else "+") in INFINITIES
    if not infinite:
        return None
    return MINUS_INF if text.startswith("-") else inf


@dataclass(slots=True)
class Column:
    """`lower` and `upper` are None until the file gives them."""

    index: int
    line: int
    lower: Bound | None = None
    upper: Bound | None = None
    integer: bool = False
    binary: bool = False
    semi: bool = False
    cost: mpq = ZERO


class ModelBuilder:
    def __init__(self) -> None:
        self.notes = ReadingNotes()
        self.columns: dict[str, Column] = {}
        self.maximize = False
        self.offset = ZERO
        self._rows: list[Row[mpq]] = []
        self._indicators: list[tuple[int, Indicator[mpq]]] = []
        self._sos: list[Sos[mpq]] = []

    def column(self, name: str, line: int) -> Column:
        if (column := self.columns.get(name)) is None:
            column = self.columns[name] = Column(len(self.columns), line)
        return column

    def add_row(
        self,
        name: str,
        terms: dict[int, mpq],
        sides: tuple[Bound, Bound],
        *,
        line: int,
        condition: tuple[int, int] | None = None,
    ) -> None:
        """`condition` is an indicator's switch column and active value."""
        lower, upper = sides
        if _cannot_hold(lower, upper):
            raise FormatError(line, f"the row {quoted(name)} has an infinite side that cannot hold")
        if type(lower) is type(upper) is float:
            return
        if not all(terms.values()):
            terms = {index: value for index, value in terms.items() if value}
        row = Row(name, tuple(terms), tuple(terms.values()), lower, upper)
        if condition:
            self._indicators.append((line, Indicator(*condition, row)))
        else:
            self._rows.append(row)

    def add_sos(self, name: str, order: int, members: list[tuple[int, mpq]], line: int) -> None:
        if not members:
            return
        columns, weights = zip(*members, strict=True)
        if len(set(columns)) < len(columns):
            raise FormatError(line, f"the SOS {quoted(name)} lists a variable twice")
        if len(set(map(float, weights))) < len(weights):
            if order == 2:
                raise FormatError(line, f"equal weights leave the SOS2 {quoted(name)} unordered")
            # Order means nothing to an SOS1, but some solvers refuse a tie.
            weights = tuple(mpq(place + 1) for place in range(len(columns)))
        self._sos.append(Sos(name, order, columns, weights))

    def finish(self, line: int) -> Model[mpq]:
        if not self.columns:
            raise FormatError(line, "the model has no variables")
        variables = [_variable(name, column, self.notes) for name, column in self.columns.items()]
        for where, (switch, _, _) in self._indicators:
            variables[switch] = as_switch(variables[switch], where, self.notes)
        return Model(
            tuple(variables),
            tuple(column.cost for column in self.columns.values()),
            tuple(self._rows),
            tuple(indicator for _, indicator in self._indicators),
            tuple(self._sos),
            self.offset,
            self.maximize,
        )


def as_switch(variable: Variable[mpq], line: int, notes: ReadingNotes) -> Variable[mpq]:
    """Gurobi makes a binary of whatever an indicator, AND or OR switches on."""
    name, lower, upper, kind = variable
    if kind not in INTEGRAL_KINDS or kind in SEMI_KINDS or lower < 0 or upper > 1:
        if kind in SEMI_KINDS or lower > 1 or upper < 0:
            raise FormatError(line, f"{quoted(name)} is used as a switch, but cannot be binary")
        problem = "is used as a switch, so it was taken for a binary, as Gurobi takes it"
        notes.tell("switch", line, f"{quoted(name)} {problem}")
    return Variable(name, max(lower, ZERO), min(upper, ONE), Kind.BINARY)


def _cannot_hold(lower: Bound, upper: Bound) -> bool:
    # Only an infinity is a float, and comparing a rational with one is slow.
    return (type(lower) is float and lower > 0) or (type(upper) is float and upper < 0)


def _variable(name: str, column: Column, notes: ReadingNotes) -> Variable[mpq]:
    lower = ZERO if column.lower is None else column.lower
    upper = column.upper
    if upper is None:
        upper = ONE if column.binary else inf
    if _cannot_hold(lower, upper):
        raise FormatError(column.line, f"{quoted(name)} has an infinite bound that cannot hold")
    if column.binary and not (0 <= lower <= 1 and 0 <= upper <= 1):
        problem = f"{quoted(name)} is binary but has a bound outside [0, 1]"
        if lower > 1 or upper < 0:
            raise FormatError(column.line, f"{problem}, which leaves it no value")
        notes.tell(
            "wide binary",
            column.line,
            f"{problem}; it was held to 0 or 1, though not every solver does",
        )
        lower, upper = max(lower, ZERO), min(upper, ONE)
    if column.lower is None and upper < 0 and not column.semi:
        problem = "has a negative upper bound, but its lower one is still 0, so it has no value"
        notes.doubt("negative upper", column.line, f"{quoted(name)} {problem}")
    integer = column.integer or column.binary
    if column.semi:
        return Variable(name, lower, upper, Kind.SEMIINTEGER if integer else Kind.SEMICONTINUOUS)
    if integer:
        binary = lower >= 0 and upper <= 1
        return Variable(name, lower, upper, Kind.BINARY if binary else Kind.INTEGER)
    return Variable(name, lower, upper)


def sides_of(sense: str, side: Bound) -> tuple[Bound, Bound]:
    """The lower and upper side for a sense of `<`, `>` or `=`."""
    lower = MINUS_INF if sense == "<" else side
    upper = inf if sense == ">" else side
    return lower, upper
