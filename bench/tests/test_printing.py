import os
import subprocess
import sys

import pytest

from support import COMMAND, ROOT
from tolbench.cli import main

SCRIPT = """
import highspy, tolbench
model = highspy.Highs()
model.silent()
x = model.addVariable(0, 10, name="größe_\\u4e2d")
print(tolbench.add_split(model, x, at=3))
model.maximize(x)
print(tolbench.check_solution(model), tolbench.audit_model(model, solvers=["highs"]))
print(tolbench.solve_model(model), tolbench.advise(0, 1, 9, solvers=["highs"], probes=["pinned"]))
from tolbench.cli import main
for words in ([], *([name] for name in main.commands)):
    main([*words, "--help"], standalone_mode=False)
"""


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_results_and_help_print_on_any_stream(encoding):
    env = os.environ | {"PYTHONIOENCODING": encoding}
    said = subprocess.check_output([sys.executable, "-c", SCRIPT], env=env, encoding=encoding)
    assert said.count("Usage:") == 1 + len(main.commands)
    assert "\\u4e2d = 10" in said
    line = [*COMMAND, "audit", ROOT / "examples/short.lp", "--solver", "highs"]
    assert "INFEASIBLE" in subprocess.check_output(line, env=env, encoding=encoding)
