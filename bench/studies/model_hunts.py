"""Hunts models on several seeds, and checks every find without tolbench's engine.

The witness is checked with Python's fractions on the numbers that HiGHS reads from model.mps. The
fault must show when the solver's own reader loads that file, and repro.py must print REPRODUCED.
"""

import argparse
import json
import statistics
import subprocess
import sys
from collections import Counter
from fractions import Fraction
from pathlib import Path

import highspy
import pyscipopt

import tolbench

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from bug_reports import read_with_highs, violations, witness_holds


def highs(path):
    solver = highspy.Highs()
    solver.silent()
    for name, value in {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0}.items():
        solver.setOptionValue(name, value)
    solver.readModel(str(path))
    solver.run()
    status = solver.modelStatusToString(solver.getModelStatus()).lower()
    values = dict(zip(solver.getLp().col_names_, solver.getSolution().col_value, strict=False))
    return status, values


def scip(path):
    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(str(path))
    try:
        solver.optimize()
    except Exception:
        return "error", {}
    has_values = solver.getStatus() == "optimal"
    return solver.getStatus(), {v.name: solver.getVal(v) for v in solver.getVars() if has_values}


def shows_the_fault(folder, solver, fault):
    status, values = {"highs": highs, "scip": scip}[solver](folder / "model.mps")
    lp = read_with_highs(folder / "model.mps")

    def cost(point):
        pairs = zip(lp.col_names_, lp.col_cost_, strict=True)
        return lp.sense_.value * sum(Fraction(point[name]) * Fraction(c) for name, c in pairs)

    if fault == "false_infeasible":
        return "infeasible" in status or status == "inforunbd"
    if fault == "false_unbounded":
        return "unb" in status
    if fault == "solver_error":
        return status not in ("optimal", "infeasible", "unbounded")
    if status != "optimal":
        return False
    if fault == "violated_row":
        return any(amount > 1e-4 * max(1, side) for amount, side in violations(lp, values))
    return cost(values) - cost(json.loads((folder / "witness.json").read_text())) > 1e-4


def check(result):
    """Prints one line for each solver, and returns how many finds did not hold."""
    false = 0
    for solver, searched in result.manifest.hunt.searched.items():
        finds = [f for f in result.manifest.hunt.findings if f.solver == solver]
        replayed = [f for f in finds if "model.mps" in f.replayed]
        for find in finds:
            folder = result.folder / find.folder
            script = subprocess.run([sys.executable, folder / "repro.py"], capture_output=True)
            holds = witness_holds(folder) and script.returncode == 0
            if not holds or (find in replayed and not shows_the_fault(folder, solver, find.kind)):
                print("    does not hold:", folder)
                false += 1
        sizes = [
            statistics.median(s) for s in zip(*((f.columns, f.rows) for f in finds), strict=True)
        ]
        print(
            f"  {solver}: {searched} models, {sum(f.occurrences for f in finds)} finds in "
            f"{len(finds)} groups, {len(replayed)} replayed from MPS; median columns and rows "
            f"{sizes}; {dict(Counter(f.kind for f in replayed))}",
            flush=True,
        )
    return false


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, action="append")
    parser.add_argument("--seconds", type=float, default=240)
    parser.add_argument("--out", type=Path, default=Path("results/model-hunts"))
    options = parser.parse_args()
    false = 0
    for seed in options.seed or range(101, 106):
        print(f"seed {seed}")
        result = tolbench.hunt(
            options.out / str(seed),
            kind="models",
            solvers=["highs", "scip"],
            seed=seed,
            seconds=options.seconds,
            existing="overwrite",
        )
        false += check(result)
    return int(false > 0)


if __name__ == "__main__":
    sys.exit(main())
