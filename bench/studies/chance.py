"""What a random seed flips on one release, and whether any of it would fail a night.

Each night sweeps the nightly suite with one seed in all of its settings, and is compared with the
committed reference as `tolbench nightly` would. The hunts are left out: on the reference's own
release, none of their finds can fail a night.
"""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

import tolbench
from tolbench import defaults
from tolbench.regressions.reference import against_references, read_reference, reference_path
from tolbench.regressions.runs import load_run
from tolbench.results.wording import explain
from tolbench_solvers import SETTINGS


def sweep(seed, folder, solvers):
    # The settings keep their names, by which a reference finds a case.
    for name, setting in list(SETTINGS.items()):
        SETTINGS[name] = replace(setting, seed=seed)
    tolbench.run_sweep("nightly", folder, solvers=solvers, report=False, existing="archive")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solver", action="append")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--out", type=Path, default=Path("results/chance"))
    options = parser.parse_args()
    solvers = options.solver or ["highs", "scip"]
    references = {
        solver: read_reference(reference_path(Path(defaults.REFERENCE), "nightly", solver))
        for solver in solvers
    }
    red = 0
    for seed in range(1, options.seeds + 1):
        sweep(seed, options.out / str(seed), solvers)
        cases, _, manifest = load_run(options.out / str(seed))
        changes = against_references(cases, manifest, references)
        print(
            f"seed {seed}: of {changes.shared:,} cases, {changes.noise.cases:,} fail by chance, "
            f"{changes.fixed.cases:,} are fixed, and {changes.new_failures.cases} fail the night"
        )
        for record in changes.new_failures.examples:
            print("   ", explain(record))
        red += changes.regressed
    return int(red > 0)


if __name__ == "__main__":
    sys.exit(main())
