"""An adapter from another package passes through the same conformance suite."""

from plugin.faulty_solver import Faulty
from tolbench_solvers.conformance import Conformance


class TestAPlugin(Conformance):
    adapter = Faulty
