"""`solve_model` beside one plain solve and beside exact SCIP, on the families with ε = 1e-9.

Each time is that of a whole call, with the start of its process. `solve_model` runs as it does
where exact SCIP is not installed. A time-out counts at the limit.
"""

import argparse
import os
from math import isclose
from statistics import geometric_mean, median
from time import perf_counter

import tolbench
from split_families import FAMILIES, build
from tolbench.exact.exact_scip import VARIABLE, find_exact_scip, solve_with_exact_scip
from tolbench.inputs.given import given_model
from tolbench.runtime.pool import Pool
from tolbench.runtime.solve import solve_in_worker
from tolbench_solvers import Setting, Tolerances


def timed(function, *arguments, **keywords):
    started = perf_counter()
    return function(*arguments, **keywords), perf_counter() - started


def plain_solve(model, solver, seconds):
    with Pool(1) as pool:
        setting = Setting(time_limit=seconds)
        solve_in_worker(pool, model, solver=solver, setting=setting, tolerances=Tolerances(0, 0))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solver", default="highs")
    parser.add_argument("--family", action="append", choices=FAMILIES)
    parser.add_argument("--splits", type=int, action="append")
    parser.add_argument("--seconds", type=float, default=20)
    options = parser.parse_args()
    scip = find_exact_scip()
    if not scip:
        parser.error(f"it needs exact SCIP, on the PATH or named by {VARIABLE}")
    os.environ[VARIABLE] = ""
    limit = options.seconds
    for count in options.splits or (10, 100, 1000):
        rows = []
        for family in options.family or FAMILIES:
            live = build(family, 0, count, lambda _: {"eps": 1e-9, "checked": True}).highs
            model = given_model(live).model
            _, plain = timed(plain_solve, model, options.solver, limit)
            plan, ours = timed(tolbench.solve_model, model, solver=options.solver, time_limit=limit)
            exact, theirs = timed(solve_with_exact_scip, model, scip, limit)
            finished = not plan.stopped_by
            ours = ours if finished else limit
            theirs = theirs if exact.is_decided else limit
            differs = finished and exact.proven is not None
            differs = differs and not isclose(plan.objective, exact.proven, abs_tol=1e-4)
            rows.append((finished, exact.is_decided, plan.solves, ours / plain, theirs / ours))
            print(
                f"{count:5} {family:13} {plan.status:9} {plan.solves:3} solves {plan.cuts:5} cuts  "
                f"plain {plain:5.2f}  solve {ours:5.2f}  exact SCIP {theirs:5.2f}",
                "DIFFERS" if differs else "",
                flush=True,
            )
        finished, decided, solves, cost, gain = zip(*rows, strict=True)
        print(
            f"{count} splits: solve finished {sum(finished)} and exact SCIP {sum(decided)} of "
            f"{len(rows)}; median {median(solves)} solves; {geometric_mean(cost):.2g} times a "
            f"plain solve; {geometric_mean(gain):.2g} times exact SCIP's speed (geometric means)"
        )


if __name__ == "__main__":
    main()
