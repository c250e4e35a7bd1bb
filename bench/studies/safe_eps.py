"""Tests `advise` on random splits of each kind: does anything fail at or above its safe ε?

Each split gets its own advice. A sweep then runs every probe at seven targets, presolve on and off,
from that ε upward; it shares no cases with the search inside `advise` but those at ε itself. Then
the same is done for each probe with surroundings.
"""

import argparse
import json
import random
import statistics
import sys
import tempfile
import warnings
from collections import Counter
from contextlib import suppress
from pathlib import Path

import highspy
import pandas as pd

import tolbench
from tolbench.advice.wording.added_split import UNLESS_A_DIFFERENCE
from tolbench.partition.probes import BASIC_PROBES

MULTIPLES = (1, 1.3, 3, 30)
TARGETS = ["at", "below", "above", "below-inside", "above-inside", "lower", "upper"]
KINDS = ("three-way", "two-way", "tiers", "integer", "staged")
STRENGTHS = {"gated": 7, "batched": 6, "scaled": 5, "neighbour": 7, "chained": 7}
"""For each probe with surroundings, the largest strength that is drawn, as a power of ten."""


def random_split(rng: random.Random, kind: str) -> dict:
    shape = rng.choice(KINDS[:3]) if kind in ("integer", "staged") else kind
    width = 10 ** (rng.uniform(1, 8) if kind in ("integer", "staged") else rng.uniform(0, 6))
    at = rng.choice([0, 1, 1, -1, -1]) * 10 ** rng.uniform(0, 6)
    share_below, equal = rng.uniform(0.05, 0.95), "own"
    if shape == "two-way":
        equal = rng.choice(["own", "below", "above"])
        share_below *= equal != "own"
    lower, points = at - share_below * width, [at]
    if shape == "tiers":
        equal = rng.choice(["own", "below", "above"])
        points = sorted([at, *(lower + width * rng.random() for _ in range(rng.randint(1, 3)))])
    if kind == "integer":
        lower, points = round(lower), sorted(set(map(round, points)))
    split = {"lower": lower, "at": points, "upper": lower + width + (kind == "integer")}
    return split | {"equal": equal, "integer": kind == "integer"}


def sweep_from(
    safe: list[tuple[dict, float]], encoding: str, solver: str, probes=tuple(BASIC_PROBES)
) -> pd.DataFrame:
    lines = [
        f'settings = ["default", "no-presolve"]\nformulations = "gap"\nencodings = "{encoding}"',
        f"probes = {list(probes)}\ntargets = {TARGETS}",
    ]
    for split, eps in safe:
        keys = ", ".join(f"{key} = {json.dumps(value)}" for key, value in split.items())
        lines.append(f"[[blocks]]\ndomains = [{{ {keys} }}]")
        lines.append(f"eps = {[eps * multiple for multiple in MULTIPLES]}")
    with tempfile.TemporaryDirectory() as home:
        suite, out = Path(home) / "suite.toml", Path(home) / "out"
        suite.write_text("\n".join(lines))
        tolbench.run_sweep(suite, out, solvers=[solver], report=False)
        return pd.read_csv(out / "cases.csv", keep_default_na=False, dtype=str)


def added_gaps(splits: list[dict], encoding: str, solver: str) -> list[tuple[dict, float]]:
    """The gap that `add_split` chooses for each split, where one fits."""
    found = []
    for split in splits:
        model = highspy.Highs()
        model.silent()
        add = model.addIntegral if split["integer"] else model.addVariable
        x, keywords = (
            add(split["lower"], split["upper"]),
            {"equal": split["equal"], "encoding": encoding},
        )
        with suppress(tolbench.InputError), warnings.catch_warnings(action="ignore"):
            added = tolbench.add_split(model, x, split["at"], solver=solver, **keywords)
            found += [(split, added.eps)] * (UNLESS_A_DIFFERENCE not in added.note)
    return found


def failures_in(cases: pd.DataFrame) -> int:
    failed = cases[cases["verdict"] != "correct"]
    columns = "setting probe lower at breakpoints upper equal eps target_name verdict cause"
    for row in failed[columns.split()].head(5).itertuples(index=False):
        print("   ", *row)
    return len(failed)


