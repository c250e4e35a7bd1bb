"""The parameter files of Gurobi, CPLEX, SCIP and HiGHS, told apart by their content."""

import re
from collections.abc import Mapping
from contextlib import suppress
from math import copysign, isinf
from pathlib import Path
from sys import float_info
from typing import NamedTuple

from tolbench.errors import InputError
from tolbench.inputs.text import plain_spaces, read_text
from tolbench_solvers import Parameter

SIZE_LIMIT = 4_000_000

_LARGEST_AS_PRINTED = "1.797693"
"""SCIP prints the largest double with 15 digits, which rounds it up to infinity."""
_LONGEST_INTEGER = 20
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
    with suppress(ValueError):
        number = float(text)
        if isinf(number) and text.lstrip("+-").startswith(_LARGEST_AS_PRINTED):
            return copysign(float_info.max, number)
        # No solver has an integer parameter this long, and a double could not hold every one.
        is_whole = text.lstrip("+-").isdecimal() and len(text) <= _LONGEST_INTEGER
        return int(text) if is_whole else number
    lowered = text.lower()
    if lowered in ("true", "false"):
        return lowered == "true"
    if lowered in ("on", "off"):
        return lowered
    return text
