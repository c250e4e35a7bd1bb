"""What is particular to linopy."""

from math import inf

import pytest

from library_models import by_name
from modelling import Linopy
from support import require
from tolbench import InputError, add_split, check_solution
from tolbench.inputs.given import given_model


@pytest.mark.filterwarnings("ignore:Variable .ship. has absent slots")
def test_linopy_arrays_keep_their_coordinates_and_masks():
    pandas, m = require("pandas"), Linopy()
    axes = [pandas.Index(["n", "s"], name="site"), pandas.RangeIndex(2, name="day")]
    mask = require("xarray").DataArray([[True, False], [True, True]], axes)
    x = m.model.add_variables(0, 10, axes, name="ship", mask=mask)
    m.model.add_constraints(x.sum("site") >= pandas.Series([3, 4], axes[1]), name="need")
    m.objective(x.sum(), False)
    _, _, rows, _ = by_name(given_model(m.model).model)
    assert rows == {
        "need[0]": ({"ship[n,0]": 1, "ship[s,0]": 1}, 3, inf),
        "need[1]": ({"ship[s,1]": 1}, 4, inf),
    }
    with pytest.raises(InputError, match="one expression at a time"):
        add_split(m.model, x, 5)
    assert add_split(m.model, x.at["s", 1], 5).intervals[1] == (5, 5)
    m.solve()
    assert check_solution(m.model).exact_objective == 7
