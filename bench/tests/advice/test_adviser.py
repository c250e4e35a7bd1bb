import json

from support import PLUGIN, tolbench
from tolbench import advise


def test_a_solver_that_fails_above_its_bound_gets_a_wider_gap():
    line = "advise", "--lower", -10, "--at", 0, "--upper", 10, "--solver", "faulty", "--json"
    (usual,) = json.loads(tolbench(*line, env=PLUGIN).stdout)
    fault = {"FAULT": "raise", "FAULT_EPS": repr(usual["bound"] * 10)}
    (answer,) = json.loads(tolbench(*line, env=PLUGIN | fault).stdout)
    assert answer["safe_eps"] > usual["bound"] * 10
    assert "above the derived bound" in answer["note"]


def test_a_probe_that_crashes_the_solver_is_left_out_and_named():
    line = "advise", "--lower", -10, "--at", 0, "--upper", 10, "--solver", "faulty", "--json"
    crash = PLUGIN | {"FAULT": "segfault", "FAULT_VARIABLE": "r"}
    (answer,) = json.loads(tolbench(*line, env=crash).stdout)
    assert answer["safe_eps"] == advise(-10, 0, 10, solvers=["highs"])[0].safe_eps
    assert "crashed or hung on the probe hidden" in answer["note"]
    (answer,) = json.loads(tolbench(*line, "--probe", "hidden", env=crash).stdout)
    assert (answer["safe_eps"], "the live check failed" in answer["note"]) == (None, True)
