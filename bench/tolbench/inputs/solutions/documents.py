"""Solutions in JSON and XML: Gurobi's, CPLEX's, and any JSON with names and values."""

import json
import re
from collections import Counter
from typing import Any
from xml.etree import ElementTree

from tolbench.inputs.solutions.json_tables import grid_of_json
from tolbench.inputs.solutions.names import Names
from tolbench.inputs.solutions.numbers import Typed
from tolbench.inputs.solutions.solution import EXACT, BadSolution, Entry, Solution, without_a_point
from tolbench.inputs.solutions.tables import read_table
from tolbench_solvers import Status
from tolbench_solvers.result import WITHOUT_A_POINT

GUROBI_CLAIMS = {
    2: Status.OPTIMAL,
    3: Status.INFEASIBLE,
    4: Status.INFEASIBLE_OR_UNBOUNDED,
    5: Status.UNBOUNDED,
}
_NOT_BLANK = re.compile(r"\S")
_GUROBI_STOPS = (6, 7)
"""At a cutoff, or an iteration limit."""
# 102, optimal within a gap that the file does not give, claims nothing that can be checked.
_CPLEX_CLAIMS = {"1": Status.OPTIMAL, "101": Status.OPTIMAL, "3": Status.INFEASIBLE}
_CPLEX_WRITE_LEVELS_WITHOUT_ZEROS = ("3", "4")
_CPLEX_TOLERANCES = {
    "epint": "mip.tolerances.integrality",
    "eprhs": "simplex.tolerances.feasibility",
}


def _with_lowercase_keys(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise BadSolution(f"expected an object, not {str(value)[:40]!r}")
    return {key.lower(): item for key, item in value.items()}


def _number(text: object, what: str) -> float:
    try:
        return float(str(text))
    except ValueError:
        raise BadSolution(f"{what} is {str(text)[:40]!r}, which is not a number") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        ((name, _),) = Counter(name for name, _ in pairs).most_common(1)
        raise BadSolution(f"{name[:80]} is given twice")
    return found


def _parse(text: str) -> Any:
    """Records may also come one a line, as pandas writes them with `lines=True`."""
    decoder = json.JSONDecoder(
        parse_float=Typed, parse_int=Typed, parse_constant=Typed, object_pairs_hook=_without_repeats
    )
    documents = []
    place = 0
    while found := _NOT_BLANK.search(text, place):
        document, place = decoder.raw_decode(text, found.start())
        documents.append(document)
    return documents[0] if len(documents) == 1 else documents


def read_json(text: str, names: Names, column: str | None) -> Solution:
    try:
        document = _parse(text)
    except json.JSONDecodeError as error:
        raise BadSolution(f"not valid JSON: {error.msg}", error.lineno) from None
    except RecursionError:
        raise BadSolution("the JSON is nested too deeply") from None
    if isinstance(document, dict) and "solutioninfo" in (top := _with_lowercase_keys(document)):
        return _read_gurobi_json(top)
    if document == {}:
        return Solution(omits_zeros=True, is_informal=True)
    return read_table(grid_of_json(document, names), names, column)


def _read_gurobi_json(top: dict[str, Any]) -> Solution:
    info = _with_lowercase_keys(top["solutioninfo"])
    code = _number(info.get("status"), "Status")
    status = next((s for known, s in GUROBI_CLAIMS.items() if known == code), Status.FEASIBLE)
    if status in WITHOUT_A_POINT:
        return Solution("gurobi", status)
    is_found = "objval" in info and info.get("solcount") != "0" and code not in _GUROBI_STOPS
    columns = top.get("vars", [])
    if not is_found or not isinstance(columns, list):
        raise without_a_point(f"{code:g}")
    entries: list[Entry] = []
    for column in map(_with_lowercase_keys, columns):
        if "varname" not in column or "x" not in column:
            raise BadSolution(f"entry {len(entries) + 1} of Vars has no VarName or no X")
        entries.append(Entry(str(column["varname"]), str(column["x"])))
    gap = _number(info.get("mipgap", 0), "MIPGap")
    objective = str(info["objval"])
    return Solution("gurobi", status, entries, objective, digits=EXACT, omits_zeros=True, gap=gap)


def read_xml(text: str) -> Solution:
    """Of several solutions the first, which is the incumbent."""
    if "<!DOCTYPE" in text:
        raise BadSolution("a CPLEX solution has no DOCTYPE")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        problem = str(error).partition(":")[0]
        line, _ = error.position
        raise BadSolution(f"not valid XML: {problem}", line) from None
    first = next((e for e in root.iter() if e.tag.lower() == "cplexsolution"), None)
    if first is None:
        raise BadSolution(f"it is XML, but <{root.tag[:40]}> is no CPLEX solution")
    parts: dict[str, list[dict[str, str]]] = {}
    for element in first.iter():
        parts.setdefault(element.tag.lower(), []).append(_with_lowercase_keys(element.attrib))
    header = parts.get("header", [{}])[0]
    quality = parts.get("quality", [{}])[0]
    return Solution(
        solver="cplex",
        status=_CPLEX_CLAIMS.get(header.get("solutionstatusvalue", ""), Status.FEASIBLE),
        entries=[
            Entry(column.get("name") or _index(column, place), column.get("value", ""))
            for place, column in enumerate(parts.get("variable", ()))
        ],
        objective=header.get("objectivevalue", ""),
        digits=EXACT,
        omits_zeros=header.get("writelevel") in _CPLEX_WRITE_LEVELS_WITHOUT_ZEROS,
        parameters={
            name: _number(quality[key], key)
            for key, name in _CPLEX_TOLERANCES.items()
            if key in quality
        },
    )


def _index(column: dict[str, str], place: int) -> int:
    text = column.get("index", "")
    return int(text) if text.isdecimal() and len(text) < 10 else place
