"""The scripts in examples/."""

import subprocess
import sys

import pytest

from support import ROOT, require


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.name)
def test_the_examples_run(script):
    for module in ("pulp", "pyomo"):
        require(module)
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout
