"""Sets the staged encoding against hull, and against other ways to stage.

Each variant runs on the same splits, at 1, 4 and 100 times its own safe ε, at five targets with
three probes, presolve on and off. Every failure there is one that tolerance does not explain.
"""

import argparse
import os
import random
from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import product
from math import inf
from statistics import geometric_mean

from gmpy2 import mpq

from tolbench.partition.bound import derived_bound
from tolbench.partition.case import Case, build
from tolbench.partition.encodings import ENCODINGS, Encoding
from tolbench.partition.intervals import partition
from tolbench.partition.judge import judge
from tolbench.partition.selectors import x_row
from tolbench.partition.skips import Skip, position
from tolbench.partition.split import Split
from tolbench.partition.staged import RATIO, encode_staged
from tolbench.partition.targets import spot
from tolbench_solvers import SETTINGS, Kind, Row, Variable, adapter

PROBES = ("pinned", "pulled", "hidden")
TARGETS = ("at", "below", "above", "lower", "upper")


def one_sided(parts):
    """x - a <= unit k with k <= K y, and the mirror image: a k for each side, and no remainder."""
    hull = ENCODINGS["centered"].encode(parts)
    at, last = mpq(parts.split.centre), len(parts.intervals) - 1
    variables, rows = list(hull.selectors.variables), [hull.rows[0]]
    for end, far in ((0, 0), (1, last)):
        variables.append(Variable(f"k{end}", 0.0, float(RATIO), Kind.INTEGER))
        weights = {k + 1: interval[end] - at for k, interval in enumerate(parts.intervals)}
        weights[len(variables)] = weights.pop(far + 1) / RATIO
        rows.append(Row("stage", (len(variables), far + 1), (mpq(1), mpq(-RATIO)), upper=mpq(0)))
        rows.append(x_row("x", weights.items(), *((-inf, at) if end else (at, inf))))
    return hull._replace(
        selectors=replace(hull.selectors, variables=tuple(variables)), rows=tuple(rows)
    )


def two_stages(parts, ratio=1024):
    """k itself is a whole number of `ratio` units, plus a remainder."""
    fine = encode_staged(parts, ratio**2)
    variables = fine.selectors.variables
    if (k := variables[-1]).kind is Kind.BINARY or max(-k.lower, k.upper) <= ratio:
        return fine
    coarse = Variable("j", float(-(-k.lower // ratio)), k.upper // ratio, Kind.INTEGER)
    rows, column = [], len(variables)
    for row in fine.rows:
        if row.name.startswith("k_"):
            end, sign = (coarse.upper, 1) if row.upper == 0 else (coarse.lower, -1)
            y = row.columns[1]
            rows.append(row._replace(columns=(column + 1, y), coefficients=(mpq(1), mpq(-end))))
            weights = mpq(1), mpq(-ratio), mpq(-sign * ratio)
            row = row._replace(columns=(column, column + 1, y), coefficients=weights)
        rows.append(row)
    return fine._replace(
        selectors=replace(fine.selectors, variables=(*variables, coarse)), rows=tuple(rows)
    )


VARIANTS = {
    "hull": ENCODINGS["hull"],
    **{f"ratio {r}": Encoding(partial(encode_staged, ratio=r)) for r in (256, RATIO, 65536)},
    "one-sided": Encoding(one_sided),
    "two stages": Encoding(two_stages),
}


def safe_gap(name, split, tolerances):
    if name != "two stages":
        return derived_bound(name, split, tolerances, PROBES)
    # The bound does not follow chains. This is that of the last stage, if the first one holds.
    reach = max(split.upper - split.centre, split.centre - split.lower)
    rows = encode_staged(partition("gap", split, 1e-9, None), 1024**2).rows
    unit = float(abs(rows[-1].coefficients[-1])) if reach > 4 else reach
    return 4 * unit * tolerances.integrality + 2 * derived_bound(
        "indicator", split, tolerances, PROBES
    )


def random_splits(count):
    rng = random.Random(1)
    for i in range(count):
        width, at = 10 ** (1 + 7 * i / (count - 1)), rng.choice([0.0, 0.0, rng.uniform(-100, 100)])
        share = rng.uniform(0.1, 0.9) * (i % 4 > 0)
        yield Split(
            at - share * width, (at,), at + (1 - share) * width, rng.choice(["own", "own", "below"])
        )


def measure(solver, name, splits):
    verdicts, gaps, seconds = Counter(), [], 0.0
    for setting in ("default", "no-presolve"):
        with adapter(solver)(replace(SETTINGS[setting], time_limit=1.0)) as handle:
            tolerances = handle.tolerances()
            for split in splits:
                gaps.append(safe_gap(name, split, tolerances))
                for multiple, target, probe in product((1, 4, 100), TARGETS, PROBES):
                    eps, where = multiple * gaps[-1], spot(split, split.centre, target)
                    x = position("gap", split, where, eps=eps, delta=None)
                    for lure in () if isinstance(x, Skip) else where.lures:
                        case = build(
                            Case("gap", name, probe, split, where.at, eps, None, target, x, lure)
                        )
                        result = handle.solve(case.model)
                        verdicts[str(judge(case, result, tolerances).verdict)] += 1
                        seconds += result.seconds
    return geometric_mean(gaps), 1000 * seconds / verdicts.total(), verdicts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solver", action="append")
    parser.add_argument("--domains", type=int, default=24)
    options = parser.parse_args()
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # SoPlex writes there.
    ENCODINGS.update(VARIANTS)
    splits = list(random_splits(options.domains))
    for solver in options.solver or ["gurobi", "highs", "scip"]:
        results = {name: measure(solver, name, splits) for name in VARIANTS}
        for name, (gap, milliseconds, verdicts) in results.items():
            gain, cost = results["hull"][0] / gap, milliseconds / results["hull"][1]
            print(
                f"{solver}, {name}: ε {gain:.0f} times smaller,",
                f"{cost:.2f} times the time, {dict(verdicts)}",
            )


if __name__ == "__main__":
    main()
