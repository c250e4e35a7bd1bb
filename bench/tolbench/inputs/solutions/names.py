"""Which column each entry of a solution stands for."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from functools import cached_property
from typing import Any

from tolbench.inputs.solutions.solution import BadSolution, Entry, Solution
from tolbench.inputs.text import plain_spaces
from tolbench_solvers import Model

OTHER_MODEL = "is it a solution of another model?"
_HELPERS = ("indslack_", "MPS_Rg")
"""Columns that SCIP and Gurobi add on reading a model."""
_RESPELLED = {"highs": re.compile(r"c([0-9]{1,9})"), "cplex": re.compile(r".*#([0-9]{1,9})")}
"""How a solver numbers the columns of a model file when it dislikes one of their names."""
_AS_GLPK_WRITES = str.maketrans(" -[]", "_~()")
_GLPK_NUMBER = re.compile(r"(?:[sxyz]_|C0*)([1-9][0-9]{0,8})")
"""The letter marks a fixed, continuous, binary or integer column. C is for fixed MPS format."""
_GLPK_DISLIKES = re.compile(r"^[0-9.]|[^\w!\"#$%&()/,.;?@`'{}|~ \[\]-]|.{9}", re.ASCII)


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
    """GLPK writes `x[a-b c]` as `x(a~b_c)`."""
    return plain_spaces(name).casefold().translate(_AS_GLPK_WRITES)


class Names:
    """The model's variables by name, also where a spreadsheet or a writer has respelled one."""

    def __init__(self, model: Model[Any]) -> None:
        self.model = model
        self.all = [variable.name for variable in model.variables]
        self._exact = {name: j for j, name in enumerate(self.all)}

    @cached_property
    def _loose(self) -> dict[str, int]:
        loose_names = list(map(_loosely, self.all))
        spellings = Counter(loose_names)
        return {name: j for j, name in enumerate(loose_names) if spellings[name] == 1}

    def column(self, name: str) -> int | None:
        if (j := self._exact.get(name)) is not None:
            return j
        # A spreadsheet's apostrophe keeps a name from being run as a formula.
        return self._exact.get(name.removeprefix("'"), self._loose.get(_loosely(name)))

    def __contains__(self, name: str) -> bool:
        return self.column(name) is not None


def _replaced_by_glpk(names: Names, entries: Sequence[Entry]) -> Sequence[Entry]:
    """GLPK writes a name that it dislikes, such as 2step, as x_7 if it is the seventh column."""
    unknown = {k for k, e in enumerate(entries, 1) if isinstance(e.key, str) and e.key not in names}
    if not unknown:
        return entries
    given = {names.column(e.key) for e in entries if isinstance(e.key, str)}
    numbered = {
        int(found[1]): j
        for j, name in enumerate(names.all)
        if j not in given and (found := _GLPK_NUMBER.fullmatch(name))
    }
    if not numbered or not all(_GLPK_DISLIKES.search(str(entries[k - 1].key)) for k in unknown):
        return entries
    if numbered.keys() != unknown:
        first = entries[min(unknown) - 1]
        raise BadSolution(
            f"the model has no variable {str(first.key)[:80]!r}. GLPK replaces such a name by "
            "the column's number, so give every value, in the order of GLPK's columns",
            first.line,
        )
    return [e._replace(key=numbered[k]) if k in unknown else e for k, e in enumerate(entries, 1)]


def by_column(model: Model[Any], solution: Solution) -> Iterator[tuple[int, Entry]]:
    names = Names(model)
    repeated = {name for name, count in Counter(names.all).items() if count > 1}
    range_slacks = {f"Rg{row.name}" for row in model.rows}
    seen = set()
    unknown = []
    for entry in _replaced_by_glpk(names, _renumbered(names.all, solution)):
        key = entry.key
        if isinstance(key, int):
            j = key if 0 <= key < len(names.all) else None
        elif key in repeated:
            raise BadSolution(f"the model has several variables called {key}", entry.line)
        elif (j := names.column(key)) is None and (key.startswith(_HELPERS) or key in range_slacks):
            continue
        if j is None:
            unknown.append(entry)
        elif j in seen:
            raise BadSolution(f"{names.all[j]} is given twice", entry.line)
        else:
            seen.add(j)
            yield j, entry
    if unknown:
        raise _unknown_names(unknown, names.all, matched=len(seen))


def _unknown_names(unknown: list[Entry], names: list[str], *, matched: int) -> BadSolution:
    """One unknown name among known ones is a typo or a label. More point to another model."""
    first = str(unknown[0].key)[:80]
    problem = f"the model has no variable {first!r}"
    hint = OTHER_MODEL
    if len(unknown) > 1:
        problem += f", nor {len(unknown) - 1:,} more of its names"
    elif matched and (close := get_close_matches(first, names[:10_000], 1)):
        hint = f"did you mean {close[0]!r}?"
    elif matched:
        hint = "take it out if it is a title or a total"
    return BadSolution(f"{problem}; {hint}", unknown[0].line)
