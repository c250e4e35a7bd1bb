"""The defaults that the functions and the command line share. It imports nothing, for `--help`."""

SOLVERS = ("gurobi", "highs", "scip")
SUITE = "default"
NIGHTLY_SUITE = "nightly"
RESULTS = "results"
HUNT_RESULTS = "results/hunt"
NIGHTLY_RESULTS = "results/nightly"
REFERENCE = "results/reference"
BASELINE = "results/baseline"
FORMULATION = "gap"
ENCODING = "hull"
EQUAL = "own"
SETTING = "default"
HUNT_SEED = 0
HUNT_KIND = "splits"
HUNT_BUDGET = 4500
MODEL_HUNT_BUDGET = 40_000
AUDIT_SECONDS = 5.0
"""For a small model; a larger one gets more."""
SOLVE_SECONDS = 600.0
SOLVE_WITH = "highs"
FAIL_ON = ("wrong", "exposed", "unknown")
"""What can fail a CI job. The first is the default, and each includes those before it."""
