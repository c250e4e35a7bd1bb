"""LP and MPS text: writers that keep every double, and strict readers that keep every digit."""

from tolbench_solvers.formats.builder import FormatError
from tolbench_solvers.formats.lp_reader import read_lp
from tolbench_solvers.formats.mps_reader import read_mps
from tolbench_solvers.formats.writers import write_lp, write_mps

__all__ = ["FormatError", "read_lp", "read_mps", "write_lp", "write_mps"]
