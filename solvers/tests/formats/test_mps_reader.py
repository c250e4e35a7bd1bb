"""The MPS reader."""

import re
from math import inf

import pytest

from tolbench_solvers import Kind
from tolbench_solvers.formats import FormatError, read_mps
from tolbench_solvers.formats.notes import ReadingNotes


def mps(columns=" x obj 1 c 1", rhs=" rhs c 4", tail="", rows=" L c"):
    return f"NAME t\nROWS\n N obj\n{rows}\nCOLUMNS\n{columns}\nRHS\n{rhs}\n{tail}\nENDATA\n"


@pytest.mark.parametrize(
    ("text", "line", "reason"),
    [
        (mps(" x obj 1 c 1\n x c 2"), 7, "two entries"),
        (mps(" x obj 1 d 1"), 6, "not declared"),
        (mps(" x obj 1 c 1.5abc"), 6, "not a finite"),
        (mps(rhs=" a c 4\n b obj 5"), 9, "second RHS"),
        (mps(tail="BOUNDS\n UP b x -1"), 10, "negative upper"),
        (mps(tail="BOUNDS\n UP b z 1"), 10, "not declared"),
        (mps(tail="BOUNDS\n UP b x 1\n UP b x 2"), 11, "two different"),
        (mps(tail="BOUNDS\n XX b x 1"), 10, "bound type"),
        (mps(tail="QUADOBJ\n x x 1"), 9, "quadratic"),
        (mps() + "QMATRIX\n x x 1\nENDATA", 11, "follows ENDATA"),
        (mps(rows=" L c\n G c"), 5, "twice"),
        (mps() + "OBJSENSE\n MAX", 11, "follows ENDATA"),
        (mps(tail="BOUNDS\n UP b x"), 10, "has no value"),
        (mps(tail="BOUNDS\n BV b z"), 10, "'z' is not declared"),
        (mps(tail=" UP b x 1"), 9, "BOUNDS missing"),
        (mps(tail="# no bounds"), 9, "comment starts with"),
        (mps(tail=" BOUNDS"), 9, "must not be indented"),
        (mps(" m MARKER INTORG"), 6, "needs its quotes"),
        (mps(tail="SCENARIOS 2"), 9, "not supported"),
    ],
)
def test_mps_refusals(text, line, reason):
    with pytest.raises(FormatError, match=f"line {line}: .*{reason}"):
        read_mps(text)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (mps().replace("RHS\n", ""), "Line 7: 'rhs' was read as a variable"),
        (mps(" x obj 1\n X c 1"), "Line 7: 'X' occurs only here"),
        (mps(" x obj 1 c 1\n X c 1"), "^$"),
        (mps(" m 'MARKER' 'INTORG'\n x obj 1 c 1"), "Line 6: this marker has no INTEND"),
        (mps(" x cost 1 c 1", rows=" N cost\n L c"), "Line 4: 'cost' was dropped"),
        (mps(" x obj 1 c 1\n y c 1", tail="BOUNDS\n BV x y"), "Line 11: .* only 'y' is BV"),
        (mps(tail="BOUNDS\n MI b x -5"), "Line 10: MI takes no value"),
    ],
)
def test_legal_mps_that_was_hardly_meant(text, note):
    read_mps(text, notes := ReadingNotes())
    assert re.search(note, " ".join(str(n) for n in notes if n.is_suspect))


@pytest.mark.parametrize(
    ("sense", "span", "sides"),
    [("L", -3, (1, 4)), ("G", -3, (4, 7)), ("E", 3, (4, 7)), ("E", -3, (1, 4))],
)
def test_mps_ranges(sense, span, sides):
    (row,) = read_mps(mps(rows=f" {sense} c", tail=f"RANGES\n r c {span}")).rows
    assert (row.lower, row.upper) == sides


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        ("", (0, 1, Kind.BINARY)),
        (" LO b x 2", (2, inf, Kind.INTEGER)),
        (" MI b x\n UP b x -1", (-inf, -1, Kind.INTEGER)),
        (" FR x", (-inf, inf, Kind.INTEGER)),
        (" UI x 1e30", (0, inf, Kind.INTEGER)),
        (" FX b x 3", (3, 3, Kind.INTEGER)),
        (" LO b x 2\n SC b x 5", (2, 5, Kind.SEMIINTEGER)),
    ],
)
def test_mps_bounds_of_a_marked_integer(bounds, expected):
    columns = " m 'MARKER' 'INTORG'\n x obj 1 c 1\n m 'MARKER' 'INTEND'"
    assert read_mps(mps(columns, tail=f"BOUNDS\n{bounds}")).variables[0][1:] == expected


def test_fixed_mps_allows_spaces_in_names():
    text = mps("    MY COL    obj                1.0   MY ROW             2.0", rows=" L  MY ROW")
    model = read_mps(text.replace(" rhs c 4", "              MY ROW             4.0"))
    assert (model.variables[0].name, model.rows[0]) == ("MY COL", ("MY ROW", (0,), (2,), -inf, 4))
