"""A table of names and values, as people save it. What has two readings is refused."""

from collections.abc import Iterator, Sequence
from typing import Any

from tolbench.formatting import listed, some
from tolbench.inputs.solutions.digits import decimal_places
from tolbench.inputs.solutions.grid import Grid
from tolbench.inputs.solutions.layout import Layout, layout_of
from tolbench.inputs.solutions.names import Names
from tolbench.inputs.solutions.numbers import (
    Style,
    Typed,
    has_two_readings,
    is_grouped,
    is_number,
    reading,
    settled_style,
)
from tolbench.inputs.solutions.solution import BadSolution, Digits, Entry, Solution
from tolbench.inputs.solutions.titles import is_a_summary, means_no_values, means_values
from tolbench_solvers import Kind, Model

_VISIBLE = 0.01
"""A reading fits the model if it violates nothing by more than this share."""


def read_table(grid: Grid, names: Names, column: str | None = None) -> Solution:
    """`column` is the title or the number of the one that holds the values."""
    layout = layout_of(grid, names)
    numeric = [
        k
        for k in range(layout.width)
        if k != layout.name_column and any(is_number(r.cell(k)) for r in layout.records)
    ]
    chosen = _named(layout, column) if column else _value_column(layout, numeric, names)
    style = _style(layout, chosen, numeric, names, grid.separator)
    cells = [record.cell(chosen) for record in layout.records]
    entries = list(_entries(layout, chosen, style, names))
    digits = None
    if any(is_grouped(cell, style) for cell in cells):
        # A spreadsheet that groups thousands also rounds to the places that it shows.
        places = max(decimal_places(entry.text) for entry in entries)
        digits = Digits(smallest=10.0**-places / 2)
    notes = [f"The values were read from {_called(layout, chosen)}."] if len(numeric) > 1 else []
    return Solution(entries=entries, digits=digits, omits_zeros=True, is_informal=True, notes=notes)


def _entries(layout: Layout, column: int, style: Style, names: Names) -> Iterator[Entry]:
    for record in layout.records:
        cell = record.cell(column)
        if record.name in names or is_number(cell):
            line = layout.line_of(record, column)
            yield Entry(record.name, reading(cell, style) or cell, line)


def _title(layout: Layout, column: int) -> str:
    return layout.titles[column] if column < len(layout.titles) else ""


def _called(layout: Layout, column: int) -> str:
    title = _title(layout, column)
    kind = "row" if layout.is_wide else "column"
    return f"{kind} {title[:40]!r}" if title else f"{kind} {column + 1}"


def _named(layout: Layout, wanted: str) -> int:
    found = [k for k, title in enumerate(layout.titles) if title.lower() == wanted.strip().lower()]
    if not found and wanted in map(str, range(1, layout.width + 1)):
        found = [int(wanted) - 1]
    if len(found) != 1 or found[0] == layout.name_column:
        titles = some([repr(title[:40]) for title in layout.titles if title], 8)
        choice = f"one of {titles}, or " if titles else ""
        raise BadSolution(
            f"--column {wanted[:40]!r} must be {choice}the number of a column of values"
        )
    return found[0]


def _value_column(layout: Layout, numeric: Sequence[int], names: Names) -> int:
    line = layout.records[0].line
    if not numeric:
        # The refusal then quotes what stands beside a name.
        beside = layout.name_column + 1
        if any(record.cell(beside) for record in layout.records):
            return beside
        raise BadSolution(f"there is no value for {layout.records[0].name[:80]}", line)
    possible = [k for k in numeric if not means_no_values(_title(layout, k))]
    titled = [k for k, title in enumerate(layout.titles) if means_values(title)]
    titled = [k for k in titled if k != layout.name_column and (k in numeric or not possible)]
    if not possible and not titled:
        what = listed([_called(layout, k) for k in numeric[:4]])
        raise BadSolution(f"it has numbers only in {what}; --column names that of the values", line)
    if len(possible) > 1:
        possible = [k for k in possible if not _is_beside_the_values(layout, k)] or possible
    if titled:
        # In `item,value,take`, the column "value" holds data, and only the bounds can tell.
        fitting = [k for k in possible if _is_within_bounds(layout, k, names)]
        possible = titled if set(titled) & set(fitting) else [*titled, *fitting]
    first, *others = possible
    cells = [record.cell(first) for record in layout.records]
    for other in others:
        if [record.cell(other) for record in layout.records] != cells:
            both = f"{_called(layout, first)} and {_called(layout, other)}"
            raise BadSolution(f"{both} could both hold the values; --column names one", line)
    return first


