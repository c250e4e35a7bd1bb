"""`check` on solution files. data/solutions/ holds what each solver wrote for its two models."""

import pytest

from auditing import GATE, LEAK, SOLUTIONS, TINY
from modelling import Gurobipy, Highspy
from support import require
from tolbench import InputError, check_solution
from tolbench_solvers import Kind

OPTIMUM = 1428579.095204762
SOUND = {
    "cbc": ["cbc210.sol", "cbc210_all.sol", "cbc_devel.sol", "cbc_devel_all.sol"],
    "cplex": ["cplex.sol"],
    "glpk": ["glpk_raw.sol", "glpk_report.txt"],
    "gurobi": ["gurobi.sol", "gurobi.json", "gurobi_detail.json", "gurobi.mst"],
    "highs": ["highs_raw.sol", "highs_sparse.sol", "highs_pretty.sol"],
    "scip": ["scip.sol", "scip_zeros.sol"],
    "unknown": ["miplib.sol"],
}


@pytest.mark.parametrize(("solver", "name"), [(s, n) for s, names in SOUND.items() for n in names])
def test_no_format_makes_a_right_answer_wrong(solver, name):
    audit = check_solution(TINY, SOLUTIONS / name)
    (run,) = audit.runs
    assert (run.solver, run.verdict, audit.warnings) == (solver, "sound", [])
    assert run.plan_objective == audit.exact_objective == pytest.approx(OPTIMUM, rel=1e-15)


@pytest.mark.parametrize("name", ["leak_highs_raw.sol", "leak_highs_pretty.sol"])
def test_a_leak_is_named_at_any_precision(name):
    audit = check_solution(LEAK, SOLUTIONS / name)
    (run,) = audit.runs
    assert (run.verdict, run.cause) == ("wrong_cost", "integrality")
    assert (run.culprits[0].row, run.culprits[0].switch) == ("lo", "y1")
    assert audit.suggestions[0].rows


@pytest.mark.parametrize(
    "solution",
    [
        "Optimal - objective value 80.00000000\n 1 made 80 0\n",
        "s mip 2 3 o 80\nj 1 0\nj 2 80\nj 3 0\ne o f\n",
        "name,value\nopen,0\nmade,80\n",
        "Variable;Value\r\nOPEN;0,00000008\r\nmade;80,0\r\n",
        '{"made": 80, "open": 8e-8}',
        "\tvar\tvalue\n0\tmade\t80\n",
        "value,name\n0,open\n80,made\n",
        "item,,amount\nopen,,0\nmade,,80\n",
        "Optimal - objective value 80.00000000\n 1 made 80 0\n".replace(" ", "\xa0"),
    ],
)
def test_a_rounded_or_omitted_binary_is_not_called_beyond_tolerance(check, solution):
    (run,) = check(GATE, solution).runs
    assert (run.verdict, run.cause) == ("wrong_cost", "integrality")
    assert (run.culprits[0].row, run.culprits[0].switch) == ("gate", "open")


def test_integers_that_the_file_cut_short_are_restored(check):
    answer = "Optimal - objective value 6.00003052\n 0 p -1.2345679e+10 12\n 1 q 3.5273368e+09 42\n"
    audit = check(SOLUTIONS.parent / "faults/common_divisor.lp", answer)
    assert (audit.verdict, audit.runs[0].plan_objective) == ("sound", 6)
    assert "Do not use the printed ones" in " ".join(audit.notes)


@pytest.mark.parametrize(
    ("solution", "message"),
    [
        ("open,1\nmdae,80\n", r"line 2: the model has no variable 'mdae'; did you mean 'made'"),
        ("open 1\nmade 80\nopen 0\n", "line 3: open is given twice"),
        ("open,1\nmade,many\n", "line 2: the value of made is 'many'"),
        ("open,1\nmade,nan\n", "line 2: the value of made is 'nan'"),
        ("# Objective value = 1080\nmade 80\nopen 1\n", "no value for bought"),
        ("=obj= 5\nopen 1\nmade 80\n", "objective of 5, but in this model its values give 1080"),
        ((SOLUTIONS / "glpk_raw.sol").read_text(), "8 columns, and the model 3"),
        (
            "Model status\nTime limit reached\n\n# Primal solution values\nNone\n",
            "holds no solution",
        ),
        ("<CPLEXSolution>\n<header", "line 2: not valid XML"),
        (GATE, "give the model first"),
        ("objective value: 80\nmade 80\n\t(obj:1)\n", "line 3: expected a name and a value"),
        ("", "holds no values"),
        ("name,value\n", "line 1: it holds a header, but no values"),
    ],
)
def test_a_bad_solution_gets_its_cause_and_place(check, solution, message):
    with pytest.raises(InputError, match=message):
        check(GATE, solution)


def test_values_that_printing_made_useless_are_flagged_but_not_called_wrong(check):
    model = "Minimize\n b - a\nSubject To\n apart: b - a >= 20\nBounds\n a >= 1.7e9\nEnd"
    audit = check(model, "Optimal - objective value 20.00000000\n 0 b 1.7e+09 0\n 1 a 1.7e+09 0\n")
    assert audit.verdict == "sound"
    assert "do not use the values as they are given" in str(audit)
    assert "violate apart by 20" in str(audit)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("solver", ["gurobi", "cplex", "highs"])
def test_a_solvers_own_model_and_solution_belong_together(solver, suffix, tmp_path):
    """Each writer adds or renames columns: for the constant, the range, or the name."""
    path, answer = str(tmp_path / f"m.{suffix}"), str(tmp_path / "m.sol")
    if solver == "cplex":
        m = require("cplex").Cplex()
        m.variables.add([3, 2], ub=[9, 9], types="IC", names=["export", "x[0]"])
        m.linear_constraints.add([[[0, 1], [1, 1]]], "R", [2], [4.5], ["r"])
        m.objective.set_sense(-1)
        m.objective.set_offset(7)
        m.solve()
        m.write(path)
        m.solution.write(answer)
    else:
        modeller = (Gurobipy if solver == "gurobi" else Highspy)()
        m, kinds = (
            modeller.model,
            {"export": Kind.INTEGER, "x[0]" + " y" * (solver == "highs"): Kind.CONTINUOUS},
        )
        x, y = (modeller.variable(name, 0, 9, kind) for name, kind in kinds.items())
        modeller.constrain("r", x + y, "<=", 6.5)
        modeller.objective(3 * x + 2 * y + 7, True)
        modeller.solve()
        m.write(answer) if solver == "gurobi" else m.writeSolution(answer, 0)
        m.write(path) if solver == "gurobi" else m.writeModel(path)
    assert check_solution(path, answer).verdict == "sound"
