"""Opens a solution file. Most are called .sol, so only the content tells the format."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tolbench.errors import InputError
from tolbench.inputs.solutions.documents import read_json, read_xml
from tolbench.inputs.solutions.lists import read_list
from tolbench.inputs.solutions.reports import (
    read_cbc,
    read_glpk,
    read_glpk_table,
    read_highs,
    read_highs_table,
    read_xpress,
)
from tolbench.inputs.solutions.solution import BadSolution, Solution
from tolbench.inputs.text import plain_spaces

_READERS: dict[str, Callable[[str], Solution]] = {
    r"\{": read_json,
    r"<": read_xml,
    r"Model status *\n": read_highs,
    r"Columns\s+Index ": read_highs_table,
    r"[a-z][^\n]*? - objective value": read_cbc,
    r"(?:c(?: .*)?\n\s*+)*+s +(?:mip|bas|ipt) ": read_glpk,
    r"NAME.*\n\s*C ": read_xpress,
    r"Problem:.*\n\s*Rows:": read_glpk_table,
}
_A_MODEL = re.compile(r"^\s*(?:subject to|such that|s\.t\.|endata)\s*$", re.I | re.M)


@contextmanager
def naming(source: str) -> Iterator[None]:
    """Puts the file and line before what is wrong with a solution."""
    try:
        yield
    except BadSolution as error:
        place = f"{source}, line {error.line}" if error.line else source
        raise InputError(f"{place}: {error}") from None


def parse_solution(text: str) -> Solution:
    """Raises `BadSolution`."""
    text = plain_spaces(text)
    start = text.lstrip()
    for pattern, read in _READERS.items():
        if re.match(pattern, start, re.I):
            return read(text)
    if _A_MODEL.search(text):
        raise BadSolution("this is a model; give the model first and then its solution")
    return read_list(text)
