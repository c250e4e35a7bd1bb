"""The solution reports of HiGHS, CBC and GLPK."""

import re
from itertools import takewhile

from tolbench.inputs.solutions.digits import cbc_digits
from tolbench.inputs.solutions.solution import BadSolution, Digits, Entry, Solution, without_a_point
from tolbench_solvers import Status
from tolbench_solvers.result import WITHOUT_A_POINT

_CLAIMS = {
    "optimal": Status.OPTIMAL,
    "integer optimal": Status.OPTIMAL,
    "infeasible": Status.INFEASIBLE,
    "integer infeasible": Status.INFEASIBLE,
    "integer empty": Status.INFEASIBLE,
    "infeasible (final)": Status.INFEASIBLE,
    "unbounded": Status.UNBOUNDED,
    "primal infeasible or unbounded": Status.INFEASIBLE_OR_UNBOUNDED,
}
_GLPK_LETTERS = {
    "o": "optimal",
    "ff": "optimal",
    "f": "feasible",
    "n": "infeasible",
    "fn": "unbounded",
}
_HIGHS_GAP = 1e-4
"""HiGHS can write GLPK's formats too, which do not give the gap."""
_GLPK_COLUMN = re.compile(r"^ *\d+ (\S+)\s+(?:(?:\*|B|N[LUFS])\s+)?(\S+).*", re.M | re.I)
_HIGHS_TYPE = re.compile(r"\s(?:Continuous|Integer|Semi-conts|Semi-int|ImpliedInt)\s", re.I)
_HIGHS_BASIS_STATUSES = ("BS", "LB", "UB", "FX", "FR", "NB")
_INDEX = re.compile(r"[0-9]{1,9}")

# Each format keeps this much of a number.
_HIGHS_DIGITS = Digits(significant=15, smallest=1e-13)
_HIGHS_TABLE_DIGITS = Digits(significant=6)
_GLPK_DIGITS = Digits(significant=15)
_GLPK_TABLE_DIGITS = Digits(significant=6, smallest=1e-9)
"""It prints 0 for whatever is below 1e-9."""
_XPRESS_DIGITS = Digits(significant=15)


def _claim(said: str) -> Status:
    return _CLAIMS.get(" ".join(said.lower().split()), Status.FEASIBLE)


def _field(pattern: str, text: str) -> str:
    found = re.search(rf"^[ \t]*{pattern}", text, re.M | re.I)
    return found[1].strip() if found else ""


def _numbered(text: str) -> list[tuple[int, str]]:
    """The lines that are not blank, stripped, each with its number."""
    return [(n, line) for n, line in enumerate(map(str.strip, text.split("\n")), 1) if line]


def _gap(text: str) -> float:
    try:
        gap = abs(float(text.removesuffix("%")))
    except ValueError:
        return 0.0
    return gap / 100 if "%" in text else gap


def read_highs(text: str) -> Solution:
    said = _field(r"Model status\s+(.*)", text)
    status = _claim(said)
    if status in WITHOUT_A_POINT:
        return Solution("highs", status)
    lines = _numbered(text)
    starts = (k for k, (_, line) in enumerate(lines) if re.match(r"# +Columns +-?\d", line, re.I))
    start = next(starts, None)
    is_iterate = _field(r"# Primal solution values\s+(.*)", text).lower() == "infeasible"
    if start is None or (is_iterate and status is not Status.OPTIMAL):
        raise without_a_point(said)
    count = int(_field(r"# +Columns +(-?\d{1,9})", text))
    block = list(takewhile(lambda pair: not pair[1].startswith("# "), lines[start + 1 :]))
    if len(block) != abs(count):
        heading_line, _ = lines[start]
        raise BadSolution(
            f"it announces {abs(count):,} values but has {len(block):,}", heading_line
        )
    # The sparse form negates its count, and gives each column's index after its value.
    is_sparse = count <= 0
    width = 3 if is_sparse else 2
    entries = []
    for number, line in block:
        cells = line.rsplit(None, width - 1)
        if len(cells) < width:
            raise BadSolution(f"expected a name and a value, not {line[:60]!r}", number)
        entries.append(Entry(cells[0], cells[1], number))
    objective = _field(r"Objective +(\S+)", text)
    gap = _gap(_field(r"MIP_rel_gap +(\S+)", text))
    return Solution(
        "highs", status, entries, objective, _HIGHS_DIGITS, omits_zeros=is_sparse, gap=gap
    )


