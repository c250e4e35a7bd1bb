"""How far the audit can be trusted: false alarms on healthy models, and repairs of fragile ones.

A repaired file is given to each solver's own reader, with presolve on and off, and counts as solved
right only if every run reports the repaired model's exact optimum. A repair that claims to
hold for any data is tested on 20 perturbations of the data.
"""

import argparse
import tempfile
from collections import Counter
from dataclasses import replace
from functools import partial
from math import isclose
from pathlib import Path

import tolbench
from audit_models import write_model
from other_data import under_other_data
from tolbench.audit.answers import collect_answers
from tolbench.audit.checker import Checker
from tolbench.audit.findings import Repair, Stated
from tolbench.audit.repair.settings import REMEDY_SETTINGS
from tolbench.audit.run import audit_answers
from tolbench.audit.witnesses import Solvers, search_for_witnesses
from tolbench.exact.engine import solve_exactly
from tolbench.runtime.discovery import inspect_solver
from tolbench.runtime.pool import InProcess
from tolbench_solvers import SETTINGS
from workers import quiet_pool

PERTURBATIONS = 20


def gurobi(path, presolve):
    import gurobipy

    options = {"OutputFlag": 0, "Threads": 1, "MIPGap": 0, "Presolve": -presolve}
    with gurobipy.Env(params=options) as env, gurobipy.read(path, env) as model:
        model.optimize()
        return model.ObjVal if model.SolCount else None


def highs(path, presolve):
    import highspy

    model = highspy.Highs()
    options = {"output_flag": False, "mip_rel_gap": 0.0, "presolve": "on" if presolve else "off"}
    for name, value in options.items():
        model.setOptionValue(name, value)
    model.readModel(path)
    model.run()
    return model.getObjectiveValue() if int(model.getModelStatus()) == 7 else None


def scip(path, presolve):
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(path)
    if not presolve:
        model.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
    model.optimize()
    return model.getObjVal() if model.getNSols() else None


READERS = {"gurobi": gurobi, "highs": highs, "scip": scip}


def solves_right(path, optimum, solvers):
    reported = [READERS[name](str(path), presolve) for name in solvers for presolve in (1, 0)]
    return all(
        value is not None and isclose(value, optimum, rel_tol=1e-5, abs_tol=1e-6)
        for value in reported
    )


def examine(path, solvers):
    """The properties that one model turns out to have."""
    fixed = path.with_name(f"fixed_{path.stem}{'.mps' if len(path.stem) % 2 else '.lp'}")
    audit = tolbench.audit_file(path, solvers=solvers, fix=fixed)
    leaks = [run for run in audit.runs if run.cause in ("integrality", "feasibility")]
    # With rounded data, the optimum that is meant can differ from the one as written.
    best = audit.suggestions[0].exact_objective if audit.fixed_file else None
    is_infeasible = audit.conflict is not None and audit.conflict.reason != "rounded_data"
    properties = {
        "models": True,
        "wrong": audit.verdict == "wrong",
        "undecided": audit.verdict == "undecided",
        "warned of": bool(audit.warnings),
        "sound by rounding": any(finding.kind == "rounded_data" for finding in audit.findings),
        "wrong by a leak": bool(leaks),
        "wrong by a leak, and exposed": bool(leaks) and audit.exposure == "exposed",
        "wrong by a leak, and found by the search alone": bool(leaks) and witnessed(path, solvers),
        "infeasible": is_infeasible,
        "infeasible, with a minimal conflict": is_infeasible and audit.conflict.is_minimal,
        "exposed": audit.exposure == "exposed",
        "exposed and feasible": audit.exposure == "exposed" and not is_infeasible,
        "repaired": bool(audit.fixed_file),
        "exposed, and repaired": audit.exposure == "exposed" and bool(audit.fixed_file),
        "repaired, and solved right": best is not None and solves_right(fixed, best, solvers),
    }
    found = Counter(name for name, holds in properties.items() if holds)
    if any(fix.holds_for_any_data and fix.kind != "setting" for fix in audit.suggestions):
        model, repairs = repairs_for_any_data(path, solvers)
        for repair in repairs:
            found["repairs for any data"] += 1
            outcomes = under_other_data(model, repair, PERTURBATIONS, path.stem)
            found.update({f"perturbed: {name}": count for name, count in outcomes.items()})
    return found


def repairs_for_any_data(path, solvers):
    """`--fix` writes only the first repair, so the audit's own steps are run to get them all."""
    checker = Checker(tolbench.read_model(path), InProcess(), 5.0)
    settings = [replace(SETTINGS[name], time_limit=5.0) for name in ("default", "no-presolve")]
    found = [inspect_solver(name, [*settings, *REMEDY_SETTINGS]) for name in solvers]
    answers, _ = collect_answers(checker, found, settings)
    fixes = audit_answers(checker, answers, found).fixes
    changes = [fix.change for fix in fixes if fix.holds_for_any_data]
    return checker.model, [change for change in changes if isinstance(change, Repair)]


def witnessed(path, solvers):
    """Whether the search finds a witness without seeing any solver's answer."""
    model = tolbench.read_model(path)
    found = [inspect_solver(name, [SETTINGS["default"]]) for name in solvers]
    stated = [Stated(info.name, info.tolerances["default"]) for info in found]
    checker = Checker(model, InProcess(), 5.0, stated=tuple(t for _, t in stated))
    return bool(
        search_for_witnesses(checker, solve_exactly(model, 5.0), Solvers(stated, found)).witnesses
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solver", action="append", choices=READERS)
    parser.add_argument("--healthy", type=int, default=240)
    parser.add_argument("--fragile", type=int, default=100)
    parser.add_argument("--keep", help="a folder in which to keep the models")
    options = parser.parse_args()
    task = partial(examine, solvers=options.solver or list(READERS))
    with (
        tempfile.TemporaryDirectory() as home,
        quiet_pool() as pool,
    ):
        for fragile, count in ((False, options.healthy), (True, options.fragile)):
            paths = [
                write_model(Path(options.keep or home), seed, fragile) for seed in range(count)
            ]
            results = dict(zip(paths, pool.map(task, paths), strict=True))
            print(
                "fragile" if fragile else "healthy",
                dict(sum(results.values(), Counter())),
            )
            for path, found in results.items():
                alarm = {"wrong", "warned of", "undecided"}.intersection(found)
                unmended = found["exposed and feasible"] > found["repaired, and solved right"]
                if found["perturbed: changed"] or (unmended if fragile else alarm):
                    print("   ", path.name, list(found))


if __name__ == "__main__":
    main()
