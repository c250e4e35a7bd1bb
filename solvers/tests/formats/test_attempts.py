"""What an attempt at reading leaves behind."""

import gc

import pytest

from tolbench_solvers.formats import FormatError, read_lp, read_mps


@pytest.mark.parametrize("read", [read_lp, read_mps])
@pytest.mark.parametrize("running", [True, False])
def test_reading_leaves_the_collector_as_it_was(read, running):
    was_running = gc.isenabled()
    (gc.enable if running else gc.disable)()
    try:
        with pytest.raises(FormatError):
            read("nonsense")
        assert gc.isenabled() == running
    finally:
        (gc.enable if was_running else gc.disable)()