def read_highs_table(text: str) -> Solution:
    said = _field(r"Model status *:(.*)", text)
    status = _claim(said)
    if status in WITHOUT_A_POINT:
        return Solution("highs", status)
    entries: list[Entry] = []
    for number, line in _numbered(text)[2:]:
        if not line[0].isdigit():
            break
        # A MIP's table has each column's type before its name. In an LP's, the name is last.
        numbers, *after_type = _HIGHS_TYPE.split(f"{line} ", 1)
        # After the index may come the basis status, and then both bounds and the value.
        cells = [cell for cell in numbers.split()[1:] if cell.upper() not in _HIGHS_BASIS_STATUSES]
        if len(cells) < (3 if after_type else 4):
            raise without_a_point(said)
        name = after_type[0].strip() if after_type else cells[-1]
        entries.append(Entry(name or len(entries), cells[2], number))
    objective = _field(r"Objective value *: *(\S+)", text)
    gap = _gap(_field(r"MIP rel gap *:(.*)", text))
    return Solution("highs", status, entries, objective, _HIGHS_TABLE_DIGITS, gap=gap)


def read_cbc(text: str) -> Solution:
    (_, first), *lines = _numbered(text)
    said, objective = re.split(r" +- +objective value", first, maxsplit=1, flags=re.I)
    if "no integer solution" in said.lower():
        raise without_a_point(said)
    entries: list[Entry] = []
    last_index = -1
    for number, line in lines:
        cells = line.removeprefix("**").split()
        if len(cells) != 4 or not _INDEX.fullmatch(cells[0]):
            raise BadSolution(
                f"expected an index, a name and two numbers, not {line[:60]!r}", number
            )
        index = int(cells[0])
        if index <= last_index:
            entries.clear()  # The indices start again, so the lines so far were the rows.
        entries.append(Entry(cells[1], cells[2], number))
        last_index = index
    digits = cbc_digits(entry.text for entry in entries)
    return Solution("cbc", _claim(said), entries, objective.strip(), digits, omits_zeros=True)


def read_glpk(text: str) -> Solution:
    """What `glpsol --write` writes, which has no names."""
    lines = [(number, line.lower().split()) for number, line in _numbered(text)]
    number, summary = next((n, cells) for n, cells in lines if cells[0] == "s")
    # The summary is: s, the kind of solution, the rows, the columns, the status, the objective.
    if len(summary) < 6 or not _INDEX.fullmatch(summary[3]):
        raise BadSolution("the line that starts with s is incomplete", number)
    _, kind, _, column_count, *status_letters, objective = summary
    columns = int(column_count)
    letters = "".join(status_letters)
    said = _GLPK_LETTERS.get(letters) or _GLPK_LETTERS.get(letters[0], "undefined")
    status = _claim(said)
    if status in WITHOUT_A_POINT:
        return Solution("glpk", status, columns=columns)
    if said == "undefined":
        raise without_a_point(said)
    # A basic solution has each column's basis status before its value.
    value_place = 3 if kind == "bas" else 2
    entries = []
    for number, cells in lines:
        if cells[0] != "j":
            continue
        if len(cells) <= value_place or not _INDEX.fullmatch(cells[1]):
            raise BadSolution("expected a column's number and its value", number)
        entries.append(Entry(int(cells[1]) - 1, cells[value_place], number))
    return Solution(
        "glpk", status, entries, objective, _GLPK_DIGITS, gap=_HIGHS_GAP, columns=columns
    )


def read_glpk_table(text: str) -> Solution:
    """What `glpsol --output` writes. A long name pushes its numbers to the next line."""
    said = _field(r"Status:(.*)", text)
    status = _claim(said)
    if status in WITHOUT_A_POINT:
        return Solution("glpk", status)
    header = re.search(r"Column name.*\n", text, re.I)
    if not header or "undefined" in said.lower() or "infeasible" in said.lower():
        raise without_a_point(said)
    entries = []
    line = 1
    counted_to = 0
    for found in _GLPK_COLUMN.finditer(text, header.end()):
        line += text.count("\n", counted_to, found.start())
        counted_to = found.start()
        entries.append(Entry(found[1], found[2], line))
    objective = _field(r"Objective:.*?(\S+) +\(M", text)
    return Solution("glpk", status, entries, objective, _GLPK_TABLE_DIGITS, gap=_HIGHS_GAP)


def read_xpress(text: str) -> Solution:
    """An .slx file, in which a line that starts with C gives a column."""
    entries = []
    for number, line in _numbered(text):
        if line.startswith("C "):
            cells = line[2:].strip().rsplit(None, 1)
            entries.append(Entry(cells[0], cells[-1], number))
    return Solution("xpress", entries=entries, digits=_XPRESS_DIGITS)
