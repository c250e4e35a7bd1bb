"""The exact engine beside QSopt_ex, and the readers beside HiGHS's own."""

import re
import shutil
import subprocess
from concurrent.futures import ProcessPoolExecutor
from decimal import Decimal
from math import inf
from multiprocessing import get_context
from pathlib import Path
from time import perf_counter

import highspy
import pytest
from gmpy2 import mpq

from planning_models import FAMILIES, generate
from tolbench import read_model
from tolbench.exact.engine import complete_assignment
from tolbench.exact.points import fix_integers, rounded_point
from tolbench_solvers import Kind, Setting, adapter

SIZES = (10_000, 100_000, 1_000_000)
ROUNDS = 3


@pytest.fixture(scope="module")
def instance(tmp_path_factory):
    """A model's file, and the relaxation's answer with each binary in use switched on."""
    home, made = tmp_path_factory.mktemp("exact"), {}

    def make(family, size):
        if (family, size) not in made:
            path = home / f"{family}-{size}.lp"
            path.write_text(generate(family, size))
            model = read_model(path).as_doubles()
            plain = tuple(v._replace(kind=Kind.CONTINUOUS) for v in model.variables)
            with adapter("highs")(Setting(time_limit=1e4)) as solver:
                values = solver.solve(model._replace(variables=plain)).values
            pairs = zip(model.variables, values, strict=True)
            # Unit commitment's ramps may rule that out, so there every unit stays on.
            on = [
                float(x > 1e-9 or family == "commit") if v.kind is Kind.BINARY else x
                for v, x in pairs
            ]
            made[family, size] = path, on
        return made[family, size]

    return make


def _decimal(value):
    return f"{Decimal(int(value.numerator)) / int(value.denominator):f}"


def _fixed_lp_text(model, values):
    """The same LP for QSopt_ex, which reads decimals exactly."""
    fixed = fix_integers(model, rounded_point(model, values))

    def terms(columns, weights):
        pairs = zip(columns, weights, strict=True)
        return "\n ".join(f"{'-' if a < 0 else '+'} {_decimal(abs(a))} x{j}" for j, a in pairs)

    lines = ["Minimize", f" obj: {terms(range(len(fixed.costs)), fixed.costs)}", "Subject To"]
    for i, row in enumerate(fixed.rows):
        ((sense, side),) = row.sides()
        lines.append(f" r{i}: {terms(row.columns, row.coefficients)} {sense} {_decimal(side)}")
    lines.append("Bounds")
    lines += [
        f" {_decimal(v.lower)} <= x{j} <= {_decimal(v.upper)}"
        for j, v in enumerate(fixed.variables)
        if v.upper != inf
    ]
    return "\n".join([*lines, "End", ""])


def _seconds(function):
    started = perf_counter()
    result = function()
    return perf_counter() - started, result


@pytest.mark.parametrize("family", FAMILIES)
def test_exact_against_qsopt(family, instance, measured, tmp_path):
    if not shutil.which("esolver"):
        pytest.skip("QSopt_ex is not installed (Debian's qsopt-ex)")
    path, values = instance(family, 100_000)
    model, fixed, solution = read_model(path), tmp_path / "fixed.lp", tmp_path / "fixed.sol"
    fixed.write_text(_fixed_lp_text(model, values))
    line = ["esolver", "-L", "-O", solution, fixed]
    for _ in range(ROUNDS):
        theirs, _ = _seconds(lambda: subprocess.run(line, check=True, capture_output=True))
        ours, found = _seconds(lambda: complete_assignment(model, values, 1e4))
        assert found.proven == mpq(re.search(r"Value = (\S+)", solution.read_text())[1])
        for name, seconds in (("qsopt", theirs), ("check", ours)):
            measured.setdefault(family, {}).setdefault(name, []).append(seconds)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("family", FAMILIES)
def test_exact_reading(family, suffix, instance, measured):
    path, highs = instance(family, 100_000)[0], highspy.Highs()
    highs.setOptionValue("output_flag", False)
    if suffix == "mps":
        highs.readModel(str(path))
        highs.writeModel(str(path := path.with_suffix(".mps")))
    for _ in range(ROUNDS):
        theirs, _ = _seconds(lambda: highs.readModel(str(path)))
        ours, model = _seconds(lambda: read_model(path))
        assert len(model.rows) == highs.getNumRow()
        for name, seconds in ((f"highs reads {suffix}", theirs), (f"read {suffix}", ours)):
            measured.setdefault(family, {}).setdefault(name, []).append(seconds)


def _read_and_check(path, values):
    seconds, found = _seconds(lambda: complete_assignment(read_model(path), values, 1e4))
    peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]
    return seconds, int(peak) / 1000, found.status


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("family", FAMILIES)
def test_exact_scale(family, size, instance, measured):
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        seconds, megabytes, status = fresh.submit(_read_and_check, *instance(family, size)).result()
    assert status == "optimal"
    measured.setdefault(family, {}).update(
        {f"{size} nz s": [seconds], f"{size} nz MB": [megabytes]}
    )
