"""Every reader, on sample files that are damaged at random."""

import pytest

from fuzz import faults


@pytest.mark.parametrize("kind", ["lp", "mps", "solution", "table", "workbook", "parameters"])
def test_damaged_text_gives_a_result_or_a_located_error(kind):
    assert list(faults(kind, 200 if kind == "workbook" else 2000, seed=1)) == []
