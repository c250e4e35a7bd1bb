"""The parameter files of Gurobi, CPLEX, SCIP and HiGHS, told apart by their content."""

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from tolbench.errors import InputError
from tolbench.inputs.text import plain_spaces, read_text
from tolbench_solvers import Parameter

SIZE_LIMIT = 4_000_000

_LINE = re.compile(r"([A-Za-z][\w/.\-]*)(?:\s*(=)\s*|\s+)(.*)")
_OLD_CPLEX_NAMES = {
    "epint": "mip.tolerances.integrality",
    "eprhs": "simplex.tolerances.feasibility",
    "epopt": "simplex.tolerances.optimality",
    "epgap": "mip.tolerances.mipgap",
    "epagap": "mip.tolerances.absmipgap",
    "preind": "preprocessing.presolve",
}


class Parameters(NamedTuple):
    """A solver's own parameters. `solver` is empty if nothing tells which."""

    solver: str
    values: Mapping[str, Parameter]


def read_parameters(path: Path) -> Parameters:
    return parse_parameters(read_text(path, SIZE_LIMIT), str(path))


def parse_parameters(text: str, source: str) -> Parameters:
    values: dict[str, Parameter] = {}
    solver = ""
    for number, line in enumerate(plain_spaces(text).split("\n"), 1):
        line = line.partition("#")[0].strip()
        if not line:
            continue
        if line.lower().startswith("cplex parameter file"):
            solver = "cplex"
            continue
        if not (found := _LINE.fullmatch(line)):
            raise InputError(
                f"{source}, line {number}: expected a parameter and its value, not {line[:60]!r}"
            )
        name, equals, value = found.groups()
        if cplex := re.match(r"CPX_?PARAM_(.*)", name, re.I):
            path = cplex[1].lower()
            solver = "cplex"
            name = _OLD_CPLEX_NAMES.get(path, path.replace("_", "."))
        elif "/" in name:
            solver = "scip"
            if name.isupper():
                name = name.lower()
        elif not solver:
            is_snake_case = "_" in name or (equals and (name.islower() or name.isupper()))
            solver = "highs" if is_snake_case else "gurobi"
        if solver == "highs":
            name = name.lower()
        value = value.removesuffix(" fix").strip().strip('"')
        if value:
            values[name] = parameter_value(value)
    return Parameters(solver, values)


def parameter_value(text: str) -> Parameter:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    lowered = text.lower()
    if lowered in ("true", "false"):
        return lowered == "true"
    if lowered in ("on", "off"):
        return lowered
    return text
