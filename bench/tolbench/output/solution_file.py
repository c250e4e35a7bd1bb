"""Writes an exactly completed solution, in a form that `check` and the solvers read."""

from pathlib import Path

from gmpy2 import mpq

from tolbench.exact.result import ExactResult
from tolbench.formatting import full
from tolbench.output.csv_text import csv_text
from tolbench.output.files import write_atomically
from tolbench_solvers import Model

SUFFIXES = (".sol", ".csv")
_LONGEST_FRACTION = 4000
"""An exact value is left out if its denominator has more bits than this."""


def write_completed(model: Model[mpq], completion: ExactResult, out: Path) -> None:
    """Each value is its nearest double. The CSV file adds the exact fraction."""
    names = [variable.name for variable in model.variables]
    pairs = list(zip(names, completion.point or (), strict=True))
    if out.suffix.lower() == ".csv":
        rows = [(name, float(value), _fraction(value)) for name, value in pairs]
        write_atomically(out, csv_text([("name", "value", "exact"), *rows]))
        return
    lines = []
    if completion.objective is not None:
        lines.append(f"=obj= {full(float(completion.objective))}")
    for name, value in pairs:
        name_on_one_line = " ".join(name.split())
        lines.append(f"{name_on_one_line} {full(float(value))}")
    write_atomically(out, "\n".join([*lines, ""]))


def _fraction(value: mpq) -> str:
    return str(value) if value.denominator.bit_length() <= _LONGEST_FRACTION else ""
