import json
import shutil

import pytest

from support import rows, write
from tolbench import InputError, read_model, run_sweep
from tolbench.exact.engine import solve_exactly
from tolbench.hunting import corpus
from tolbench.hunting.corpus import CORPUS, add_find, entries
from tolbench.runtime.releases import adapter_of
from tolbench.verdicts import Verdict


def test_every_model_has_its_exact_answer_and_a_solver_that_may_be_published():
    listed = entries()
    assert {entry.file for entry in listed} == {p.name for p in CORPUS.iterdir()} - {"expected.csv"}
    for entry in listed:
        assert adapter_of(entry.solver).publishable
        exact = solve_exactly(read_model(CORPUS / entry.file), 60)
        assert str(exact.status if exact.proven is None else exact.proven) == entry.exact_optimum


def test_a_sweep_fails_on_each_model_for_the_versions_that_are_listed(tmp_path):
    run_sweep("corpus", tmp_path, solvers=["highs", "scip"], report=False)
    cases = {(row["model"], row["solver"]): row for row in rows(tmp_path)}
    assert len(cases) == 2 * len(entries())
    for entry in entries():
        row = cases.get((f"corpus/{entry.file}", entry.solver))
        if row and row["solver_version"].split()[0] in entry.wrong_in.split():
            assert (row["verdict"] != "correct", row["cause"]) == (True, "beyond_tolerance")


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(CORPUS, tmp_path / "corpus")


def report(folder, solver):
    folder.mkdir()
    write(folder / "find.json", json.dumps({"solver": solver, "fault": "suboptimal"}))
    lines = "NAME", "ROWS", " N obj", " G c", "COLUMNS", " x obj 1 c 3", "RHS", " RHS c 1", "ENDATA"
    write(folder / "model.mps", "\n".join(lines))
    return folder


def test_a_find_is_added_once_with_its_exact_answer(copy, tmp_path, monkeypatch):
    monkeypatch.setattr(corpus, "sweep_verdict", lambda _: Verdict.SUBOPTIMAL)
    find = report(tmp_path / "find", "highs")
    added = add_find(find, copy)
    assert add_find(find, copy) == added
    assert entries(copy) == [*entries(), added]
    assert added.exact_optimum == "1/3"
    assert read_model(copy / added.file) == read_model(find / "model.mps")


@pytest.mark.parametrize(
    ("solver", "message"), [("gurobi", "licence bars publishing"), ("highs", "finds highs right")]
)
def test_a_find_that_may_not_be_published_or_does_not_fail_is_refused(
    solver, message, copy, tmp_path
):
    with pytest.raises(InputError, match=message):
        add_find(report(tmp_path / "find", solver), copy)
    assert entries(copy) == entries()


def test_a_folder_that_is_no_bug_report_is_refused(copy, tmp_path):
    with pytest.raises(InputError, match="not a bug report"):
        add_find(tmp_path, copy)
