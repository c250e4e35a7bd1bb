import json
import subprocess
import sys

import pytest

from bug_reports import witness_holds
from support import PLUGIN, refusal, rows, tolbench, untimed, write
from tolbench import hunt, publish

REFUSING = PLUGIN | {"FAULTY_REFUSES": "50000"}


def log_of(folder):
    return json.loads((folder / "run.json").read_text())["hunt"]


@pytest.fixture(scope="module")
def hunted(tmp_path_factory):
    out = tmp_path_factory.mktemp("hunt") / "out"
    line = "hunt", "--kind", "models", "--solver", "faulty", "--solver", "scip", "--budget", 1200
    return out, tolbench(*line, "--out", out, env=REFUSING).stdout


def test_finds_are_grouped_reduced_and_stored_within_the_budget(hunted):
    out, said = hunted
    log = log_of(out)
    first = log["findings"][0]
    assert log["solves"] <= 1200
    assert (first["folder"], first["kind"]) == ("finds/faulty-1", "false_infeasible")
    assert first["occurrences"] > 10
    assert (first["columns"], first["rows"]) == (2, 1)
    assert all(witness_holds(out / finding["folder"]) for finding in log["findings"])
    row = rows(out)[0]
    assert (row["verdict"], row["cause"]) == ("false_infeasible", "beyond_tolerance")
    for text in (said, (out / "report.html").read_text(), (out / "report.md").read_text()):
        assert "faulty-1" in text
    again = tolbench("repro", out, row["case_id"], "--out", out.parent / "r", env=REFUSING)
    assert "The failure recurred" in again.stdout


def test_a_file_that_does_not_show_the_fault_is_not_offered_as_if_it_did(hunted):
    """The injected fault is in the adapter, so neither the reader nor the script meets it."""
    folder = hunted[0] / "finds/faulty-1"
    assert "model.mps does NOT reproduce it" in (folder / "README.md").read_text()
    assert not (folder / "model.lp").exists()
    script = subprocess.run([sys.executable, folder / "repro.py"], capture_output=True, text=True)
    assert (script.returncode, script.stdout.splitlines()[-1]) == (1, "NOT REPRODUCED")


def test_a_published_hunt_leaves_out_the_finds_that_may_not_be_published(hunted, tmp_path):
    public = publish(hunted[0], tmp_path / "public")
    kept = [finding["folder"] for finding in log_of(public)["findings"]]
    assert kept == [f["folder"] for f in log_of(hunted[0])["findings"] if f["solver"] == "scip"]
    assert sorted(f"finds/{path.name}" for path in public.glob("finds/*")) == sorted(kept)
    assert "faulty" not in (public / "run.json").read_text()


def test_the_same_seed_finds_the_same_and_a_lone_solver_gets_a_helper(tmp_path):
    a, b = (
        hunt(tmp_path / name, kind="models", solvers=["highs"], budget=900, report=False).folder
        for name in "ab"
    )
    assert log_of(a) == log_of(b)
    assert untimed(a) == untimed(b)
    assert log_of(a)["solves"] >= 2 * log_of(a)["searched"]["highs"] > 300


def test_an_error_is_a_find(tmp_path):
    env = PLUGIN | {"FAULT": "raise"}
    line = "hunt", "--kind", "models", "--solver", "faulty", "--budget", 10, "--no-report"
    tolbench(*line, "--out", tmp_path, env=env)
    assert [row["verdict"] for row in rows(tmp_path)] == ["solver_error"]
    assert witness_holds(tmp_path / "finds/faulty-1")


def test_a_users_own_finds_are_left_alone(tmp_path):
    (tmp_path / "finds/highs-1").mkdir(parents=True)
    notes = write(tmp_path / "finds/highs-1/notes.txt", "mine")
    line = "hunt", "--kind", "models", "--solver", "highs", "--overwrite", "--out", tmp_path
    assert "holds files that no hunt wrote" in refusal(*line)
    assert notes.read_text() == "mine"
