"""Files that are empty, or are not in UTF-8."""

import pytest

from support import SMALL, write
from tolbench import InputError, plan_sweep


def test_an_empty_suite_is_refused_and_one_in_a_code_page_is_noted(tmp_path):
    with pytest.raises(InputError, match="the suite is empty"):
        plan_sweep(write(tmp_path / "s.toml", "# later\n"))
    (tmp_path / "s.toml").write_bytes(f'name = "Łódź"\n{SMALL}'.encode("cp1250"))
    assert "not UTF-8" in plan_sweep(tmp_path / "s.toml", solvers=["highs"]).notes[0]
