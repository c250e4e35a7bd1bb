"""Runs each recipe of docs/libraries.md on a small model. `make recipes` installs the libraries.

Each runs in a process of its own, since python-mip's CBC clashes with that of other packages.
"""

import re
import subprocess
import sys
from pathlib import Path

import pytest

PAGE = (Path(__file__).parents[2] / "docs/libraries.md").read_text()
# For each library: a model, the object that a user would pass, and the optimum.
MODELS = {
    "CVXPY": (
        """
import cvxpy as cp
x = cp.Variable(2, integer=True)
problem = cp.Problem(cp.Minimize(-x[0] - 2 * x[1]), [x[0] + 3 * x[1] <= 7.5, x >= 0, x <= 4])
""",
        "problem",
        -6,
    ),
    "python-mip": (
        """
import mip
m = mip.Model(sense=mip.MAXIMIZE, solver_name=mip.CBC)
m.verbose = 0
x, y = m.add_var("x", ub=4, var_type=mip.INTEGER), m.add_var("y")
m += x + 3 * y <= 7.0000003
m += x - y >= 1
m.objective = x + 2 * y + 5
m.optimize()
""",
        "m",
        11.0000002,
    ),
    "SciPy": (
        """
import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
c, integrality, bounds = [-1, -2], [1, 1], Bounds([0, 0], [4, np.inf])
constraints = LinearConstraint([[1, 3]], ub=7.5)
result = milp(c, constraints=constraints, integrality=integrality, bounds=bounds)
""",
        "result",
        -6,
    ),
    "PyPSA": (
        """
import pypsa
network = pypsa.Network()
network.set_snapshots(range(2))
network.add("Bus", "bus")
network.add("Load", "town", bus="bus", p_set=[30, 70])
coal = {"p_nom": 80, "p_min_pu": 0.5, "marginal_cost": 2, "committable": True}
network.add("Generator", "coal", bus="bus", **coal)
network.add("Generator", "gas", bus="bus", p_nom=80, marginal_cost=5)
""",
        "network",
        290,
    ),
    "cobrapy": (
        """
import cobra
model = cobra.Model("cell")
food = cobra.Metabolite("food[c]", compartment="c")
take, grow = cobra.Reaction("2-take", upper_bound=10), cobra.Reaction("grow")
take.add_metabolites({food: 1})
grow.add_metabolites({food: -2})
model.add_reactions([take, grow])
model.solver, model.objective = "glpk", "grow"
""",
        "model",
        5,
    ),
}
ENDING = """
assert (audit.verdict, audit.runs[0].plan_objective) == ("sound", {optimum}), str(audit)
assert audit.exact_objective == {optimum}
try:
    tolbench.check_solution({given})
except tolbench.InputError as error:
    print(error)
"""


@pytest.mark.parametrize("library", MODELS)
def test_the_recipe_works_and_the_refusal_points_to_it(library, tmp_path):
    (recipe,) = re.findall(rf"### {library}\n.*?```python\n(.*?)```", PAGE, re.DOTALL)
    model, given, optimum = MODELS[library]
    script = f"import tolbench\n{model}{recipe}{ENDING.format(given=given, optimum=optimum)}"
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    assert b"docs/libraries.md has the lines to copy" in done.stdout
