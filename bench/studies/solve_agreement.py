"""`solve_model` against z3, on seeded models with every kind of variable and constraint.

Half of them are built to be hard on floating point. The rest are small members of the families of
split_families.py, with ε = 1e-9 or 1e-12. The loop is also scored alone, as a model too large for
the exact engine would have it.
"""

import argparse
import sys
from collections import Counter
from functools import partial
from math import isclose

from gmpy2 import mpq

from random_models import small_mip
from split_families import FAMILIES, build
from tolbench.audit.checker import Checker
from tolbench.audit.solving.loop import Ending
from tolbench.audit.solving.run import float_solver, solve_and_prove
from tolbench.exact.exact_scip import can_read, find_exact_scip, solve_with_exact_scip
from tolbench.exact.points import is_feasible
from tolbench.exact.residuals import objective_value
from tolbench.exact.z3_engine import solve_with_z3
from tolbench.inputs.given import given_model
from tolbench.runtime.discovery import inspect_solver
from tolbench.runtime.pool import InProcess
from tolbench_solvers import SETTINGS
from workers import quiet_pool

SECONDS = 10.0


def model_of(seed):
    if seed % 2:
        return small_mip(seed)
    family = list(FAMILIES)[seed // 2 % len(FAMILIES)]
    eps = 1e-12 if seed % 5 < 2 else 1e-9
    keywords = {"eps": eps, "checked": True, "encoding": "staged" if seed % 3 == 0 else "hull"}
    return given_model(build(family, seed, 3, lambda _: keywords).highs).model


def agrees(found, truth):
    if found.objective is None or truth.objective is None:
        return False
    return isclose(found.objective, truth.objective, rel_tol=1e-6, abs_tol=1e-6)


def of_the_loop(solved, truth):
    """Whether the loop alone was right, or else the cause of its miss."""
    found = solved.state.best.result
    if solved.ending is Ending.UNBOUNDED:
        return "right" if truth.status == "unbounded" else "false claim of unboundedness"
    if solved.ending is not Ending.FINISHED:
        return str(solved.ending)
    if found.objective is None:
        return "right" if truth.status == "infeasible" else "false infeasibility"
    return "right" if agrees(found, truth) else "missed optimum"


def examine(seed, solvers, scip):
    model = model_of(seed)
    truth = solve_with_z3(model, SECONDS, None)
    if not truth.is_decided:
        return ["z3 could not decide"]
    found = ["models"]
    is_for_scip = scip and can_read(model) and truth.status != "unbounded"
    if is_for_scip and (other := solve_with_exact_scip(model, scip, 2.0)).is_decided:
        same = (other.status, other.objective) == (truth.status, truth.objective)
        found.append("exact SCIP agrees" if same else "exact SCIP DISAGREES")
    for name in solvers:
        checker = Checker(model, InProcess(), SECONDS, strict=True)
        solver = float_solver(
            checker, inspect_solver(name, [SETTINGS["default"]]), SETTINGS["default"]
        )
        solved = solve_and_prove(checker, solver, SECONDS, prove=False, progress=None)
        best = solved.best.result
        for plan in (best, solved.state.best.result):
            if plan.objective is not None:
                point = list(map(mpq, plan.point))
                if not is_feasible(model, point) or objective_value(model, point) != plan.objective:
                    found.append(f"{name}: INFEASIBLE PLAN")
        is_same = (best.status, best.objective) == (truth.status, truth.objective)
        if best.is_decided:
            found.append(f"{name}: proven" if is_same else f"{name}: FALSE PROOF")
        is_right = is_same or agrees(best, truth) or of_the_loop(solved, truth) == "right"
        found.append(f"{name}: right" if is_right else f"{name}: MISSED")
        found.append(f"{name}, the loop alone: {of_the_loop(solved, truth)}")
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solver", action="append")
    parser.add_argument("--models", type=int, default=600)
    options = parser.parse_args()
    task = partial(examine, solvers=options.solver or ["highs", "scip"], scip=find_exact_scip())
    counts, seeds = Counter(), {}
    with quiet_pool() as pool:
        for seed, found in enumerate(pool.map(task, range(options.models))):
            counts.update(found)
            for name in found:
                seeds.setdefault(name, []).append(seed)
    for name, count in sorted(counts.items()):
        print(f"{count:5}  {name}", seeds[name] if count <= 20 else "")
    return int(
        any(word in name for name in counts for word in ("INFEASIBLE", "FALSE", "DISAGREES"))
    )


if __name__ == "__main__":
    sys.exit(main())
