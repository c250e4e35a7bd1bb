"""The rule for chance, on verdicts that are written here."""

import shutil

import pytest

from support import rewrite, tolbench, write
from tolbench import compare_runs, run_sweep

SUITE = """
formulations = ["gap"]
probes = ["pinned"]
eps = [1e-7, 1e-6, 1e-5, 1e-4, 1]
models = ["m.lp"]
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """The safe ε is about 0.002."""
    home = tmp_path_factory.mktemp("chance")
    write(home / "m.lp", "Min\n x\nst\n c: x >= 1\nEnd")
    run_sweep(write(home / "s.toml", SUITE), home / "run", solvers=["highs"], report=False)
    return home / "run"


def with_wrong(run, folder, *cases):
    """A copy in which only these cases are wrong: a model's name, or an ε and a lure."""

    def change(row):
        case = row["model"] or (float(row["eps"]), row["lure"])
        return row | {"verdict": "misclassified" if case in cases else "correct"}

    rewrite(shutil.copytree(run, folder), change)
    return folder


@pytest.mark.parametrize(
    ("known", "new", "is_chance"),
    [
        ((1e-5, "C1"), (1e-6, "C3"), True),
        ((1e-5, "C1"), (1e-5, "C3"), True),
        ((1e-5, "C1"), (1e-4, "C3"), False),
        ((1.0, "C1"), (1e-4, "C3"), True),
        ((1.0, "C1"), (1.0, "C3"), False),
        ((1.0, "C1"), "m.lp", False),
    ],
    ids=["inside", "at the edge", "beyond it", "below the safe ε", "above it", "a model file"],
)
@pytest.mark.parametrize("file", ["", "alone.csv"])
def test_which_flips_are_chance(run, tmp_path, *, known, new, is_chance, file):
    old = with_wrong(run, tmp_path / "old", known)
    later = with_wrong(run, tmp_path / "new", known, new)
    if file:
        later = shutil.copy(later / "cases.csv", tmp_path / file)
    worse = compare_runs(old, later)
    assert (worse.regressed, worse.noise.cases) == (not is_chance, int(is_chance))
    assert compare_runs(old, later, strict=True).regressed
    better = compare_runs(later, old)
    assert (better.fixed.cases, better.real_fixes.cases) == (1, int(not is_chance))


@pytest.mark.parametrize(("eps", "is_chance"), [(1e-4, True), (1.0, False)])
def test_with_surroundings_any_flip_below_the_safe_eps_is_chance(tmp_path, eps, is_chance):
    write(tmp_path / "m.lp", "Min\n x\nst\n c: x >= 1\nEnd")
    suite = write(tmp_path / "s.toml", SUITE.replace("pinned", "gated"))
    run = run_sweep(suite, tmp_path / "run", solvers=["highs"], report=False).folder
    old, new = with_wrong(run, tmp_path / "old"), with_wrong(run, tmp_path / "new", (eps, "C1"))
    assert compare_runs(old, new).regressed != is_chance


def test_the_summary_has_regressions_then_fixes_then_one_line_for_chance(run, tmp_path):
    old = with_wrong(run, tmp_path / "old", (1e-5, "C1"), (1e-7, "C1"), "m.lp")
    new = with_wrong(run, tmp_path / "new", (1e-5, "C1"), (1e-6, "C1"), (1.0, "C1"))
    sections = tolbench("compare", old, new, status=1).stdout.split("\n\n")
    assert [section.split()[0] for section in sections[1:4]] == ["New", "Fixed,", "Chance"]
    (line,) = sections[3].splitlines()[1:]
    assert "1 new failure and 1 fix;" in line
