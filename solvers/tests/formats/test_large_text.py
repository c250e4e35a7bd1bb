"""Reading a long file."""

from math import inf

import pytest

from tolbench_solvers import Model, Row, Variable
from tolbench_solvers.formats import FormatError, read_lp, read_mps, write_lp, write_mps

FORMATS = [(write_lp, read_lp), (write_mps, read_mps)]


@pytest.mark.parametrize(("write", "read"), FORMATS)
def test_a_long_file_keeps_its_rows_and_lines_and_shares_its_numbers(write, read):
    rows = tuple(Row(f"row{i}", (0,), (-2.5,), -inf, float(i)) for i in range(10_000))
    text = write(Model((Variable("x", 0.0, inf),), (1.0,), rows))
    model = read(text)
    assert model.as_doubles().rows == rows
    assert len({id(row.coefficients[0]) for row in model.rows}) == 1
    before, _, after = text.rpartition("2.5")
    with pytest.raises(FormatError) as refusal:
        read(f"{before}1e400{after}")
    assert refusal.value.line == before.count("\n") + 1