def _is_beside_the_values(layout: Layout, column: int) -> bool:
    """Whether it only numbers the rows, or is the total under a wide table."""
    title = _title(layout, column)
    if layout.is_wide:
        return bool(title) and is_a_summary(title)
    cells = [record.cell(column) for record in layout.records]
    if title.strip(":") or column > layout.name_column or not all(map(str.isdecimal, cells)):
        return False
    return len(set(cells)) == len(cells) and cells == sorted(cells, key=lambda c: (len(c), c))


def _is_within_bounds(layout: Layout, column: int, names: Names) -> bool:
    bounds_only = names.model._replace(rows=())
    return any(_fits(bounds_only, _values(layout, column, style, names)) for style in Style)


def _style(
    layout: Layout, column: int, numeric: Sequence[int], names: Names, separator: str | None
) -> Style:
    doubtful = [record for record in layout.records if has_two_readings(record.cell(column))]
    styles = settled_style(record.cell(column) for record in layout.records)
    if not styles and doubtful:
        styles = settled_style(record.cell(k) for record in layout.records for k in numeric)
    if len(styles) == 1:
        return styles.pop()
    if styles:
        raise BadSolution("some of its numbers have a decimal point, and some a decimal comma")
    if not doubtful:
        return Style.POINT
    for record in doubtful:
        j = names.column(record.name)
        if j is not None and names.model.variables[j].kind is Kind.BINARY:
            return Style.POINT if "." in record.cell(column) else Style.COMMA  # It is not 1000.
    cell = doubtful[0].cell(column)
    if "." in cell and separator != ";" and _is_a_plain_decimal(layout, column, names):
        return Style.POINT
    one, other = sorted((float(reading(cell, style) or 0) for style in Style), reverse=True)
    line = layout.line_of(doubtful[0], column)
    raise BadSolution(
        f"{doubtful[0].name[:80]} is {cell}, which can mean {one:.12g} or {other:.12g}; save the "
        "numbers without thousands separators, or with more decimal places",
        line,
    )


def _is_a_plain_decimal(layout: Layout, column: int, names: Names) -> bool:
    """Every program writes 1.125 so. But 12.000 beside a bare 1 is no program's decimal."""
    cells = [r.cell(column) for r in layout.records if not isinstance(r.cell(column), Typed)]
    has_zeros = any(cell.endswith("0") for cell in cells if has_two_readings(cell))
    if has_zeros and any(cell.lstrip("+-").isdecimal() for cell in cells):
        return False
    as_point, as_comma = (_fits(names.model, _values(layout, column, s, names)) for s in Style)
    return as_point or not as_comma


def _values(layout: Layout, column: int, style: Style, names: Names) -> dict[int, float]:
    return {
        j: float(reading(record.cell(column), style) or "nan")
        for record in layout.records
        if (j := names.column(record.name)) is not None
    }


def _fits(model: Model[Any], values: dict[int, float]) -> bool:
    def is_between(value: float, lower: Any, upper: Any) -> bool:
        room = _VISIBLE * max(1.0, abs(value))
        return float(lower) - room <= value <= float(upper) + room

    variables = model.variables
    if not all(not x or is_between(x, *variables[j][1:3]) for j, x in values.items()):
        return False
    for _, columns, coefficients, lower, upper in model.rows:
        terms = zip(columns, coefficients, strict=True)
        if not is_between(sum(float(a) * values.get(j, 0.0) for j, a in terms), lower, upper):
            return False
    return True
