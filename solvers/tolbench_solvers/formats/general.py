"""Exact rewrites of general constraints into rows and indicators. None needs a big M."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import ceil, floor, gcd, inf, lcm
from typing import NamedTuple

from gmpy2 import mpq

from tolbench_solvers.formats.builder import ONE, ZERO, Bound, FormatError, as_switch, quoted
from tolbench_solvers.formats.notes import ReadingNotes
from tolbench_solvers.model import INTEGRAL_KINDS, Indicator, Kind, Model, Row, Variable

FUNCTIONS = ("MAX", "MIN", "ABS", "AND", "OR", "PWL")
Terms = Sequence[tuple[int, mpq]]


class Function(NamedTuple):
    """`result` is that function of the `operands`. A PWL's `numbers` are x and y by turns."""

    name: str
    line: int
    kind: str
    result: int
    operands: list[int]
    numbers: list[mpq]


class Converse(NamedTuple):
    """If `row` holds, then `switch` is `active`."""

    line: int
    switch: int
    active: int
    row: Row[mpq]


def rewritten(
    model: Model[mpq], items: Sequence[Function | Converse], notes: ReadingNotes
) -> Model[mpq]:
    if not items:
        return model
    rewriter = _Rewriter(model, notes)
    for item in items:
        if isinstance(item, Function):
            rewriter.function(item)
        else:
            rewriter.converse(item)
    return model._replace(
        variables=tuple(rewriter.variables),
        costs=model.costs + (ZERO,) * (len(rewriter.variables) - len(model.variables)),
        rows=tuple(rewriter.rows),
        indicators=tuple(rewriter.indicators),
    )


def _row(name: str, terms: Terms, lower: Bound = -inf, upper: Bound = inf) -> Row[mpq]:
    summed: dict[int, mpq] = {}
    for column, coefficient in terms:
        summed[column] = summed.get(column, ZERO) + coefficient
    kept = {column: coefficient for column, coefficient in summed.items() if coefficient}
    return Row(name, tuple(kept), tuple(kept.values()), lower, upper)


class _Rewriter:
    def __init__(self, model: Model[mpq], notes: ReadingNotes) -> None:
        self.variables, self.rows = list(model.variables), list(model.rows)
        self.indicators, self._notes = list(model.indicators), notes
        self._names = {variable.name for variable in model.variables}

    def _either(self, name: str, cases: Sequence[Sequence[Row[mpq]]]) -> None:
        """A new binary for each case, of which one is on and enforces its rows."""
        binaries = tuple(range(len(self.variables), len(self.variables) + len(cases)))
        for number, (binary, rows) in enumerate(zip(binaries, cases, strict=True), 1):
            label = f"{name}_case{number}"
            while label in self._names:
                label += "_"
            self._names.add(label)
            self.variables.append(Variable(label, ZERO, ONE, Kind.BINARY))
            self.indicators += [Indicator(binary, 1, row) for row in rows if any(row.sides())]
        self.rows.append(Row(f"{name}_cases", binaries, (ONE,) * len(binaries), ONE, ONE))
        self._notes.choices.append(binaries)

    def _as_binary(self, column: int, line: int) -> None:
        self.variables[column] = as_switch(self.variables[column], line, self._notes)

    def function(self, f: Function) -> None:
        name, result = f.name, (f.result, ONE)
        count, numbers = len(f.operands), len(f.numbers)
        fits = {
            "ABS": count == 1 and not numbers,
            "PWL": count == 1 and numbers >= 4 and not numbers % 2,
            **dict.fromkeys(("AND", "OR"), not numbers),
        }.get(f.kind, count + numbers > 0)
        if not fits:
            raise FormatError(f.line, f"{quoted(name)} has the wrong arguments for {f.kind}")
        # MIN and AND are MAX and OR with every comparison turned round.
        way = -ONE if f.kind in ("MIN", "AND") else ONE
        lowered = [[(f.result, way), (j, -way)] for j in f.operands]
        if f.kind == "PWL":
            self._either(name, list(_segments(f)))
        elif f.kind in ("AND", "OR"):
            for column in (f.result, *f.operands):
                self._as_binary(column, f.line)
            self.rows += [_row(name, terms, ZERO) for terms in lowered]
            total = [(f.result, way), *((j, -way) for j in f.operands)]
            self.rows.append(_row(name, total, upper=mpq((count - 1) * (f.kind == "AND"))))
        else:
            lowered += [[result, (f.operands[0], ONE)]] if f.kind == "ABS" else []
            floors = [(terms, ZERO) for terms in lowered]
            floors += [([(f.result, way)], way * number) for number in f.numbers]
            self.rows += [_row(name, terms, side) for terms, side in floors]
            self._either(name, [[_row(name, terms, upper=side)] for terms, side in floors])
        how = "rows" if f.kind in ("AND", "OR") else "rows, new binaries and indicators"
        self._notes.tell(
            f.kind, f.line, f"the {f.kind} constraint {name} was rewritten exactly, as {how}"
        )

    def converse(self, c: Converse) -> None:
        name, columns, coefficients, below, above = c.row
        row = _row(name, list(zip(columns, coefficients, strict=True)), below, above)
        self._as_binary(c.switch, c.line)
        if all(self.variables[j].kind in INTEGRAL_KINDS for j in row.columns):
            numerators = (a.numerator for a in row.coefficients)
            step = mpq(gcd(*numerators) or 1, lcm(*(a.denominator for a in row.coefficients)))
            below = below if below == -inf else (ceil(mpq(below) / step) - 1) * step
            above = above if above == inf else (floor(mpq(above) / step) + 1) * step
            self._notes.tell(
                "converse", c.line, f"the arrow of {name} was rewritten exactly, as indicators"
            )
        else:
            problem = "has continuous terms, so on its boundary its binary may take either value"
            self._notes.doubt("closed converse", c.line, f"{name} {problem}")
        outside = []
        if below != -inf:
            outside.append(row._replace(lower=-inf, upper=below))
        if above != inf:
            outside.append(row._replace(lower=above, upper=inf))
        if len(outside) == 1:
            self.indicators.append(Indicator(c.switch, 1 - c.active, outside[0]))
        else:
            switched = _row(name, [(c.switch, ONE)], mpq(c.active), mpq(c.active))
            self._either(name, [[switched], *([part] for part in outside)])


def _segments(f: Function) -> Iterator[list[Row[mpq]]]:
    """As in Gurobi, the first and the last go on without end, and a jump has only its ends."""
    x, y = f.operands[0], f.result
    points = list(zip(f.numbers[::2], f.numbers[1::2], strict=True))
    alone = dict.fromkeys(points)
    for place, ((x0, y0), (x1, y1)) in enumerate(pairwise(points)):
        if x0 > x1:
            raise FormatError(f.line, f"the points of {quoted(f.name)} are not in order of x")
        if x0 < x1:
            alone.pop((x0, y0), None)
            alone.pop((x1, y1), None)
            side = (x1 - x0) * y0 - (y1 - y0) * x0
            # The first and last pieces go on for ever.
            start = x0 if place else -inf
            end = x1 if place < len(points) - 2 else inf
            line = _row(f.name, [(y, x1 - x0), (x, y0 - y1)], side, side)
            yield [_row(f.name, [(x, ONE)], start, end), line]
    for at, value in alone:
        yield [_row(f.name, [(x, ONE)], at, at), _row(f.name, [(y, ONE)], value, value)]
