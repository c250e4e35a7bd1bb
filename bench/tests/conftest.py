import os
import shutil

import pytest

from support import missing, tolbench, write
from tolbench.exact.exact_scip import VARIABLE, find_exact_scip

pytest.register_assert_rewrite("browsing")

MIXED = """
settings = ["default", { name = "<script>oops()</script>", seed = 1 }, { name = "=1+1", seed = 2 }]
probes = ["pinned"]
targets = ["at", "above", "strip-high"]
domains = [{ lower = -10, at = 0, upper = 10 }, { lower = 90, at = 100, upper = 130 }]
eps_over_tau = [1e-3, 1e-2, 0.1, 1e4, 1e6]

[[blocks]]
formulations = ["closed", "gap", "band"]

[[blocks]]
settings = ["default"]
formulations = ["gap"]
encodings = ["two-binary", "indicator"]
probes = ["pinned", "pulled"]
"""
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="session", autouse=True)
def hidden_exact_scip():
    """The program, if there is one. Only tests that ask for `exact_scip` get to use it."""
    found = find_exact_scip()
    os.environ[VARIABLE] = ""
    return found


@pytest.fixture
def exact_scip(hidden_exact_scip, monkeypatch):
    if hidden_exact_scip is None:
        missing(f"no scip with exact mode is on the PATH, or named by {VARIABLE}")
    monkeypatch.setenv(VARIABLE, hidden_exact_scip.path)
    return hidden_exact_scip


@pytest.fixture(scope="session")
def swept(tmp_path_factory):
    """A finished run on the three solvers, and what the command printed. Do not change it."""
    home = tmp_path_factory.mktemp("swept")
    run = tolbench("sweep", write(home / "mixed.toml", MIXED), "--out", home / "out")
    return home / "out", run


@pytest.fixture
def results(swept, tmp_path):
    """A copy of that run, for a test to change."""
    return shutil.copytree(swept[0], tmp_path / "results")


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    path = shutil.which("chromium") or shutil.which("google-chrome")
    if path is None:
        missing("neither chromium nor google-chrome is on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[*QUIET, "--disable-quic"])
