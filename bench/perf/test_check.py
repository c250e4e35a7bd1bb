"""`check` beside HiGHS's own reading and relaxation, and how `add_split` grows."""

from random import Random
from time import perf_counter

import highspy
import pytest

from modelling import MODELLERS, Linopy
from planning_models import FAMILIES, generate
from tolbench import add_split, check_solution, read_model
from tolbench.exact.engine import complete_assignment
from tolbench.output.solution_file import write_completed
from tolbench_solvers import Kind

ROUNDS = 3


def _relaxation(path):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("solve_relaxation", True)
    highs.readModel(str(path))
    highs.run()
    return highs


@pytest.mark.parametrize("family", FAMILIES)
def test_check(family, tmp_path, measured):
    path, answer = tmp_path / "model.lp", tmp_path / "answer.sol"
    path.write_text(generate(family, 100_000))
    model, highs = read_model(path), _relaxation(path)
    relaxed = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
    # Every binary in use is switched on; unit commitment's ramps need all of them.
    plan = [float(relaxed[v.name] > 1e-9 or family == "commit") for v in model.variables]
    write_completed(model, complete_assignment(model, plan, 1e3), answer)
    for _ in range(ROUNDS):
        start = perf_counter()
        _relaxation(path)
        middle = perf_counter()
        assert check_solution(path, answer).verdict == "sound"
        for name, seconds in (("relax", middle - start), ("check file", perf_counter() - middle)):
            measured.setdefault(family, {}).setdefault(name, []).append(seconds)


@pytest.mark.parametrize("library", MODELLERS, ids=lambda kind: kind.__name__.lower())
def test_add_split(library, measured):
    # linopy takes 8 ms for each row, so it gets a tenth as many.
    fewer = 10 if library is Linopy else 1
    for count in (1000, 10_000):
        # Every bound differs, so that no result is cached, but all get the same encoding.
        m, rng = library(), Random(f"{library} {count}")
        xs = [
            m.variable(f"x{j}", 0, 1000 + rng.random(), Kind.CONTINUOUS)
            for j in range(count // fewer)
        ]
        start = perf_counter()
        for x in xs:
            add_split(m.model, x, 50, solver="highs")
        measured.setdefault(library.__name__, {})[f"{count} splits"] = [perf_counter() - start]
