"""Lists of names and values: Gurobi's, SCIP's, MIPLIB's, and a CSV file."""

import csv
import re
from collections.abc import Iterator

from tolbench.inputs.solutions.solution import (
    EXACT,
    BadSolution,
    Digits,
    Entry,
    Solution,
    without_a_point,
)
from tolbench_solvers import Status

_GUROBI_HEADER = re.compile(r"^\s*# *(?:Solution for model|Objective value|MIP start)", re.I | re.M)
_OBJECTIVE = re.compile(r"^\s*(?:# *objective value *=|objective value:|=obj=) *(\S+)", re.I | re.M)
_SCIP_STATUS = re.compile(r"^\s*solution status: *(.*)", re.I | re.M)
_SCIP_STATUSES = {
    "optimal solution found": Status.OPTIMAL,
    "infeasible": Status.INFEASIBLE,
    "unbounded": Status.UNBOUNDED,
    "infeasible or unbounded": Status.INFEASIBLE_OR_UNBOUNDED,
}
_SCIP_DIGITS = Digits(significant=15, smallest=1e-9)
"""SCIP prints 15 digits, and leaves out what is below 1e-9."""
_NOT_A_VALUE = re.compile(r"#|=obj=|objective value:|solution status:|no solution avail", re.I)
_SCIP_COST = re.compile(r"\s\(obj:[^()]*\)$", re.I)
_NAME_HEADERS = ("name", "variable", "var", "varname", "variable name", "column")
_VALUE_HEADERS = ("value", "val", "solution", "x", "varvalue", "activity", "primal", "level")
_NUMBER = re.compile(r"[+\-−]?[.,]?\d[\d.,]*([eE][+-]?\d+)?|[+-]?(nan|inf|infinity)", re.I)


def read_list(text: str) -> Solution:
    """Any text that no other reader knows."""
    lines = [
        (number, line.rstrip().lstrip(" "))
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip() and not _NOT_A_VALUE.match(line.lstrip())
    ]
    objective_line = _OBJECTIVE.search(text)
    objective = objective_line[1] if objective_line else ""
    if lines and lines[0][1].lower() == "=infeas=":
        return Solution(status=Status.INFEASIBLE)
    if _GUROBI_HEADER.search(text):
        return Solution("gurobi", entries=list(_pairs(lines)), objective=objective, digits=EXACT)
    if status_line := _SCIP_STATUS.search(text):
        return _read_scip(lines, objective, said=status_line[1].strip().lower())
    if objective_line and ":" in objective_line[0]:
        return _read_scip(lines, objective, said="")
    if not lines and not objective:
        raise BadSolution("it holds no solution" if text.strip() else "it holds no values", 1)
    is_plain = objective or all(_is_pair(line) for _, line in lines[:2])
    entries = list(_pairs(lines) if is_plain else _table(lines))
    if not entries and not objective:
        raise BadSolution("it holds a header, but no values", lines[0][0])
    return Solution(
        entries=entries, objective=objective, omits_zeros=True, is_informal=not objective
    )


def _read_scip(lines: list[tuple[int, str]], objective: str, said: str) -> Solution:
    status = _SCIP_STATUSES.get(said, Status.FEASIBLE)
    if not objective and status in (Status.OPTIMAL, Status.FEASIBLE):
        raise without_a_point(said)
    without_costs = [(number, _SCIP_COST.sub("", line)) for number, line in lines]
    entries = list(_pairs(without_costs))
    return Solution("scip", status, entries, objective, _SCIP_DIGITS, omits_zeros=True)


def _is_pair(line: str) -> bool:
    words = line.split()
    return (
        len(words) == 2
        and words[0][-1] not in ",;"
        and bool(_NUMBER.fullmatch(words[1]))
        and "," not in words[1]
    )


def _pairs(lines: list[tuple[int, str]]) -> Iterator[Entry]:
    for number, line in lines:
        words = line.lstrip().rsplit(None, 1)
        if len(words) < 2:
            raise BadSolution(f"expected a name and a value, not {line[:60]!r}", number)
        yield Entry(words[0], words[1], number)


def _name_and_value_columns(header: list[str]) -> tuple[int, int]:
    """Found by their titles; failing that, the names come first and the values next to them."""
    name_column = next((header.index(title) for title in _NAME_HEADERS if title in header), 0)
    for wanted in _VALUE_HEADERS:
        for column, title in enumerate(header):
            if title == wanted and column != name_column:
                return name_column, column
    for column in range(name_column + 1, len(header)):
        if header[column]:
            return name_column, column
    return name_column, name_column - 1


def _delimiter(sample: list[str]) -> str:
    """One that is in every line, or else the one that is in most."""
    for candidate in "\t;|,":
        if all(candidate in line for line in sample):
            return candidate
    return max(",;\t| ", key=lambda candidate: sum(candidate in line for line in sample))


def _table(lines: list[tuple[int, str]]) -> Iterator[Entry]:
    """With or without a header, which may name the two columns among others."""
    lines = [
        (number, line) for number, line in lines if not line.lstrip('"').lower().startswith("sep=")
    ]
    delimiter = _delimiter([line for _, line in lines[:20]])
    name_column = 0
    value_column = 1
    width = 2
    for place, (number, line) in enumerate(lines):
        try:
            row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise BadSolution(str(error), number) from None
        cells = [cell.strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if not cells:
            continue
        is_header = place == 0 and len(cells) > 1 and not any(map(_NUMBER.fullmatch, cells[1:]))
        if is_header:
            name_column, value_column = _name_and_value_columns([cell.lower() for cell in cells])
            width = len(cells)
            continue
        extra = len(cells) - width
        if name_column == 0 and extra > 0 and cells[extra].endswith(("]", ")")):
            # A name such as x[1,2] had no quotes, and was split at its commas.
            cells[: extra + 1] = [delimiter.join(row[: extra + 1])]
        if not max(name_column, value_column) < len(cells) <= width:
            raise BadSolution(f"expected a name and a value, not {line[:60]!r}", number)
        yield Entry(cells[name_column], _plain_number(cells[value_column]), number)


def _plain_number(cell: str) -> str:
    """Without a spreadsheet's minus sign, leading apostrophe or decimal comma."""
    text = cell.replace("−", "-").removeprefix("'")
    return text if "." in text else text.replace(",", ".")
