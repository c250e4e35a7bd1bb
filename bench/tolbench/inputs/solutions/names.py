"""Which column each entry of a solution stands for."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from typing import Any

from tolbench.inputs.solutions.solution import BadSolution, Entry, Solution
from tolbench.inputs.text import plain_spaces
from tolbench_solvers import Model

OTHER_MODEL = "is it a solution of another model?"
_HELPERS = ("indslack_", "MPS_Rg")
"""Columns that SCIP and Gurobi add on reading a model."""
_RESPELLED = {"highs": re.compile(r"c([0-9]{1,9})"), "cplex": re.compile(r".*#([0-9]{1,9})")}
"""How a solver numbers the columns of a model file when it dislikes one of their names."""


def _renumbered(names: list[str], solution: Solution) -> Sequence[Entry]:
    """By column, where the solver wrote its model with numbers in place of the names."""
    entries = solution.entries
    pattern = _RESPELLED.get(solution.solver)
    if not pattern or solution.omits_zeros or {entry.key for entry in entries} <= set(names):
        return entries
    column_by_number = {}
    for j, name in enumerate(names):
        if numbered := pattern.fullmatch(name):
            column_by_number[int(numbered[1])] = j
    if column_by_number.keys() != set(range(len(entries))):
        return entries
    return [entry._replace(key=column_by_number[k]) for k, entry in enumerate(entries)]


def _loosely(name: str) -> str:
    return plain_spaces(name).casefold()


def by_column(model: Model[Any], solution: Solution) -> Iterator[tuple[int, Entry]]:
    names = [variable.name for variable in model.variables]
    columns = {name: j for j, name in enumerate(names)}
    loose_names = list(map(_loosely, names))
    spellings = Counter(loose_names)
    loose_columns = {name: j for j, name in enumerate(loose_names) if spellings[name] == 1}
    repeated = {name for name, count in Counter(names).items() if count > 1}
    range_slacks = {f"Rg{row.name}" for row in model.rows}
    seen = set()
    unknown = []
    for entry in _renumbered(names, solution):
        key = entry.key
        if isinstance(key, int):
            j = key if 0 <= key < len(names) else None
        elif key in repeated:
            raise BadSolution(f"the model has several variables called {key}", entry.line)
        elif (j := columns.get(key)) is None:
            # A spreadsheet's apostrophe keeps a name from being run as a formula.
            j = columns.get(key.removeprefix("'"), loose_columns.get(_loosely(key)))
            if j is None and (key.startswith(_HELPERS) or key in range_slacks):
                continue
        if j is None:
            unknown.append(entry)
        elif j in seen:
            raise BadSolution(f"{names[j]} is given twice", entry.line)
        else:
            seen.add(j)
            yield j, entry
    if unknown:
        raise _unknown_names(unknown, names, others_matched=bool(seen))


def _unknown_names(unknown: list[Entry], names: list[str], *, others_matched: bool) -> BadSolution:
    """One unknown name among known ones may be a typo. More point to another model."""
    first = str(unknown[0].key)[:80]
    problem = f"the model has no variable {first!r}"
    hint = OTHER_MODEL
    if len(unknown) > 1:
        problem += f", nor {len(unknown) - 1:,} more of its names"
    elif others_matched and (close := get_close_matches(first, names[:10_000], 1)):
        hint = f"did you mean {close[0]!r}?"
    return BadSolution(f"{problem}; {hint}", unknown[0].line)
