"""A small LP file to vary, and what tolbench makes of a file."""

from tolbench.exact.engine import solve_exactly
from tolbench.inputs.given import given_model


def optimum_and_notes(path):
    given = given_model(path)
    return solve_exactly(given.model, 20).proven, " ".join(map(str, given.notes))


def plan(rows="", tail=""):
    return f"Max\n 3 x + 2 y\nst\n x + y <= 9.5\n{rows}\nGeneral\n x {tail}\nEnd\n"