def with_surroundings(name: str, options: argparse.Namespace) -> int:
    """Splits of every kind, each advised and swept under this probe at a strength of its own."""
    rng = random.Random(f"{options.seed} {name}")
    cases, ratios = {}, {}
    for _ in range(options.domains // 2):
        kind = rng.choice(["three-way", "two-way", "tiers", "staged"])
        encoding = "staged" if kind == "staged" else "hull"
        split = random_split(rng, kind)
        probes = [f"{name}:{10 ** rng.uniform(2, STRENGTHS[name]):.2g}"]
        asked = {"encoding": encoding, "probes": probes, "solvers": options.solver}
        for advice in tolbench.advise(**split, **asked):
            if advice.safe_eps:
                swept = sweep_from([(split, advice.safe_eps)], encoding, advice.solver, probes)
                cases.setdefault(advice.solver, []).append(swept)
                ratio = advice.safe_eps / (advice.largest_failing or 1e-300)
                ratios.setdefault(advice.solver, []).append(
                    (ratio, advice.safe_eps != advice.bound)
                )
    failures = 0
    for solver, frames in cases.items():
        swept = pd.concat(frames)
        ratio, raised = zip(*ratios[solver], strict=True)
        print(
            f"{name}, {solver}: safe on {len(frames)} of {options.domains // 2}; "
            f"{sum(raised)} above the bound; "
            f"median safe / largest failing {statistics.median(ratio):.3g}; "
            f"at or above it {dict(Counter(swept['verdict']))}"
        )
        failures += failures_in(swept)
    return failures


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solver", action="append", default=[])
    parser.add_argument("--kind", action="append", choices=[*KINDS, *STRENGTHS])
    parser.add_argument("--domains", type=int, default=30, help="of each kind")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--add-split", action="store_true", help="test its gap, not the advised one"
    )
    options = parser.parse_args()
    failures, pooled = 0, {}
    # `add_split` knows nothing of surroundings.
    for kind in options.kind or (KINDS if options.add_split else [*KINDS, *STRENGTHS]):
        if kind in STRENGTHS:
            failures += with_surroundings(kind, options)
            continue
        rng, encoding = (
            random.Random(f"{options.seed} {kind}"),
            "staged" if kind == "staged" else "hull",
        )
        splits = [random_split(rng, kind) for _ in range(options.domains)]
        if options.add_split:
            for solver in options.solver or ["highs", "scip"]:
                added = added_gaps(splits, encoding, solver)
                cases = sweep_from(added, encoding, solver)
                print(f"{kind}, {solver}: {len(added)} splits; {dict(Counter(cases['verdict']))}")
                failures += failures_in(cases)
            continue
        advice = [tolbench.advise(**s, encoding=encoding, solvers=options.solver) for s in splits]
        for answers in zip(*advice, strict=True):
            solver = answers[0].solver
            safe = [(s, a) for s, a in zip(splits, answers, strict=True) if a.safe_eps]
            cases = sweep_from([(s, a.safe_eps) for s, a in safe], encoding, solver)
            if kind == "integer":
                shown = sum(bool(a.failure) for a in answers if not a.safe_eps)
                tightness = f"a probe failed on {shown} of the rest"
            else:
                # A split on which nothing failed counts as infinitely conservative.
                ratios = [a.safe_eps / (a.largest_failing or 1e-300) for _, a in safe]
                pooled.setdefault(solver, []).extend(ratios)
                tightness = (
                    f"{sum(a.safe_eps != a.bound for _, a in safe)} above the bound; "
                    f"median safe / largest failing {statistics.median(ratios):.2f}"
                )
            print(
                f"{kind}, {solver} {answers[0].solver_version}: safe on {len(safe)} of "
                f"{len(splits)}; {tightness}; at or above it {dict(Counter(cases['verdict']))}"
            )
            failures += failures_in(cases)
    for solver, ratios in pooled.items():
        print(f"all kinds, {solver}: median safe / largest failing {statistics.median(ratios):.2f}")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
