"""The LP reader."""

from fractions import Fraction
from math import inf

import pytest

from tolbench_solvers import Kind
from tolbench_solvers.formats import FormatError, read_lp


def lp(rows="c: x + y <= 4", objective="x + y", tail=""):
    return f"Minimize\n obj: {objective}\nSubject To\n {rows}\n{tail}\nEnd\n"


def test_numbers_are_kept_as_written():
    (row,) = read_lp(lp("c: 0.1 x + 1e-30 y <= 0.30000000000000000001")).rows
    assert row.coefficients == (Fraction(1, 10), Fraction(1, 10**30))
    assert row.upper == Fraction("0.30000000000000000001")


@pytest.mark.parametrize(
    ("text", "line", "reason"),
    [
        (lp("c: 2x + y <= 4", tail="Bounds\n 2x <= 5"), 6, "add spaces"),
        (lp("my row: x <= 4"), 4, "cannot hold a space"),
        (lp("c: 2(x+y) <= 4"), 4, "parentheses"),
        (lp("c: x <= 1/3"), 4, "no division"),
        (lp("c: x + [ x ^ 2 ] <= 4"), 4, "quadratic"),
        (lp(objective="x + [ 2 x * y ] / 2"), 2, "quadratic"),
        (lp("c: x y <= 4"), 4, "expected"),
        (lp("c: x <= y"), 4, "right-hand side"),
        (lp("c: x <= 4 y"), 4, "end after"),
        (lp("c: nan x <= 4"), 4, "not a finite"),
        (lp("c: 1e999 x <= 4"), 4, "range of a double"),
        (lp("c: 1 <= x >= 4"), 4, "same way"),
        (lp("c: x = 1 -> y <= 4", tail="Bounds\n x >= 2"), 4, "cannot be binary"),
        (lp("c: x = 1 <- y <= 4", tail="Semi\n x"), 4, "cannot be binary"),
        (lp("c: 0,5x <= 4"), 4, "has a comma"),
        (lp("x, y >= 0"), 4, "line of its own"),
        (lp(objective="x").replace("obj:", "z ="), 2, "a colon follows"),
        (lp(tail="Bonds\n\n x <= 1"), 5, "did you mean Bounds"),
        (lp(tail=" * cap\n d: x <= 1"), 5, "starts with a backslash"),
        (lp(tail="SOS\n s: S1 :: x y"), 6, "with its weight"),
        ("Minimize multi-objectives\n a: Priority=0\n x\nEnd", 1, "several objectives"),
        (lp(tail="Bounds\n y >= 5\nBinary\n y"), 6, "outside"),
        (lp(tail="General Constraints\n g: x = EXP ( y )"), 6, "not supported"),
        (lp(tail="SOS\n s: S2 :: x:1 y:1"), 6, "equal weights"),
        (lp("c: x + gen <= 4", tail="Binary\ngen\nx"), 6, "variable or a section"),
        (lp() + "x >= 1\n", 7, "after End"),
        ("\\* p *\\\nMinimize\n obj: x\nSubject To\n c: x >= 1\n", 5, "truncated"),
    ],
)
def test_lp_refusals(text, line, reason):
    with pytest.raises(FormatError, match=f"line {line}: .*{reason}"):
        read_lp(text)


def test_lp_names_may_look_like_sections():
    model = read_lp(lp("bin: gen + 2\n end - flow[New-York,-1] <= 4", tail="General\n gen\n end"))
    kinds = {v.name: v.kind for v in model.variables}
    assert kinds["gen"] == kinds["end"] == Kind.INTEGER
    assert model.rows[0][:3] == ("bin", (2, 3, 4), (1, 2, -1))


@pytest.mark.parametrize(
    ("text", "line", "reason"),
    [
        (lp("c: x y <= 4\n d: x <= y"), 4, "found 'y'"),
        (lp() + "2x", 7, "comes after End"),
        (lp("c: x <= 1e400\n\n \\ note\n d: x - 1e400 y <= 4"), 7, "'1e400' is outside"),
    ],
)
def test_lp_reports_the_first_error(text, line, reason):
    with pytest.raises(FormatError, match=f"line {line}: .*{reason}"):
        read_lp(text)


def test_lp_tells_an_arrow_from_a_comparison_by_the_next_word():
    assert read_lp(lp("c: x <- 3")).rows[0].upper == -3
    (converse,) = read_lp(lp("d: y = 1 <- x <= 2", tail="Binary\n y\nGeneral\n x")).indicators
    assert (converse.active, converse.row.lower) == (0, 3)


def test_a_huge_number_is_infinite_only_as_a_bound():
    model = read_lp(lp("c: 1e30 x - 1e30 y <= 4", tail="Bounds\n x <= 1e30"))
    assert (model.rows[0].coefficients, model.variables[0].upper) == ((10**30, -(10**30)), inf)
