"""A night's finds against the reference's release. The faulty plugin is the new one."""

import re

import pytest

from support import PLUGIN, TESTS, tolbench, write
from tolbench import run_nightly
from tolbench.regressions import hunt_finds
from tolbench.runtime.releases import release_with
from tolbench_solvers import registry
from tolbench_solvers.adapters.highs import Highs


@pytest.fixture
def night(tmp_path, monkeypatch):
    """Runs a night on the plugin, whose first version has the version number of HiGHS itself."""
    monkeypatch.syspath_prepend(TESTS / "plugin")
    monkeypatch.setenv("FAULTY_VERSION", Highs.version())
    write(tmp_path / "m.lp", "Min\n x\nst\n c: x >= 1\nEnd")
    suite = write(tmp_path / "s.toml", 'models = ["m.lp"]')
    for cached in (registry._plugins, registry.adapter):
        cached.cache_clear()
    yield lambda: run_nightly(tmp_path / "out", suite=suite, solvers=["faulty"], budget=20)
    for cached in (registry._plugins, registry.adapter):
        cached.cache_clear()


def standings(result):
    return {(find.standing, find.reason) for find in result.finds if find.bug_report}


def test_a_find_fails_the_night_only_if_the_old_release_is_right(night, monkeypatch, tmp_path):
    monkeypatch.setenv("FAULTY_REFUSES", "5")
    monkeypatch.setenv("TOLBENCH_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("TOLBENCH_NO_INSTALL", "1")
    first = night()
    assert (first.regressed, standings(first)) == (
        False,
        {("not_compared", "there is no reference")},
    )
    same = night()
    assert (same.regressed, standings(same)) == (False, {("already_there", "")})
    assert "Bugs that were already there" in same.summary

    monkeypatch.setenv("FAULTY_VERSION", "2.0")
    missing = night()
    assert not missing.regressed
    assert re.search("not compared\n.*TOLBENCH_NO_INSTALL forbids", missing.summary)

    monkeypatch.setattr(hunt_finds, "release_with", lambda *_: "highs")
    upgraded = night()
    assert upgraded.regressed
    assert not upgraded.comparison.regressed
    headline, regressions, *_ = upgraded.summary.split("\n\n")
    assert headline.startswith("Regression: the hunts found")
    assert re.match(r"Distinct regressions.*\n.*2.0 fails where.*\n +m..imise", regressions)
    places = [upgraded.reproducers[f.record.case_id] for f in upgraded.finds if f.bug_report]
    assert places
    assert all((tmp_path / "out" / place / "witness.json").exists() for place in places)
    assert "faulty" not in (tmp_path / "out/comparison-public.md").read_text()


@pytest.mark.parametrize(
    ("solver", "version", "release"),
    [
        ("highs", "1.15.1", "highs@1.15.1"),
        ("highs@1.14.0", "1.16.1", "highs@1.16.1"),
        ("scip", "10.0.2 (PySCIPOpt 6.3.0)", "scip@6.3.0"),
        ("cbc", "2.10.3 (PuLP 3.3.2, built Dec 15 2019)", None),
        ("highs", "--index-url x", None),
    ],
)
def test_the_release_that_holds_a_version(solver, version, release):
    assert release_with(solver, version) == release


def test_a_model_file_that_regresses_leads_the_summary_reduced(tmp_path):
    text = "Min\n x + y + z\nst\n a: x + 777 y >= 3\n b: y + z >= 1\n c: x + z <= 9\nEnd"
    write(tmp_path / "m.lp", text)
    line = "nightly", write(tmp_path / "s.toml", 'models = ["m.lp"]'), "--out", tmp_path / "out"
    line += "--solver", "faulty", "--budget", 10
    tolbench(*line, env=PLUGIN)
    tolbench(*line, env=PLUGIN | {"FAULTY_REFUSES": "777"}, status=1)
    summary = (tmp_path / "out/comparison.md").read_text()
    assert summary.split("\n## ")[1].startswith("Distinct regressions (1)")
    assert re.search(r"\n {6}a: .*777 y", summary)
    assert " b: " not in summary
