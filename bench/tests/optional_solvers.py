"""What the tests of the optional solvers share."""

from support import DATA, missing
from tolbench_solvers import adapter

FAULTS = DATA / "faults"


def usable(name):
    available, reason = adapter(name).availability()
    return adapter(name) if available else missing(reason)
