"""SCIP's exact mode, as a prover. It has cuts, which our branch and bound lacks.

Its points are checked here, and its proofs are taken on trust.
"""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from math import inf
from pathlib import Path
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.errors import InputError
from tolbench.exact.points import is_feasible
from tolbench.exact.rationals import ZERO
from tolbench.exact.residuals import objective_value
from tolbench.exact.result import UNKNOWN, ExactResult, ExactStatus
from tolbench_solvers import Model
from tolbench_solvers.model import INTEGRAL_KINDS, all_numbers

VARIABLE = "TOLBENCH_EXACT_SCIP"
"""Names the program. If it is set and empty, none is used."""
_ENABLE = "set exact enable TRUE"
_WITHOUT_PRESOLVE = "set presolving maxrounds 0"
"""With presolve, release 10.1.0 gives false proofs on models with numbers of 1e-9 or less."""
_START_SECONDS = 5.0
_LARGEST = 10**15
"""Even in exact mode, SCIP takes 1e20 for infinity. Sizes and their inverses stay well below."""
_MOST_BITS = 300


class ExactScip(NamedTuple):
    path: str
    version: str

    @property
    def title(self) -> str:
        return f"exact SCIP {self.version}"


def find_exact_scip() -> ExactScip | None:
    """Raises `InputError` if the environment names a program that will not do."""
    named = os.environ.get(VARIABLE)
    if named == "":
        return None
    path = shutil.which(named or "scip")
    if path:
        path = os.path.abspath(path)
        with tempfile.TemporaryDirectory() as folder:
            output = _run(path, f"{_ENABLE} quit", folder, _START_SECONDS)
        version = re.search(r"SCIP version (\S+)", output)
        if version and "exact/enable = TRUE" in output:
            return ExactScip(path, version[1])
    if named:
        problem = "is not a SCIP with exact mode" if path else "is not a program"
        raise InputError(f"{VARIABLE} names {named}, which {problem}")
    return None


def can_read(model: Model[mpq]) -> bool:
    """Exact mode knows only linear rows."""
    return not model.features() and all(map(_is_moderate, all_numbers(model)))


def solve_with_exact_scip(model: Model[mpq], scip: ExactScip, seconds: float) -> ExactResult:
    """`model` must be one that it `can_read`."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.lp").write_text("\n".join(_lp_lines(model)))
        commands = f"{_ENABLE} {_WITHOUT_PRESOLVE} set limits time {seconds:f} read model.lp"
        _run(scip.path, f"{commands} optimize write solution answer.sol quit", folder, seconds + 1)
        answer = Path(folder, "answer.sol")
        text = answer.read_text(errors="replace") if answer.exists() else ""
    status = text.partition("\n")[0]
    if status == "solution status: infeasible":
        return ExactResult(ExactStatus.INFEASIBLE, prover=scip.title)
    values = dict(re.findall(r"^x(\d+) +(-?\d+(?:/\d+)?)\s", text, re.MULTILINE))
    point = tuple(mpq(values.get(str(j), 0)) for j in range(len(model.variables)))
    if "objective value" not in text or not is_feasible(model, point):
        return UNKNOWN
    objective = objective_value(model, point)
    if status == "solution status: optimal solution found":
        return ExactResult(ExactStatus.OPTIMAL, objective, point, objective, scip.title)
    return ExactResult(ExactStatus.FEASIBLE, objective, point)


def _run(path: str, commands: str, folder: str, seconds: float) -> str:
    """In an empty folder, since SCIP would read a scip.set that it finds."""
    try:
        done = subprocess.run(
            [path, "-c", commands],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=seconds,
        )
    except (OSError, subprocess.TimeoutExpired):
        return ""
    return done.stdout.decode(errors="replace")


def _is_moderate(number: mpq | float) -> bool:
    if not number or abs(number) == inf:
        return True
    size = abs(mpq(number))
    return size * _LARGEST >= 1 and size <= _LARGEST and size.denominator.bit_length() <= _MOST_BITS


def _lp_lines(model: Model[mpq]) -> Iterator[str]:
    """Numbers are fractions, because SCIP reads one with an exponent, like 1e-9, as a double."""

    def terms(columns: Sequence[int], coefficients: Sequence[mpq]) -> Iterator[str]:
        for j, a in zip(columns or [0], coefficients or [ZERO], strict=True):
            yield f" {'-' if a < 0 else '+'} {abs(a)} x{j}"

    def limit(value: mpq | float) -> str:
        return f"{value:+}" if abs(value) == inf else str(mpq(value))

    yield "Maximize" if model.maximize else "Minimize"
    yield from terms(range(len(model.costs)), model.costs)
    yield "Subject To"
    for row in model.rows:
        for sense, side in row.sides():
            yield from terms(row.columns, row.coefficients)
            yield f" {sense} {limit(side)}"
    yield "Bounds"
    for j, variable in enumerate(model.variables):
        yield f" {limit(variable.lower)} <= x{j} <= {limit(variable.upper)}"
    yield "Generals"
    yield from (f" x{j}" for j, v in enumerate(model.variables) if v.kind in INTEGRAL_KINDS)
    yield "End\n"
