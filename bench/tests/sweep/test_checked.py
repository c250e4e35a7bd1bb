"""The setting `checked`, from a suite to the report, on the real solvers."""

import pandas as pd
import pytest

import tolbench
from support import write

SUITE = """
settings = ["default", "Checked"]
formulations = "gap"
encodings = ["hull", "big-m"]
targets = "above"
models = ["gate.lp"]
probes = ["pinned", "pulled", "hidden", "gated"]
domains = [{ lower = -1000, at = 0, upper = 1000 }]
eps_over_tau = [0.01, 1, 100]
"""
GATE = "Min\n 1000 open + made\nst\n made >= 80\n made - 1e9 open <= 0\nBinary\n open\nEnd\n"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    home = tmp_path_factory.mktemp("checked")
    write(home / "gate.lp", GATE)
    suite = write(home / "suite.toml", SUITE)
    return tolbench.run_sweep(suite, home / "out", solvers=["highs", "scip"]).folder


@pytest.fixture(scope="module")
def cases(folder):
    return pd.read_csv(folder / "cases.csv", dtype={"case_id": str})


def test_no_wrong_answer_is_left_and_the_solves_are_counted(cases):
    checked = cases[cases["setting"] == "checked"]
    assert len(checked) == len(cases) / 2
    assert set(checked["verdict"]) == {"correct"}
    assert checked["solves"].min() >= 1
    assert cases.loc[cases["setting"] == "default", "solves"].isna().all()


def test_the_report_sets_it_beside_the_same_cases_unchecked(folder, cases):
    report = (folder / "report.md").read_text()
    plain = cases[(cases["setting"] == "default") & (cases["solver"] == "highs")]
    failures = (plain["verdict"] != "correct").sum()
    lines = {line.split("|")[1].strip(): line for line in report.splitlines() if "|" in line}
    assert f"{failures} of {len(plain)}" in lines["Failures under default, on the same cases"]
    assert f"0 of {len(plain)}" in lines["Failures under checked"]
    assert "Mean solves for a case" in lines
    assert "Effect of each setting" not in report


def test_a_reproducer_says_that_it_is_one_plain_solve(folder, cases, tmp_path):
    case_id = cases.loc[cases["setting"] == "checked", "case_id"].iloc[0]
    assert "one plain solve" in tolbench.reproduce(folder, case_id, tmp_path / "bug").summary


def test_a_suites_own_setting_of_that_name_keeps_its_meaning(tmp_path):
    suite = write(tmp_path / "suite.toml", 'settings = [{ name = "checked", presolve = false }]')
    assert not tolbench.plan_sweep(suite, solvers=["highs"]).settings["checked"].checked
