"""How the user's own run gets a model to its solver, where that can change the answer."""

from collections.abc import Mapping
from typing import NamedTuple


class OwnRun(NamedTuple):
    solver: str = ""
    """The solver that a live model was last given to."""
    cbc: str = ""
    """The path of the CBC program that it used."""
    mps_numbers: Mapping[float, str] | None = None
    """How its MPS file spells each number. None if the model does not go through one."""
