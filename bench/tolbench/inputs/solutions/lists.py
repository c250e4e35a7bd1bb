"""Lists of names and values: Gurobi's, SCIP's, MIPLIB's and python-mip's."""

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

_GUROBI_HEADER = re.compile(
    r"^[ \t]*# *(?:Solution for model|Objective value|MIP start)", re.I | re.M
)
_OBJECTIVE = re.compile(
    r"^[ \t]*(?:# *objective value *=|objective value:|=obj=) *(\S+)", re.I | re.M
)
_SCIP_STATUS = re.compile(r"^[ \t]*solution status: *(.*)", re.I | re.M)
_SCIP_STATUSES = {
    "optimal solution found": Status.OPTIMAL,
    "infeasible": Status.INFEASIBLE,
    "unbounded": Status.UNBOUNDED,
    "infeasible or unbounded": Status.INFEASIBLE_OR_UNBOUNDED,
}
_SCIP_DIGITS = Digits(significant=15, smallest=1e-9)
"""SCIP prints 15 digits, and leaves out what is below 1e-9."""
_MIP_DIGITS = Digits(smallest=1e-8)
"""python-mip prints every digit, and leaves out what is below 1e-8."""
_NO_SOLUTION = re.compile(r"^[ \t]*=infeas=[ \t]*$", re.I | re.M)
_SCIP_LINE = re.compile(r"[^\s,;=]+\s+[-+.\deE]+|.*\(obj:[^()]*\)", re.I)
_NOT_A_VALUE = re.compile(r"#|=obj=|objective value:|solution status:|no solution avail", re.I)
_SCIP_COST = re.compile(r"\s\(obj:[^()]*\)$", re.I)


def read_list(text: str) -> Solution | None:
    """None for a list without any of these formats' marks, which anyone may have written."""
    objective_line = _OBJECTIVE.search(text)
    objective = objective_line[1] if objective_line else ""
    status_line = _SCIP_STATUS.search(text)
    is_gurobi = _GUROBI_HEADER.search(text)
    if _NO_SOLUTION.search(text):
        return Solution(status=Status.INFEASIBLE)
    if not (objective_line or status_line or is_gurobi):
        return None
    lines = [
        (number, line.rstrip().lstrip(" "))
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip() and not _NOT_A_VALUE.match(line.lstrip())
    ]
    if is_gurobi:
        return Solution("gurobi", entries=list(_pairs(lines)), objective=objective, digits=EXACT)
    if status_line:
        return _read_scip(lines, objective, said=status_line[1].strip().lower())
    if objective_line and ":" in objective_line[0]:
        # A person's own table may have such a line as its title.
        is_scip = all(_SCIP_LINE.fullmatch(line) for _, line in lines[:2])
        return _read_scip(lines, objective, said="") if is_scip else None
    return Solution(entries=list(_pairs(lines)), objective=objective, omits_zeros=True)


def read_python_mip(text: str) -> Solution:
    """It writes 0 as its objective, whatever that is."""
    entries = []
    for number, line in enumerate(text.split("\n"), 1):
        cells = line.split()
        if cells and not line.lstrip().lower().startswith("feasible solution"):
            if len(cells) < 4 or not cells[0].isdecimal():
                problem = f"expected an index, a name and two numbers, not {line[:60]!r}"
                raise BadSolution(problem, number)
            entries.append(Entry(" ".join(cells[1:-2]), cells[-2], number))
    return Solution(entries=entries, digits=_MIP_DIGITS, omits_zeros=True, rounds_integers=True)


def _read_scip(lines: list[tuple[int, str]], objective: str, said: str) -> Solution:
    status = _SCIP_STATUSES.get(said, Status.FEASIBLE)
    if not objective and status in (Status.OPTIMAL, Status.FEASIBLE):
        raise without_a_point(said)
    without_costs = [(number, _SCIP_COST.sub("", line)) for number, line in lines]
    entries = list(_pairs(without_costs))
    return Solution("scip", status, entries, objective, _SCIP_DIGITS, omits_zeros=True)


def _pairs(lines: list[tuple[int, str]]) -> Iterator[Entry]:
    for number, line in lines:
        words = line.lstrip().rsplit(None, 1)
        if len(words) < 2:
            raise BadSolution(f"expected a name and a value, not {line[:60]!r}", number)
        yield Entry(words[0], words[1], number)
