"""Files as libraries write them and people type them. The right results are model-labelled."""

import bz2
import json
import lzma
import random
import re
import zipfile

import pytest

from fuzz import faults
from support import DATA, SMALL, require, tolbench, write
from tolbench import InputError, audit_file, check_solution, plan_sweep, read_model
from tolbench.exact.engine import solve_exactly
from tolbench.inputs import model_file
from tolbench.inputs.given import given_model

HERE = DATA / "reading"
SOLUTIONS = HERE.parent / "solutions"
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


def optimum_and_notes(path):
    given = given_model(path)
    return solve_exactly(given.model, 20).proven, " ".join(map(str, given.notes))


@pytest.mark.parametrize("name", sorted(path.name for path in HERE.iterdir()))
def test_each_file_gets_its_right_result(name):
    if name in REFUSED:
        with pytest.raises(InputError, match=REFUSED[name]):
            read_model(HERE / name)
        return
    (optimum, notes), (expected, note) = optimum_and_notes(HERE / name), READ[name]
    assert (optimum, bool(notes), note in notes) == (expected, bool(note), True)


def plan(rows="", tail=""):
    return f"Max\n 3 x + 2 y\nst\n x + y <= 9.5\n{rows}\nGeneral\n x {tail}\nEnd\n"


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


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_general_constraints_mean_what_gurobi_takes_them_to(suffix, tmp_path):
    gp, rng = require("gurobipy"), random.Random(0)
    path, answer = tmp_path / f"m.{suffix}", tmp_path / "m.sol"
    with gp.Env(params={"OutputFlag": 0, "MIPGap": 0}) as env:
        for _ in range(8):
            m = gp.Model(env=env)
            x, y, top, low, size, curve = (
                m.addVar(-5, 9, rng.randint(-4, 4), name=f"v[{j},a-b]") for j in range(6)
            )
            a, b, both, either = (m.addVar(obj=rng.randint(-4, 4), vtype="B") for _ in range(4))
            m.addGenConstrMax(top, [x, y], -2.5)
            m.addGenConstrMin(low, [x, y], 4)
            m.addGenConstrAbs(size, x)
            m.addGenConstrAnd(both, [a, b])
            m.addGenConstrOr(either, [a, b])
            m.addGenConstrPWL(y, curve, [0, 1, 1, 3], [1, -2, 4, 5])
            points = [k / 7 for k in range(8)]  # Too long for one line.
            m.addGenConstrPWL(x, m.addVar(-99, 99, 1), points, [rng.random() for _ in points])
            m.addGenConstrOr(m.addVar(-3, 3, -1), [a, m.addVar(obj=0.5)])
            m.addGenConstrIndicator(m.addVar(-2, 2, 1), False, x <= 8)
            m.addSOS(1, [])
            m.addConstr(curve + y <= rng.choice([1.5, 20]))
            m.optimize()
            m.write(str(path))
            for source in (path, m):
                assert float(optimum_and_notes(source)[0]) == pytest.approx(m.ObjVal)
        m.write(str(answer))
    assert check_solution(path, answer).verdict == "sound"


@pytest.mark.filterwarnings("ignore:Using the Community license")
@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_xpress_files_mean_what_it_takes_them_to(suffix, tmp_path):
    xp, path = require("xpress"), tmp_path / f"m.{suffix}"
    m = xp.problem()
    x, y, z = (m.addVariable(name, 0, 8) for name in "xyz")
    kinds = [(2.5, xp.semicontinuous), (1, xp.semicontinuous), (3, xp.semiinteger)]
    semis = [m.addVariable(f"s{k}", 0, 9, *kind) for k, kind in enumerate(kinds)]
    m.addConstraint([s >= 0.25 for s in semis], lazy := y <= 7)
    m.loadDelayedRows([lazy])
    m.addSOS([x, y, z], [0, -2, 3], 2)
    m.setObjective(sum(semis) - x - 4 * y - 2 * z)
    m.writeProb(str(path), "l" * (suffix == "lp"))
    assert optimum_and_notes(path)[0] == 2.5 + 1 + 3 - 8 - 28


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("arrow", [1, 2, 3])
def test_cplex_arrows_mean_what_it_takes_them_to(arrow, suffix, tmp_path):
    m, path = require("cplex").Cplex(), tmp_path / f"m.{suffix}"
    m.variables.add([-1, 20, 1, -20], ub=[8, 1, 8, 1], types="IBIB", names=list("xayb"))
    for term, switch in ("xa", "yb"):
        m.indicator_constraints.add([[term], [1]], "G", 3, switch, 0, f"on_{term}", arrow)
    m.write(str(path))
    assert optimum_and_notes(path)[0] == {1: -8 - 17, 2: -2 - 20, 3: -2 - 17}[arrow]


def test_or_tools_may_name_a_column_only_among_its_bounds(tmp_path):
    m = require("ortools.linear_solver.pywraplp").Solver.CreateSolver("SCIP")
    m.Maximize(m.IntVar(0, 3, "x") + 0 * m.BoolVar("unused"))
    path = write(tmp_path / "m.mps", m.ExportModelAsMpsFormat(False, False))
    assert optimum_and_notes(path) == (3, "")


def test_cbc_frees_only_the_lower_side_of_a_bounded_variable(tmp_path):
    text = "\\Problem name: \nMinimize\nOBJROW: - y\nSubject To\nBounds\ny <= -2\n y Free\nEnd\n"
    optimum, notes = optimum_and_notes(write(tmp_path / "m.lp", text))
    assert (optimum, "as CBC means" in notes) == (2, True)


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


def test_an_empty_suite_is_refused_and_one_in_a_code_page_is_noted(tmp_path):
    with pytest.raises(InputError, match="the suite is empty"):
        plan_sweep(write(tmp_path / "s.toml", "# later\n"))
    (tmp_path / "s.toml").write_bytes(f'name = "Łódź"\n{SMALL}'.encode("cp1250"))
    assert "not UTF-8" in plan_sweep(tmp_path / "s.toml", solvers=["highs"]).notes[0]


def zipped(path, *names):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, plan() + " " * 5000)
    return path


def test_the_size_limit_applies_after_decompression(tmp_path, monkeypatch):
    paths = [zipped(tmp_path / "zip", "plan.lp", "__MACOSX/._plan.lp")]
    for module in (bz2, lzma):
        paths.append(tmp_path / module.__name__)
        paths[-1].write_bytes(module.compress((plan() + " " * 5000).encode()))
    assert audit_file(paths[0], solvers=["highs"]).exact_objective == 28
    with pytest.raises(InputError, match=r"must hold one file, not a\.lp and b\.lp"):
        read_model(zipped(tmp_path / "two.zip", "a.lp", "b.lp"))
    monkeypatch.setattr(model_file, "SIZE_LIMIT", 1000)
    for path in paths:
        with pytest.raises(InputError, match="larger than the limit"):
            read_model(path)
        path.write_bytes(path.read_bytes()[:30])
        with pytest.raises(InputError, match="damaged or truncated"):
            read_model(path)


@pytest.mark.parametrize("kind", ["lp", "mps", "solution", "parameters"])
def test_damaged_text_gives_a_result_or_a_located_error(kind):
    assert list(faults(kind, 2000, seed=1)) == []
