import pytest

from faulty_sweep import sweep_line
from support import MANY_BATCHES, PLUGIN, tolbench, untimed, write


@pytest.fixture(scope="session")
def calm(tmp_path_factory):
    """The suite, and the rows of an undisturbed run of it."""
    home = tmp_path_factory.mktemp("calm")
    suite = write(home / "s.toml", MANY_BATCHES)
    tolbench(*sweep_line(suite, home / "out"), env=PLUGIN)
    return suite, untimed(home / "out")
