from pathlib import Path

import pytest

from support import write
from tolbench import check_solution


@pytest.fixture
def check(tmp_path):
    def run(model, solution, **keywords):
        model = model if isinstance(model, Path) else write(tmp_path / "m.lp", model)
        return check_solution(model, write(tmp_path / "answer", solution), **keywords)

    return run
