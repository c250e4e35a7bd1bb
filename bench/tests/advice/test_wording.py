import re

import numpy as np
import pytest
from gmpy2 import mpq

import oracle
from support import tolbench
from tolbench import advise
from tolbench.exact.engine import solve_exactly
from tolbench.partition.split import Split
from tolbench_solvers import Row
from tolbench_solvers.formats import read_lp


def test_it_says_when_the_difference_probe_sets_the_bound():
    domain = "--lower", 0, "--at", 0, "--upper", 1e6
    line = "advise", *domain, "--solver", "scip", "--encoding", "staged"
    hint = re.search(
        r"the bound is (\S+) and remedies gain more: add (.*)\.", tolbench(*line).stdout
    )
    followed = tolbench(*line, *hint[2].split()).stdout
    assert float(hint[1]) < 0.01
    assert f"The derived bound is {hint[1]}." in followed
    assert "Unless x" not in followed


def test_when_no_eps_is_safe_it_says_what_to_change():
    said = tolbench(
        "advise", "--lower", -0.01, "--at", 0, "--upper", 1e6, "--solver", "scip"
    ).stdout
    assert said.startswith("No ε that fits is safe on scip.")
    assert "set both tolerances to 1e-09: ε = " in said


@pytest.mark.parametrize(
    ("split", "options", "binaries"),
    [
        ((0, 0, 500), {}, 2),
        ((0, [500, 2000], 1e4), {"equal": "below"}, 3),
        ((-1e6, 0, 1e6), {"equal": "above", "encoding": "staged"}, 2),
    ],
)
def test_the_pasted_constraints_of_any_split_classify_rightly(split, options, binaries):
    (advice,) = advise(*split, solvers=["scip"], probes=["pinned", "pulled"], **options)
    assert advice.largest_failing < advice.safe_eps
    model = read_lp("\n".join(["Minimize", " obj: x", *advice.constraints, "End"]))
    names = [variable.name for variable in model.variables]
    assert sum(name[0] == "y" for name in names) == binaries
    meant = Split.checked(
        split[0],
        np.atleast_1d(split[1]),
        split[2],
        equal=options.get("equal", "own"),
        integer=False,
    )
    for a in map(mpq, meant.breakpoints):
        for x in (a - mpq(repr(advice.safe_eps)), a, a + mpq(repr(advice.safe_eps))):
            if x >= meant.lower:
                pinned = model._replace(rows=(*model.rows, Row("pin", (0,), (mpq(1),), x, x)))
                point = solve_exactly(pinned, 60).point
                assert point[names.index(f"y{oracle.intended(meant, x) + 1}")] == 1


def test_the_dominant_term_of_indicators_does_not_blame_the_bounds():
    domain = "--lower", -1e4, "--at", 0, "--upper", 1e4
    line = *domain, "--encoding", "indicator", "--probe", "pinned"
    said = tolbench("advise", *line, "--solver", "gurobi").stdout
    assert "active indicator row is allowed, whatever the bounds" in said
    assert re.search(r"tighten the bounds.*no real gain", said)
