"""What a worker process keeps from the user."""

from optional_solvers import FAULTS
from support import PLUGIN, tolbench


def test_a_worker_that_grows_prints_no_warning():
    env = PLUGIN | {"FAULT": "grow"}
    assert tolbench("audit", FAULTS / "strict_apart.lp", "--solver", "faulty", env=env).stderr == ""
