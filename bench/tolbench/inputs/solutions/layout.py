"""Where in a table the names are, which rows belong to it, and what its columns are called."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from tolbench.inputs.solutions.grid import Grid
from tolbench.inputs.solutions.names import Names
from tolbench.inputs.solutions.numbers import is_number
from tolbench.inputs.solutions.solution import BadSolution
from tolbench.inputs.solutions.titles import (
    is_a_summary,
    means_names,
    means_no_values,
    means_values,
)

_MOST_HEADER_ROWS = 3
"""Units may stand between the titles and the values."""
_MOST_ROWS_OF_A_WIDE_TABLE = 50


class Record(NamedTuple):
    name: str
    cells: Sequence[str]
    line: int

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Layout(NamedTuple):
    """One record for each variable. A wide table is turned so that it looks the same."""

    records: list[Record]
    name_column: int
    titles: Sequence[str]
    wide_lines: Sequence[int] = ()
    """In a wide table, the line of each column."""

    @property
    def is_wide(self) -> bool:
        return bool(self.wide_lines)

    @property
    def width(self) -> int:
        return max(len(record.cells) for record in self.records)

    def line_of(self, record: Record, column: int) -> int:
        return self.wide_lines[column] if self.is_wide else record.line


def layout_of(grid: Grid, names: Names) -> Layout:
    rows = _before_the_constraints(grid.rows)
    in_column: dict[int, set[str]] = defaultdict(set)
    in_row: Counter[int] = Counter()
    for place, row in enumerate(rows):
        for column, cell in enumerate(row):
            if cell in names:
                in_column[column].add(cell)
                in_row[place] += not is_number(cell)
    if not in_column:
        return _without_known_names(rows, grid.lines)
    name_column = max(sorted(in_column), key=lambda column: len(in_column[column]))
    place, count = in_row.most_common(1)[0]
    has_no_number = not any(map(is_number, rows[place][name_column:]))
    if count > len(in_column[name_column]) or (len(in_row) == 1 and has_no_number and rows[1:]):
        return _wide(Grid(rows[place:], grid.lines[place:], grid.separator), names)
    return _long(grid._replace(rows=rows), name_column, names)


def _before_the_constraints(rows: Sequence[Sequence[str]]) -> Sequence[Sequence[str]]:
    """Excel's reports go on with a table of the constraints, which can name variables too."""
    for place, row in enumerate(rows):
        if place and [cell.lower() for cell in row if cell] == ["constraints"]:
            return rows[:place]
    return rows


def _wide(grid: Grid, names: Names) -> Layout:
    rows, lines, separator = grid
    if len(rows) > _MOST_ROWS_OF_A_WIDE_TABLE:
        problem = f"it has the names in a row and {len(rows) - 1:,} rows under them; keep one"
        raise BadSolution(problem, lines[0])
    header = rows[0]
    longer = [k for k, row in enumerate(rows) if len(row) > len(header)]
    if longer:
        is_from_pandas = _is_aligned(separator) and len(rows) == 2 and rows[1][0] == "0"
        if not is_from_pandas or len(rows[1]) > len(header) + 1:
            raise _too_many_cells(lines[longer[0]])
        header = ["", *header]  # It prints an index without a title.
    turned = list(zip_longest(header, *rows[1:], fillvalue=""))
    has_labels = turned[0][0] not in names and not all(map(is_number, turned[0][1:]))
    has_an_index = not turned[0][0] or means_no_values(turned[0][0])
    titles = turned.pop(0) if has_labels or has_an_index else ()
    records = [
        Record(cells[0], cells, lines[0])
        for cells in turned
        if cells[0] in names or (any(map(is_number, cells[1:])) and not is_a_summary(cells[0]))
    ]
    return Layout(records, 0, titles, wide_lines=lines)


