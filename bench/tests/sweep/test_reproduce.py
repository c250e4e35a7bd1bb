import shutil
import subprocess
import sys
from fractions import Fraction
from importlib import metadata

import pytest

from support import SOLVERS, refusal, rewrite, rows, tolbench, write
from tolbench import read_model, reproduce, run_sweep
from tolbench.hunting.corpus import CORPUS
from tolbench_solvers import adapter

WITHOUT_TOLBENCH = (
    "import runpy, sys; sys.modules.update(tolbench=None, tolbench_solvers=None, gmpy2=None); "
    "runpy.run_path('repro.py')"
)


def run_script(folder):
    line = [sys.executable, "-c", WITHOUT_TOLBENCH]
    return subprocess.run(line, cwd=folder, capture_output=True, text=True).stdout.splitlines()[-1]


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_script_agrees_with_what_repro_said(solver, swept, tmp_path):
    failures = [r for r in rows(swept[0]) if r["solver"] == solver and r["cause"]]
    recurred = 0
    for row in failures[:: len(failures) // 4]:
        result = reproduce(swept[0], row["case_id"], tmp_path / row["case_id"])
        assert run_script(result.folder) == ("REPRODUCED" if result.recurred else "NOT REPRODUCED")
        recurred += result.recurred
    assert recurred
    package = adapter(solver).package
    wanted = f"install {package}=={metadata.version(package)} in"
    assert wanted.lower() in (result.folder / "README.md").read_text().lower()


def test_the_files_keep_every_double_and_the_residual_is_exact(swept, tmp_path):
    wanted = {"solver": "highs", "formulation": "gap", "at": "100.0", "eps": "1e-07"}
    wanted |= {"setting": "<script>oops()</script>", "target_name": "at", "lure": "C3"}
    (row,) = (row for row in rows(swept[0]) if wanted.items() <= row.items())
    out = tmp_path / "out"
    tolbench("repro", swept[0], row["case_id"], "--out", out)
    for name in ("model.lp", "model.mps"):
        assert float(read_model(out / name).rows[1].coefficients[-1]) == -(100 + 1e-7)
    x, y1, y2, y3 = (Fraction(float(row[name])) for name in ("x", "y1", "y2", "y3"))
    shortfall = 90 * y1 + 100 * y2 + Fraction(100 + 1e-7) * y3 - x
    page = (out / "README.md").read_text()
    assert shortfall <= 0 or f"| {shortfall} |" in page
    assert "mip_rel_gap" in page
    assert "<script" not in page


def test_it_says_when_a_failure_does_not_recur(results, tmp_path):
    sound = next(
        r
        for r in rows(results)
        if (r["formulation"], r["eps"], r["chosen"]) == ("gap", "1.0", "C2")
    )
    lie = {"verdict": "misclassified", "chosen": "C3", "y2": "0", "y3": "1"}
    rewrite(results, lambda row: row | lie if row == sound else row)
    assert (
        "does not recur"
        in tolbench("repro", results, sound["case_id"], "--out", tmp_path / "r").stdout
    )
    assert run_script(tmp_path / "r") == "NOT REPRODUCED"


def test_bad_input(swept, tmp_path):
    assert "has no case 'c0'" in refusal("repro", swept[0], "c0", "--out", tmp_path / "r")
    assert "not an empty folder" in refusal(
        "repro", swept[0], rows(swept[0])[0]["case_id"], "--out", swept[0]
    )


def test_each_model_file_is_replayed_and_a_range_stays_a_range(tmp_path):
    shutil.copy(CORPUS / "highs_needs_ranges.mps", tmp_path)
    suite = write(tmp_path / "s.toml", 'models = ["*.mps"]')
    run_sweep(suite, tmp_path / "run", solvers=["highs"], report=False)
    result = reproduce(tmp_path / "run", rows(tmp_path / "run")[0]["case_id"], tmp_path / "bug")
    assert "model.mps" in result.replayed
    assert "RANGES" in (result.folder / "model.mps").read_text()
    page = (result.folder / "README.md").read_text()
    assert "model.mps reproduces it" in page
    assert ("model.lp reproduces it" in page) == ("model.lp" in result.replayed)
