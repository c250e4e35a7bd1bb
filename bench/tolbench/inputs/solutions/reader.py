"""Opens a solution file. Most are called .sol, so only the content tells the format."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tolbench.errors import InputError
from tolbench.inputs.compressed import TooLarge, read_unpacked
from tolbench.inputs.solutions.documents import read_json, read_xml
from tolbench.inputs.solutions.grid import grid_of
from tolbench.inputs.solutions.lists import read_list, read_python_mip
from tolbench.inputs.solutions.names import Names
from tolbench.inputs.solutions.reports import (
    read_cbc,
    read_glpk,
    read_glpk_table,
    read_highs,
    read_highs_table,
    read_xpress,
)
from tolbench.inputs.solutions.solution import BadSolution, Solution
from tolbench.inputs.solutions.tables import read_table
from tolbench.inputs.solutions.workbook import is_workbook, read_workbook
from tolbench.inputs.text import decode, plain_spaces
from tolbench_solvers import Model

SIZE_LIMIT = 120_000_000
_BASE_LIMIT = 5_000_000
_LIMIT_PER_NAME = 1000
"""Bytes for each variable and row. CPLEX, the wordiest, takes about 150 for each."""
_LONGEST_LINE = 10_000
"""In a solver's report."""
_REPORTS: dict[str, Callable[[str], Solution]] = {
    r"Model status *\n": read_highs,
    r"Columns\s+Index ": read_highs_table,
    r"Feasible solution - objective ": read_python_mip,
    r"[a-z][^\n]*? - objective value": read_cbc,
    r"(?:c(?: .*)?\n\s*+)*+s +(?:mip|bas|ipt) ": read_glpk,
    r"NAME.*\n\s*C +\S+ +\S": read_xpress,
    r"Problem:.*\n\s*Rows:": read_glpk_table,
}
_JSON = re.compile(r"\{|\[\s*[\[{\]]")
_A_MODEL = re.compile(r"^[ \t]*+(?:subject to|such that|s\.t\.|endata)[ \t]*$", re.I | re.M)
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@contextmanager
def naming(source: str) -> Iterator[None]:
    """Puts the file and line before what is wrong with a solution."""
    try:
        yield
    except BadSolution as error:
        place = f"{source}, line {error.line}" if error.line else source
        raise InputError(f"{place}: {error}") from None


def read_solution(path: Path, model: Model[Any], column: str | None = None) -> Solution:
    """Raises `BadSolution`, or `InputError` for a file that is no text or is too large."""
    count = len(model.variables) + len(model.rows) + len(model.indicators)
    limit = min(SIZE_LIMIT, _BASE_LIMIT + _LIMIT_PER_NAME * count)
    try:
        data = read_unpacked(path, limit, keep_if=is_workbook)
    except TooLarge:
        raise BadSolution(
            f"it is larger than the limit of {limit:,} bytes for a solution of this model"
        ) from None
    if is_workbook(data):
        return read_workbook(data, Names(model), column, limit)
    if data.startswith(_OLD_EXCEL):
        raise BadSolution("this is an .xls file, or is encrypted; save it as .xlsx or .csv")
    return parse_solution(decode(data, path), model, column)


def parse_solution(text: str, model: Model[Any], column: str | None = None) -> Solution:
    """Raises `BadSolution`."""
    text = plain_spaces(text)
    start = text.lstrip()
    if not start:
        raise BadSolution("it holds no values", 1)
    if _JSON.match(start):
        return read_json(text, Names(model), column)
    if (solution := _from_a_solver(text, start)) is None:
        names = Names(model)
        return read_table(grid_of(text, names), names, column)
    if column:
        raise BadSolution("--column is for a table, and this is a solver's own file")
    return solution


def _from_a_solver(text: str, start: str) -> Solution | None:
    if start.startswith("<"):
        return read_xml(text)
    for pattern, read in _REPORTS.items():
        if re.match(pattern, start, re.I):
            for number, line in enumerate(text.split("\n"), 1):
                if len(line) > _LONGEST_LINE:
                    raise BadSolution(f"a line has over {_LONGEST_LINE:,} characters", number)
            return read(text)
    if _A_MODEL.search(text):
        raise BadSolution("this is a model; give the model first and then its solution")
    return read_list(text)
