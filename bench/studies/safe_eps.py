"""Tests `advise` on random domains: does anything misclassify at or above its safe ε?

Each domain gets its own advice. A sweep then runs every probe and target, presolve on and off,
from that ε upward; it shares no cases with the search inside `advise` but those at ε itself.
"""

import argparse
import random
import statistics
import sys
import tempfile
from collections import Counter
from pathlib import Path

import pandas as pd

import tolbench

MULTIPLES = (1, 1.3, 3, 30)
TARGETS = ["at", "below", "above", "below-inside", "above-inside"]


def random_domain(rng: random.Random) -> tuple[float, float, float]:
    width, share_below = 10 ** rng.uniform(0, 6), rng.uniform(0.05, 0.95)
    at = rng.choice([0, 1, 1, -1, -1]) * 10 ** rng.uniform(0, 6)
    return at - share_below * width, at, at + (1 - share_below) * width


def verdicts_from(safe: dict[tuple[float, float, float], float], solver: str) -> Counter[str]:
    lines = [
        'settings = ["default", "no-presolve"]\nformulations = ["gap"]',
        f'probes = ["pinned", "pulled", "hidden", "difference"]\ntargets = {TARGETS}',
    ]
    for (lower, at, upper), eps in safe.items():
        lines.append(f"[[blocks]]\ndomains = [{{ lower = {lower}, at = {at}, upper = {upper} }}]")
        lines.append(f"eps = {[eps * multiple for multiple in MULTIPLES]}")
    with tempfile.TemporaryDirectory() as home:
        suite, out = Path(home) / "suite.toml", Path(home) / "out"
        suite.write_text("\n".join(lines))
        tolbench.run_sweep(suite, out, solvers=[solver], report=False)
        return Counter(pd.read_csv(out / "cases.csv")["verdict"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solver", action="append", default=[])
    parser.add_argument("--domains", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    rng = random.Random(options.seed)
    domains = [random_domain(rng) for _ in range(options.domains)]
    advice = {domain: tolbench.advise(*domain, solvers=options.solver) for domain in domains}
    misclassified = 0
    for place, first in enumerate(advice[domains[0]]):
        mine = {domain: answers[place] for domain, answers in advice.items()}
        safe = {domain: a.safe_eps for domain, a in mine.items() if a.safe_eps}
        # A domain on which nothing failed counts as infinitely conservative.
        ratios = [eps / (mine[d].largest_failing or 1e-300) for d, eps in safe.items()]
        verdicts = verdicts_from(safe, first.solver)
        misclassified += verdicts["misclassified"]
        print(
            f"{first.solver} {first.solver_version}: a safe ε on {len(safe)} of {len(domains)} "
            f"domains, {sum(mine[d].bound != eps for d, eps in safe.items())} above the bound; "
            f"median safe / largest failing {statistics.median(ratios):.2f}; "
            f"at or above it {dict(verdicts)}"
        )
    return int(misclassified > 0)


if __name__ == "__main__":
    sys.exit(main())
