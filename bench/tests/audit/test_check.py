"""`check` on solution files. solutions/ holds what each solver wrote for tiny.lp or leak.lp."""

import gzip
import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

from modelling import Gurobipy, Highspy
from support import DATA, PLUGIN, refusal, require, tolbench, write
from tolbench import InputError, audit_file, check_solution
from tolbench.inputs.parameter_file import parse_parameters, read_parameters
from tolbench_solvers import Kind

HERE = DATA / "solutions"
TINY, LEAK = HERE / "tiny.lp", HERE / "leak.lp"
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
GATE = """Minimize
 cost: 1000 open + made + 20 bought
Subject To
 demand: made + bought >= 80
 gate: made - 1000000000 open <= 0
Binary
 open
End
"""


@pytest.fixture
def check(tmp_path):
    def run(model, solution, **keywords):
        model = model if isinstance(model, Path) else write(tmp_path / "m.lp", model)
        return check_solution(model, write(tmp_path / "answer", solution), **keywords)

    return run


@pytest.mark.parametrize(("solver", "name"), [(s, n) for s, names in SOUND.items() for n in names])
def test_no_format_makes_a_right_answer_wrong(solver, name):
    audit = check_solution(TINY, HERE / name)
    (run,) = audit.runs
    assert (run.solver, run.verdict, audit.warnings) == (solver, "sound", [])
    assert run.plan_objective == audit.exact_objective == pytest.approx(OPTIMUM, rel=1e-15)


@pytest.mark.parametrize("name", ["leak_highs_raw.sol", "leak_highs_pretty.sol"])
def test_a_leak_is_named_at_any_precision(name):
    audit = check_solution(LEAK, HERE / name)
    (run,) = audit.runs
    assert (run.verdict, run.cause) == ("wrong_cost", "integrality")
    assert (run.culprits[0].row, run.culprits[0].switch) == ("lo", "y1")
    assert audit.suggestions[0].rows


def test_a_claim_of_infeasibility_is_checked(check):
    assert check_solution(TINY, HERE / "highs_infeasible.sol").runs[0].verdict == "false_infeasible"
    odd = "Minimize\n x\nSubject To\n c: 2 x + 2 y = 1\nGeneral\n x y\nEnd"
    assert check(odd, (HERE / "cbc210_infeasible.sol").read_text()).verdict == "sound"
    assert check(odd, "=infeas=\n").verdict == "sound"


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


def test_the_users_tolerances_decide_the_cause(check, tmp_path):
    answer = "# Objective value = 80.00008\nopen 8e-8\nmade 80\nbought 0\n"
    assert check(GATE, answer).runs[0].cause == "integrality"
    tight = write(tmp_path / "tight.prm", "IntFeasTol 1e-9\n")
    assert check(GATE, answer, params=tight).runs[0].cause == "beyond_tolerance"
    with pytest.raises(InputError, match="parameters of scip, not of gurobi"):
        check(GATE, answer, params=HERE / "scip.set")


def test_a_worse_plan_is_wrong_only_if_it_claims_to_be_best(check):
    claim = "Optimal - objective value 1600.00000000\n 2 bought 80 0\n"
    assert check(GATE, claim).runs[0].verdict == "suboptimal"
    assert check(GATE, claim, params={"ratioGap": 0.4}).verdict == "sound"
    (run,) = check(GATE, claim.replace("Optimal", "Stopped on time")).runs
    assert (run.verdict, "an exactly feasible plan reaches 1080" in run.explanation) == (
        "sound",
        True,
    )


def test_a_relaxations_answer_is_wrong_although_it_rounds_well(check):
    model = "Maximize\n x\nSubject To\n c: x + y <= 9\nBounds\n x <= 5\nGeneral\n y\nEnd"
    (run,) = check(model, "x 5\ny 0.4\n").runs
    assert (run.verdict, "y should be whole" in run.explanation) == ("wrong_values", True)


def test_integers_that_the_file_cut_short_are_restored(check):
    answer = "Optimal - objective value 6.00003052\n 0 p -1.2345679e+10 12\n 1 q 3.5273368e+09 42\n"
    audit = check(HERE.parent / "faults/common_divisor.lp", answer)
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
        ((HERE / "glpk_raw.sol").read_text(), "8 columns, and the model 3"),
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


