"""The workload of every benchmark: pinned, gap, hull, default settings."""

from itertools import islice

from tolbench.runtime.discovery import inspect_solver
from tolbench.sweep.plan import batches
from tolbench.sweep.suite import load_suite

SOLVERS = ["gurobi", "highs", "scip"]
CASES = 40_000
_CASES_PER_DOMAIN = 1000


def write_suite(folder, cases):
    """500 values of ε and two lures on each domain, so `cases` is a multiple of 1,000."""
    domains = []
    for i in range(cases // _CASES_PER_DOMAIN):
        at, half_width = (i % 8) * 250 * (1 + i // 40), 10 ** (1 + i % 5) + i
        domains.append(f"{{ lower = {at - half_width}, at = {at}, upper = {at + half_width} }}")
    path = folder / f"ladder-{cases}.toml"
    path.write_text(
        'formulations = ["gap"]\nprobes = ["pinned"]\n'
        "eps_over_tau = { from = 1e-3, to = 1e7, per_decade = 49.9 }\n"
        f"domains = [{', '.join(domains)}]\n"
    )
    return path


def sample(folder, solver, every):
    """The first batch, and every `every`-th case of the 40,000."""
    suite = load_suite(write_suite(folder, CASES))
    planned = list(batches(suite, [inspect_solver(solver, list(suite.settings.values()))]))
    cases = (case for batch in planned for case in batch.cases)
    return planned[0], list(islice(cases, 0, None, every))
