"""How the gaps of `add_split` fare inside whole models, and whether the audit tells.

Each model is audited on HiGHS and SCIP, with presolve on and off. It is then built again with each
gap at its safe width in the model. That width is worked out from the rows alone, without any
solver's answer.
"""

import argparse
import sys
import tempfile
from collections import Counter
from itertools import product
from pathlib import Path
from statistics import median

import tolbench
from audit_trust import solves_right
from split_families import FAMILIES, build
from tolbench.audit.parameters import documented_for
from tolbench.audit.splits.gaps import find_gaps
from workers import quiet_pool

SOLVERS = ["highs", "scip"]
MOST_ROUNDS = 8
"""A wider gap changes the rows, and so its neighbours' safe gaps. A few rounds settle that."""


def written(builder, path):
    builder.highs.writeModel(str(path))
    return path


def narrow_gaps(path):
    """By the name of each split that has a gap below its safe width, that width."""
    model = tolbench.read_model(path)
    needed = {}
    for gap in find_gaps(model, [documented_for(name).tolerances({}) for name in SOLVERS]):
        name = model.rows[gap.left.limit.row].name.partition("_")[0]
        if gap.is_unsafe_in_model and name.startswith("split"):
            needed[name] = max(needed.get(name, 0), gap.in_model.safe)
    return needed


def widened(family, seed, count, first, path):
    """The model with safe gaps, or None if they do not fit. The encodings stay as they were."""
    keywords = {s.name: {"eps": s.eps, "encoding": s.encoding} for s in first.splits}
    for _ in range(MOST_ROUNDS):
        try:
            builder = build(family, seed, count, keywords.get)
        except tolbench.InputError:
            return None
        needed = narrow_gaps(written(builder, path))
        if not needed:
            return builder
        for name, width in needed.items():
            keywords[name]["eps"] = width
    return None


def examine(family, seed, count, folder):
    """The properties that one model turns out to have, and by what factor each gap must grow."""
    # Left to itself, add_split seldom stages on SCIP, so every third model asks for it.
    builder = build(family, seed, count, lambda _: {"encoding": "staged"} if seed % 3 == 2 else {})
    path = written(builder, folder / f"{family}_{seed}.mps")
    fixed, wide = (path.with_stem(f"{path.stem}_{word}") for word in ("fixed", "wide"))
    audit = tolbench.audit_file(path, solvers=SOLVERS, fix=fixed)
    leaks = [run for run in audit.runs if run.cause in ("integrality", "feasibility")]
    is_flagged = any(0 < split.gap < split.safe_gap_in_model for split in audit.splits)
    best = audit.suggestions[0].exact_objective if audit.fixed_file else None
    safe = widened(family, seed, count, builder, wide)
    reruns = tolbench.audit_file(wide, solvers=SOLVERS).runs if safe else []
    is_repaired = best is not None and solves_right(fixed, best, SOLVERS)
    properties = {
        "models": True,
        "flagged": is_flagged,
        "flagged, and no solver was wrong": is_flagged and audit.verdict != "wrong",
        "warned of, and no solver was wrong": bool(audit.warnings) and audit.verdict != "wrong",
        "wrong, but not by a leak": audit.verdict == "wrong" and not leaks,
        "wrong by a leak": bool(leaks),
        "wrong by a leak, with staged": bool(leaks) and uses_staged(builder),
        "wrong by a leak, and flagged": bool(leaks) and is_flagged,
        "wrong by a leak, and flagged from the rows alone": bool(leaks and narrow_gaps(path)),
        "wrong by a leak, repaired and solved right": bool(leaks) and is_repaired,
        "with staged": uses_staged(builder),
        "no safe gap fits": not safe,
        "impossible at the safe gaps": any(run.verdict == "impossible" for run in reruns),
        "otherwise wrong at the safe gaps": any(
            run.verdict not in ("sound", "impossible") for run in reruns
        ),
    }
    pairs = zip(builder.splits, safe.splits, strict=True) if safe else ()
    factors = [new.eps / old.eps for old, new in pairs]
    return [name for name, holds in properties.items() if holds], factors


def uses_staged(builder):
    return any(split.encoding == "staged" for split in builder.splits)


def falls_short(found):
    if "impossible at the safe gaps" in found:
        return True
    return "wrong by a leak" in found and "wrong by a leak, and flagged" not in found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--family", action="append", choices=FAMILIES)
    parser.add_argument("--seeds", type=int, default=6)
    parser.add_argument("--splits", type=int, default=6)
    parser.add_argument("--keep", help="a folder in which to keep the models")
    options = parser.parse_args()
    models = list(product(options.family or FAMILIES, range(options.seeds)))
    counts, factors, failed = Counter(), [], False
    with (
        tempfile.TemporaryDirectory() as home,
        quiet_pool() as pool,
    ):
        folder = Path(options.keep or home)
        futures = [pool.submit(examine, *model, options.splits, folder) for model in models]
        for model, future in zip(models, futures, strict=True):
            found, grown = future.result()
            counts.update(found)
            factors += grown
            failed |= falls_short(found)
            repaired = "wrong by a leak, repaired and solved right" in found
            if falls_short(found) or ("wrong by a leak" in found and not repaired):
                print(*model, found, flush=True)
    for name, count in sorted(counts.items()):
        print(f"{count:5}  {name}")
    grown = [factor for factor in factors if factor > 1]
    print(f"{len(grown)} of {len(factors)} gaps must grow. The median factor is:")
    print(f"{median(grown or [1]):.3g} among those, and {median(factors or [1]):.3g} among all")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