def _long(grid: Grid, name_column: int, names: Names) -> Layout:
    """A row with a number and an unknown name stays, to be refused: it may be a misspelt one."""
    every = [
        Record(row[name_column] if name_column < len(row) else "", row, line)
        for row, line in zip(grid.rows, grid.lines, strict=False)
    ]
    known = [place for place, record in enumerate(every) if record.name in names]
    # A variable may be called like a title, such as x or value.
    first = next((place for place in known if _has_a_number(every[place], name_column)), known[0])
    header = _header_above(every, first, name_column)
    records = [
        record
        for record in every[0 if header is None else header + 1 :]
        if record.name in names
        or (_has_a_number(record, name_column) and not _is_beside_the_table(record, name_column))
    ]
    if header is None:
        return Layout(records, name_column, ())
    layout = Layout(records, name_column, every[header].cells)
    return layout._replace(titles=_aligned_titles(layout, grid.separator))


def _has_a_number(record: Record, name_column: int) -> bool:
    return any(is_number(cell) for k, cell in enumerate(record.cells) if k != name_column)


def _is_beside_the_table(record: Record, name_column: int) -> bool:
    """A label such as "Total cost" can be split over several cells."""
    label = next((cell for cell in record.cells if cell and not is_number(cell)), "")
    return is_a_summary(record.name) or is_a_summary(label) or means_names(record.name)


def _header_above(every: Sequence[Record], first: int, name_column: int) -> int | None:
    """The nearest row of text with a title that we know, or else the nearest of the right width."""
    texts = []
    for place in range(first - 1, -1, -1):
        record = every[place]
        is_pandas_series = list(record.cells) in (["", "0"], ["0"])
        if is_pandas_series or not _has_a_number(record, name_column):
            texts.append(place)
        if len(texts) == _MOST_HEADER_ROWS:
            break
    for place in texts:
        cells = every[place].cells
        if any(means_values(cell) or means_no_values(cell) for cell in cells):
            return place
    return next((place for place in texts if len(every[place].cells) > 1), None)


def _is_aligned(separator: str | None) -> bool:
    return separator is not None and not separator.strip(" ")


def _aligned_titles(layout: Layout, separator: str | None) -> Sequence[str]:
    header, records = layout.titles, layout.records
    widths = {len(record.cells) for record in records}
    extra = max(widths, default=0) - len(header)
    if _is_aligned(separator) and extra < 0:
        return []  # Its titles have spaces of their own, so they cannot be told apart.
    if extra <= 0 or separator is None:
        return header
    # GAMS, pandas and R give the names no title.
    names_lack_a_title = extra == layout.name_column + 1 and not any(map(means_names, header))
    if len(widths) == 1 and (names_lack_a_title or _is_an_index(layout)):
        return [*[""] * extra, *header]
    for record in records:
        beyond = record.cells[len(header) :]
        if any(map(is_number, beyond)) or (beyond and layout.name_column):
            raise _too_many_cells(record.line)
    return header


def _is_an_index(layout: Layout) -> bool:
    """Whether the first column counts the rows and lacks a title, as pandas and R print it."""
    counts = [record.cell(0) for record in layout.records]
    in_order = (list(map(str, range(start, start + len(counts)))) for start in (0, 1))
    has_a_title = not layout.titles[0] or any(map(means_names, layout.titles[layout.name_column :]))
    return layout.name_column > 0 and counts in in_order and not has_a_title


def _too_many_cells(line: int) -> BadSolution:
    return BadSolution(
        "this line has more cells than there are titles; does a number hold a separator?", line
    )


def _without_known_names(rows: Sequence[Sequence[str]], lines: Sequence[int]) -> Layout:
    """The first row that looks like a name and a value, so that the refusal can quote it."""
    for row, line in zip(rows, lines, strict=False):
        name = next((cell for cell in row if cell and not is_number(cell)), "")
        number = next(filter(is_number, row), "")
        if number and not is_a_summary(name):
            problem = f"the model has no variable {name[:80]!r}, nor any other of its names"
            raise BadSolution(f"{problem}; is it a solution of another model?", line)
    if len(rows) == 1 and len(rows[0]) > 1:
        raise BadSolution("it holds a header, but no values", lines[0])
    raise BadSolution("it holds no name of a variable of the model", lines[0] if rows else 1)