@pytest.mark.parametrize("name", ["exact.sol", "exact.csv"])
def test_the_completed_solution_checks_sound(check, tmp_path, name):
    audit = check(GATE, "open,0\nmade,80\n", completed=tmp_path / name)
    assert "rounding alone is not enough" in " ".join(audit.notes)
    (run,) = check_solution(tmp_path / "m.lp", audit.completed_file).runs
    assert (run.verdict, run.reported_objective) == ("sound", 1600)
    with pytest.raises(InputError, match="would overwrite the input"):
        check_solution(tmp_path / "m.lp", tmp_path / name, completed=tmp_path / name)


def test_the_command_needs_no_licence_and_writes_its_outputs(tmp_path):
    model, answer = write(tmp_path / "m.lp", GATE), tmp_path / "a.sol.gz"
    answer.write_bytes(gzip.compress("open 8e-8\r\nmade 80\r\n".encode("utf-16")))
    outputs = "--fix", tmp_path / "fixed.lp", "--junit", tmp_path / "j.xml", "--json"
    unlicensed = PLUGIN | {"FAULTY_UNLICENSED": "1"}
    said = tolbench(
        "check", model, answer, "--solver", "faulty", *outputs, env=unlicensed, status=1
    )
    assert json.loads(said.stdout)["suggestions"][0]["sound_on"] == ["highs (default)"]
    assert audit_file(tmp_path / "fixed.lp", solvers=["highs"]).exact_objective == 1080
    suite = ElementTree.parse(tmp_path / "j.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("1", "1")
    assert "Row gate is broken" in suite.find("testcase/failure").text
    assert "another model" in refusal("check", TINY, HERE / "leak_highs_raw.sol")


def test_a_large_model_is_not_solved_again(check):
    terms = " + ".join(f"x{j}" for j in range(10_001))
    audit = check(f"Maximize\n x0\nSubject To\n c: {terms} <= 1\nBinary\n x0\nEnd", "x1 1\nx0 0\n")
    assert (audit.verdict, audit.exact_status, audit.proven_bound) == ("sound", "feasible", None)


@pytest.mark.parametrize(
    ("name", "solver", "parameter", "value"),
    [
        ("gurobi.prm", "gurobi", "IntFeasTol", 1.23456789012e-7),
        ("cplex.prm", "cplex", "mip.tolerances.integrality", 1.23456789012e-7),
        ("scip.set", "scip", "numerics/feastol", 1.23456789012e-7),
        ("highs_options.txt", "highs", "mip_feasibility_tolerance", 1.23457e-7),
    ],
)
def test_a_parameter_file_is_told_by_content_and_audited_under(name, solver, parameter, value):
    own = read_parameters(HERE / name)
    assert (own.solver, own.values[parameter]) == (solver, value)
    assert parse_parameters((HERE / name).read_text().replace(" ", "\xa0"), name) == own
    runs = audit_file(TINY, params=HERE / name).runs
    assert [(run.solver, run.verdict) for run in runs] == [(solver, "sound")] * 2


def test_a_parameter_file_can_write_no_file(tmp_path):
    text = "write_solution_to_file = true\nsolution_file = out.sol\nlog_file = log\n"
    said = tolbench("audit", TINY, "--params", write(tmp_path / "o", text), cwd=tmp_path).stdout
    assert "left out write_solution_to_file, solution_file and log_file" in said
    assert [path.name for path in tmp_path.iterdir()] == ["o"]


def test_values_that_printing_made_useless_are_flagged_but_not_called_wrong(check):
    model = "Minimize\n b - a\nSubject To\n apart: b - a >= 20\nBounds\n a >= 1.7e9\nEnd"
    audit = check(model, "Optimal - objective value 20.00000000\n 0 b 1.7e+09 0\n 1 a 1.7e+09 0\n")
    assert audit.verdict == "sound"
    assert "do not use the values as they are given" in str(audit)
    assert "break apart by 20" in str(audit)


def test_no_fix_is_confirmed_for_a_failure_that_does_not_recur():
    assert check_solution(TINY, HERE / "highs_infeasible.sol").suggestions == []


@pytest.mark.parametrize(
    ("answer", "verdict", "note"),
    [
        ("x 50\nz 99950\ny 0", "wrong_values", ""),
        ("x 0.5\nz 99999.5\ny 5e-7", "sound", "break gate by 0.5"),
    ],
)
def test_a_visible_violation_is_wrong_or_at_least_noted(check, answer, verdict, note):
    model = "Min\n x + z + y\nst\n need: x + z = 1e5\n gate: x - 1e6 y <= 0\nBin\n y\nEnd"
    audit = check(model, answer, solver="highs", strict=True)
    assert (audit.runs[0].verdict, note in " ".join(audit.notes)) == (verdict, True)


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
