"""A file that a solver wrote means what that solver takes it to mean."""

import random

import pytest

from model_files import optimum_and_notes
from support import require, write
from tolbench import check_solution
from tolbench_solvers.adapters.xpress import _precision_kept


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
@_precision_kept()  # Or Xpress would leave later tests in this process with less precision.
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
    m.writeProb(str(path), "l" if suffix == "lp" else "")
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
