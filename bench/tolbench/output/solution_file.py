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
"""Bits."""


def write_completed(model: Model[mpq], completion: ExactResult, out: Path) -> None:
    """Each value is its nearest double. The CSV file adds the exact fraction."""
    pairs = list(zip((v.name for v in model.variables), completion.point or (), strict=True))
    if out.suffix.lower() == ".csv":
        rows = [(name, float(value), _fraction(value)) for name, value in pairs]
        write_atomically(out, csv_text([("name", "value", "exact"), *rows]))
        return
    lines = [f"{' '.join(name.split())} {full(float(value))}" for name, value in pairs]
    if completion.objective is not None:
        lines.insert(0, f"=obj= {full(float(completion.objective))}")
    write_atomically(out, "\n".join([*lines, ""]))


def _fraction(value: mpq) -> str:
    return str(value) if value.denominator.bit_length() <= _LONGEST_FRACTION else ""
