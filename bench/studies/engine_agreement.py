"""Checks the exact engine, with its z3 fallback off, against z3 on seeded LPs and MIPs."""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from random_models import ill_scaled_lp, small_mip
from tolbench.exact.engine import solve_exactly
from tolbench.exact.z3_engine import solve_with_z3


def outcome(model):
    """The status on which the two agree, or what went otherwise."""
    ours, theirs = solve_exactly(model, 20, use_z3=False), solve_with_z3(model, 20)
    if not theirs.is_decided:
        return "undecided by z3"
    if ours.is_decided:
        return str(ours.status) if ours[:2] == theirs[:2] else "DISAGREE"
    sign, optimum = -1 if model.maximize else 1, theirs.objective
    if ours.bound is not None and theirs.point is not None:
        return (
            "left to z3"
            if optimum is not None and sign * ours.bound <= sign * optimum
            else "DISAGREE"
        )
    return "left to z3"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lps", type=int, default=10_000)
    parser.add_argument("--mips", type=int, default=1000)
    options = parser.parse_args()
    disagreements = 0
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for make, count in ((ill_scaled_lp, options.lps), (small_mip, options.mips)):
            outcomes = list(pool.map(outcome, map(make, range(count)), chunksize=25))
            seeds = [seed for seed, found in enumerate(outcomes) if found == "DISAGREE"]
            print(f"{make.__name__}: {dict(Counter(outcomes))}", *seeds[:20])
            disagreements += len(seeds)
    return int(disagreements > 0)


if __name__ == "__main__":
    sys.exit(main())
