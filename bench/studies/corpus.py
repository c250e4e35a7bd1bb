"""The built-in corpus: add a find to it, or print how each release of HiGHS does on it."""

import argparse
import sys
import tempfile
from pathlib import Path

import tolbench
from tolbench.hunting.corpus import CORPUS, add_find, entries
from tolbench.results.stored_run import StoredRun

RELEASES = ("1.11.0", "1.12.0", "1.13.1", "1.14.0", "1.15.1", "1.16.1")
WORDS = {
    "correct": "·",
    "false_infeasible": "infeasible",
    "false_feasible": "violated",
    "misclassified": "violated",
    "solver_error": "error",
}


def print_table(releases):
    solvers = [f"highs@{release}" for release in releases]
    with tempfile.TemporaryDirectory() as home:
        tolbench.run_sweep("corpus", home, solvers=solvers, report=False)
        verdicts = {(r.model, r.solver): r.verdict for r in StoredRun.open(home).records()}
    print(f"| Model | {' | '.join(releases)} |\n|---|{'---|' * len(releases)}")
    always_right = 0
    for entry in entries():
        row = [verdicts[f"corpus/{entry.file}", solver] for solver in solvers]
        if set(row) == {"correct"}:
            always_right += 1
        else:
            cells = " | ".join(WORDS.get(verdict, verdict) for verdict in row)
            print(f"| `{Path(entry.file).stem}` | {cells} |")
    print(f"\nEvery release is right on the other {always_right} models.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("add").add_argument("find", type=Path, help="a bug report's folder")
    commands.add_parser("releases").add_argument("release", nargs="*", default=RELEASES)
    options = parser.parse_args()
    try:
        if options.command == "add":
            entry = add_find(options.find)
            print(f"Added {CORPUS / entry.file}. Commit it with expected.csv, and make reference.")
        else:
            print_table(options.release)
    except tolbench.InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
