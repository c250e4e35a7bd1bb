"""Files as libraries write them and people type them. The right results are model-labelled."""

import json
import re

import pytest

from model_files import optimum_and_notes, plan
from support import DATA, tolbench, write
from tolbench import InputError, plan_sweep, read_model

HERE = DATA / "reading"
# The optimum, and what a note must say; "" for no note at all.
READ = {
    "3x.lp": (26, "to Gurobi it would be one name"),
    "binary_wide_bound.lp": (27, "held to 0 or 1"),
    "cplex_equivalence.lp": (29, "rewritten exactly"),
    "fixed_blank_name.mps": (26, "blank column name"),
    "fortran_exponent.mps": (26, "read as an exponent"),
    "free_then_upper.mps": (26, "the finite one was taken"),
    "glpk_empty_column.mps": (26, ""),
    "gurobi_lazy2.lp": (26, ""),
    "gurobi_lazy2.mps": (26, ""),
    "gurobi_max.lp": (24, "MAX constraint big was rewritten exactly"),
    "int_after_bin.lp": (26, ""),
    "int_section.lp": (26, ""),
    "label_big-M.lp": (26, ""),
    "lazy_level.lp": (26, ""),
    "linopy_hyphen.lp": (26, ""),
    "no_end.lp": (26, "may be cut short"),
    "number_first.lp": (26, "starts with its number"),
    "plan.lp.bz2": (26, ""),
    "plan.lp.xz": (26, ""),
    "pulp3_max.mps": (10, "maximised as they stand"),
    "pulp4_max.mps": (10, "negated back"),
    "pulp_digit_name.lp": (26, ""),
    "slash_comments.lp": (26, ""),
    "star.lp": (26, "read as times"),
    "two_bounds.lp": (30, "Line 9: 's' has its upper bound given twice"),
    "unicode_minus.lp": (26, "Line 5: the pasted '−' was read as -"),
}
REFUSED = {
    "comma_list.lp": "line 6: 'a,' .* by spaces alone",
    "decimal_comma.lp": "line 4: .* has a comma",
    "hash_comment.lp": "line 7: .* comment starts with a backslash",
    "lp_solve.lp": "line 1: this is lp_solve's own format",
    "name_with_space.lp": "line 2: .* cannot hold a space",
    "parentheses.lp": "line 4: .* parentheses cannot group",
    "semicolon.lp": "line 4: .* semicolon",
    "wrapped_range.lp": "line 4: .* or a range that goes on below",
}


@pytest.mark.parametrize("name", sorted(path.name for path in HERE.iterdir()))
def test_each_file_gets_its_right_result(name):
    if name in REFUSED:
        with pytest.raises(InputError, match=REFUSED[name]):
            read_model(HERE / name)
        return
    optimum, notes = optimum_and_notes(HERE / name)
    expected, note = READ[name]
    assert (optimum, bool(notes), note in notes) == (expected, bool(note), True)


@pytest.mark.parametrize(
    ("text", "optimum", "note"),
    [
        (plan(" x-y<=6"), 26, "as if it had spaces"),
        (plan(" x - y + 2 <= 8"), 26, "constant in R2 was moved"),
        (plan(" x – y ≤ 6"), 26, "pasted"),
        (plan(" x - y <= 6", "Y"), 26, "'Y' is declared, but is in no row .* did you mean 'y'"),
        (plan(" x–y <= 6"), 28, "'x–y' was read as one name"),
        (plan(" X - y <= 6"), 28, "'X' occurs only here"),
        (plan(" x,y <= 6"), 28, "'x,y' was read as one name"),
        (plan(" |x - y| <= 6"), 28, "punctuation and all"),
        (plan(" x - y, <= 6"), 28, "'y,' was read as one name"),
        (plan(" x - y - 2 2nd <= 6\n 2nd <= 0"), 26, "^$"),
        (plan(" x - y - a-b <= 6\n a-b <= 0", "a-b"), 26, "^$"),
        ("\\* p *\\\n" + plan(" c:x-y<=6"), 26, "as if it had spaces"),
        ("\\* p *\\\n" + plan(" c: x-y <= 6"), 26, "as if it had spaces"),
        ("\\ File written by HiGHS\n" + plan(" c: x-y <= 6"), 28, "if those were meant"),
        ("\\ File written by HiGHS\n" + plan(" c: 2 (x - y) <= 6"), 28, "no grouping"),
        ("\\* p *\\\nMaximize\nobj: 3a+2b\nst\nc: a+b <= 4\nEnd", None, "if those were meant"),
        ("Max\n 3d+2e+4f\nst\n d+e+f<=1\nEnd", 20000, "'2e\\+4' was read as a number"),
        ("Max\n x+2e1\nst\n x+e1<=1\nEnd", 21, "although 'e1' is a variable"),
        ("Max\n 1e1 x\nst\n x + e1 <= 1e1\nEnd", 100, "^$"),
        (plan("Bounds:\n -5 <= y <= 5"), 33, "Line 5: Bounds: was read as a section"),
        (plan(" gen:\n x - y <= 6"), 26, "^$"),
        (plan(" c1: x <= 20\n c2 - x >= -2"), 28, "if it names the row, add a colon"),
        (plan(" x - y. <= 6"), 28, "'y.' occurs only here"),
        (plan(" x\u200b <= 6"), 28, "occurs only here"),
        (plan(" abs(x) <= 6"), 28, "no grouping, division or functions"),
        (plan(tail="\nBinery\n y"), 27, "did you mean the section Binary"),
        (plan(" b = 0 -> x <= 1\n 2 b <= 1"), 20, "'b' is used as a switch"),
        (plan(" b = 1 <-> x = 9\n b <= 0\nBinary\n b"), 27, "rewritten exactly"),
        (plan(" b = 1 <-> 0 y >= 0\n x + 5 b <= 9\nBinary\n b"), 23, "rewritten exactly"),
        (plan(" b = 1 <-> y <= 3\n b <= 0\nBinary\n b"), 25, "on its boundary"),
    ],
)
def test_typed_files(text, optimum, note, tmp_path):
    found, notes = optimum_and_notes(write(tmp_path / "m.lp", text))
    assert found == optimum
    assert re.search(note, notes)


def test_a_strict_comparison_warns_in_python(tmp_path):
    with pytest.warns(UserWarning, match="< or > in c was read as <= or >="):
        read_model(write(tmp_path / "m.lp", plan(" c: x < 6")))


def test_notes_reach_the_terminal_json_page_sweep_and_python(tmp_path):
    path = tmp_path / "m.lp"
    path.write_bytes(plan(" größe: x - y <= 6", "z").encode("cp1252"))
    said = tolbench("audit", path, "--solver", "highs", "--html", tmp_path / "p.html").stdout
    as_json = json.loads(
        tolbench("check", path, write(tmp_path / "a", "x 7\ny 2.5"), "--json").stdout
    )
    swept = plan_sweep(write(tmp_path / "s.toml", 'models = "m.lp"'), solvers=["highs"])
    with pytest.warns(UserWarning, match="Line") as caught:
        read_model(path)
    page = (tmp_path / "p.html").read_text()
    for text in (
        said,
        page,
        *map(str, (as_json["notes"], swept.notes, [w.message for w in caught])),
    ):
        assert "Line 5: this is not UTF-8" in text
        assert "is declared, but is in no row" in text
    assert "may not say what you mean" in said
