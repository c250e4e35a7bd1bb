"""Splits with surroundings, from a suite to the report, on the real solvers."""

import pandas as pd
import pytest

import tolbench

SUITE = """
settings = ["default", "no-presolve"]
formulations = "gap"
probes = ["pulled", "gated", "Gated:1e3", "batched", "scaled", "neighbour", "chained"]
domains = [{ lower = -10, at = 0, upper = 10 }]
eps = [1e-4, 1e-2, 0.3]
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    home = tmp_path_factory.mktemp("surroundings")
    (home / "suite.toml").write_text(SUITE)
    return tolbench.run_sweep(home / "suite.toml", home / "out", solvers=["highs", "scip"]).folder


def test_each_surrounding_has_its_own_ladder_and_bound(folder):
    thresholds = pd.read_csv(folder / "thresholds.csv", keep_default_na=False)
    highs = thresholds[(thresholds["solver"] == "highs") & (thresholds["setting"] == "default")]
    bounds = dict(zip(highs["surroundings"], highs["bound"], strict=True))
    assert bounds[""] < 1e-4
    assert (bounds["gated"], bounds["gated:1000"], bounds["batched"]) == (0.101, 0.00102, 0.0201)
    assert not thresholds["failures_above_bound"].any()


def test_the_report_keeps_the_split_alone_apart_from_its_surroundings(folder):
    alone, inside = (folder / "report.md").read_text().split("Which ε to use inside a model")
    assert "0.101" not in alone
    assert r"x in \[−10, 10\] behind M = 1,000 (gated), hull encoding" in inside
    assert "0.101" in inside


def test_a_case_with_a_strength_can_be_reproduced(folder, tmp_path):
    cases = pd.read_csv(folder / "cases.csv", dtype=str)
    case_id = cases.loc[cases["probe"] == "gated:1000", "case_id"].iloc[0]
    tolbench.reproduce(folder, case_id, tmp_path / "bug")
    assert "1000.0 open" in (tmp_path / "bug" / "model.lp").read_text()


def test_advice_covers_surroundings_only_when_asked():
    (alone,) = tolbench.advise(-10, 0, 10, solvers=["highs"])
    (gated,) = tolbench.advise(-10, 0, 10, solvers=["highs"], probes=["gated:1e4"])
    assert alone.safe_eps < 1e-4
    assert gated.safe_eps == 0.0101
    assert gated.dominant_term == "surroundings"
