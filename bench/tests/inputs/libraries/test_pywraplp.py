import subprocess
import sys

from support import require

SCRIPT = """
import tolbench
from ortools.linear_solver import pywraplp
solver = pywraplp.Solver.CreateSolver("SCIP")
x = solver.NumVar(0, 100, "x")
for _ in range(2):
    tolbench.add_split(solver, x, at=10)
    solver.Add(x <= 90, "cap")
    solver.Add(x <= 80, "cap")
solver.Maximize(x)
print(solver.Solve(), x.solution_value())
"""


def test_repeated_row_names_do_not_abort_the_interpreter():
    require("ortools")
    assert subprocess.check_output([sys.executable, "-c", SCRIPT], text=True) == "0 80.0\n"
