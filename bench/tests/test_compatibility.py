"""What the releases promised. Those of 1009282 are in release_1/, and of feea0f9 in release_2/."""

import dataclasses
import inspect
import json
import shutil
import subprocess
import sys
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import pytest

import tolbench as package
from release_1.plugin.released_adapter import Released
from release_2.plugin.second_adapter import Second
from support import ROOT, rows, tolbench
from tolbench.cli import main
from tolbench_solvers.conformance import Conformance

FIRST, SECOND = RELEASES = [Path(__file__).parent / f"release_{number}" for number in (1, 2)]
INTERFACES = {path: json.loads((path / "interface.json").read_text()) for path in RELEASES}
PLUGIN_NAMES = {FIRST: "released", SECOND: "second"}
JSON_TYPES = {"text": str, "number": int | float, "boolean": bool, "null": object}
# The fields that docs/python.md listed and that --json does not show.
FIELDS = {
    "solver": "name version unavailable publishable features tolerances",
    "sweep": "folder manifest manifest.planned reused archived_to",
    "hunt": "folder manifest records",
    "comparison": "regressed problems shared added moved versions lost vanished new_failures.cases "
    "new_failures.examples noise.cases noise.examples fixed.cases fixed.examples",
    "reproduction": "folder recorded recurred fresh_verdict summary",
}

each_release = pytest.mark.parametrize("release", RELEASES, ids=attrgetter("name"))


def promised(section):
    """One test for each entry in that section of each release's interface.json."""
    entries = [
        pytest.param(name, old, id=f"{release.name} {name}")
        for release, interface in INTERFACES.items()
        for name, old in interface.get(section, {}).items()
    ]
    return pytest.mark.parametrize(("path", "old"), entries)


def plugin_of(release):
    return {"PYTHONPATH": str(release / "plugin")}


def find(path):
    module, name = path.rsplit(".", 1)
    return getattr(import_module(module), name)


@promised("names")
def test_public_names(path, old):
    module = import_module(path)
    assert set(old) <= set(module.__all__)
    assert [name for name in old if not hasattr(module, name)] == []


@promised("functions")
def test_arguments(path, old):
    signature = inspect.signature(find(path))
    by_position = [name for name, kind, *_ in old if kind == "POSITIONAL_OR_KEYWORD"]
    by_name = {name: name for name, *_ in old if name not in by_position}
    bound = signature.bind(*by_position, **by_name).arguments
    assert bound == {name: name for name, *_ in old}
    for name, _, *default in old:
        now = signature.parameters[name].default
        # None may stand for a default that is worked out from the other arguments.
        assert default in ([], [repr(now)]) or now is None, name


@promised("classes")
def test_classes(path, old):
    assert [name for name in old if not hasattr(find(path), name)] == []


@promised("enums")
def test_enums(path, old):
    assert old.items() <= {member.name: member.value for member in find(path)}.items()


@promised("fields")
def test_fields_keep_their_names_and_order(path, old):
    kind = find(path)
    if hasattr(kind, "model_fields"):
        assert set(old) <= set(kind.model_fields)
    elif dataclasses.is_dataclass(kind):
        assert [field.name for field in dataclasses.fields(kind)][: len(old)] == old
    else:
        assert list(kind._fields)[: len(old)] == old


@promised("commands")
def test_flags(path, old):
    now = {
        spelling: "flag" if getattr(p, "is_flag", False) else "required" if p.required else "value"
        for p in main.commands[path].params
        for spelling in p.opts
    }
    assert old.items() <= now.items()
    assert [flag for flag in now if flag not in old and now[flag] == "required"] == []


def assert_shape(value, shape):
    if isinstance(shape, dict):
        for key, inner in shape.items():
            assert_shape(value[key], inner)
    elif isinstance(shape, list):
        assert isinstance(value, list)
        for item in value if shape else ():
            assert_shape(item, shape[0])
    else:
        assert isinstance(value, JSON_TYPES[shape] | None)


@each_release
def test_json_fields(release):
    shapes = INTERFACES[release]["json"]
    line = "advise", "--lower", -10, "--at", 2, "--upper", 10, "--eps", 1e-7, "--solver", "highs"
    advice = json.loads(tolbench(*line, "--json").stdout)
    assert advice[0]["remedies"]
    assert_shape(advice, shapes["advise"])
    line = "audit", release / "two_sided_sliver.lp", "--solver", "highs", "--json"
    audit = json.loads(tolbench(*line, status=1).stdout)
    assert audit["suggestions"]
    assert audit["runs"][0]["culprits"]
    assert_shape(audit, shapes["audit"])


def test_json_fields_of_a_check():
    line = "check", SECOND / "sites.lp", SECOND / "sites.sol", "--json"
    checked = json.loads(tolbench(*line, status=1).stdout)
    assert_shape(checked, INTERFACES[SECOND]["json"]["check"])


def test_result_fields_and_a_night_on_the_old_history(tmp_path):
    release = shutil.copytree(FIRST, tmp_path / "release")
    (release / "night").mkdir()
    history = rows(Path(shutil.copy(release / "history.csv", release / "night")))
    night = package.run_nightly(
        release / "night", release / "results", suite=release / "suite.toml", budget=20
    )
    assert rows(release / "night/history.csv")[: len(history)] == history
    case_id = rows(release / "results")[0]["case_id"]
    results = {
        "solver": package.list_solvers()[0],
        "sweep": night.sweep,
        "hunt": night.hunt,
        "comparison": night.comparison,
        "reproduction": package.reproduce(release / "results", case_id, release / "repro"),
    }
    for name, result in results.items():
        attrgetter(*FIELDS[name].split())(result)
    attrgetter(*json.loads((release / "results/run.json").read_text()))(night.sweep.manifest)
    recorded = results["reproduction"].recorded
    assert recorded._fields[:35] == tuple(rows(release / "results")[0])
    assert night.comparison.shared == len(rows(release / "results"))


def test_a_night_compares_every_case_with_a_stored_reference(tmp_path):
    home = shutil.copytree(SECOND / "night", tmp_path / "night")
    history, stored = rows(home / "history.csv"), rows(SECOND / "results")
    night = package.run_nightly(home, suite=SECOND / "suite.toml", budget=20)
    assert (night.comparison.shared, night.comparison.added) == (len(stored), 0)
    assert not night.comparison.lost
    assert rows(home / "history.csv")[: len(history)] == history
    # Another version of a solver may answer otherwise.
    if not night.comparison.versions:
        assert night.comparison.new_failures.cases == night.comparison.noise.cases == 0
        assert night.comparison.fixed.cases == 0


@each_release
@pytest.mark.parametrize("name", ["results", "hunt"])
def test_a_stored_folder_opens_whole(name, release, tmp_path):
    release = shutil.copytree(release, tmp_path / "release")
    folder, cases = release / name, rows(release / name)
    assert package.compare_runs(folder, folder, strict=True).shared == len(cases) > 0
    assert "This run is" not in package.write_report(folder).read_text()
    copy = package.publish(folder, release / "public")
    for table in ("cases.csv", "misclassified.csv", "summary.csv", "thresholds.csv"):
        for old, new in zip(rows(folder / table), rows(copy / table), strict=True):
            assert old.items() <= new.items()
    assert package.reproduce(folder, cases[-1]["case_id"], release / "repro").summary


@pytest.mark.parametrize(
    ("suite", "stored"),
    [
        (FIRST / "suite.toml", FIRST / "results"),
        (SECOND / "suite.toml", SECOND / "results"),
        ("baseline", ROOT / "results/baseline"),
    ],
    ids=["every key", "new keys", "baseline"],
)
def test_a_suite_gives_the_same_cases_and_verdicts(suite, stored, tmp_path):
    package.run_sweep(suite, tmp_path, solvers=["highs", "scip"], report=False)
    question = "case_id solver setting lower at upper eps delta target lure intended expected"
    for old, new in zip(rows(stored), rows(tmp_path), strict=True):
        assert list(new)[: len(old)] == list(old)
        # Another version of a solver may answer otherwise.
        answer = " verdict cause chosen" * (old["solver_version"] == new["solver_version"])
        columns = (question + answer).split()
        assert [new[name] for name in columns] == [old[name] for name in columns]


@each_release
def test_an_unfinished_run_resumes_on_a_released_plugin(release, tmp_path):
    folder = shutil.copytree(release / "unfinished", tmp_path / "unfinished")
    before = rows(folder)
    line = "sweep", release / "small.toml", "--out", folder, "--no-report"
    assert "Resumed after 4 cases" in tolbench(*line, env=plugin_of(release)).stdout
    after = rows(folder)
    assert all(old.items() <= new.items() for old, new in zip(before, after[:4], strict=True))
    assert [row["verdict"] for row in after[6:]] == ["correct"] * 2


@each_release
def test_a_released_plugin_advises_and_audits(release):
    name = PLUGIN_NAMES[release]
    line = "advise", "--lower", -10, "--at", 0, "--upper", 10, "--solver", name, "--json"
    assert json.loads(tolbench(*line, env=plugin_of(release)).stdout)[0]["safe_eps"] > 1e-5
    line = "audit", release / "control_three_way.lp", "--solver", name, "--json"
    assert json.loads(tolbench(*line, env=plugin_of(release)).stdout)["verdict"] == "sound"


def test_a_released_plugin_checks_and_its_script_reproduces(tmp_path):
    plugin = plugin_of(SECOND)
    line = "check", SECOND / "sites.lp", SECOND / "sites.sol", "--solver", "second"
    assert "Second's defaults" in tolbench(*line, env=plugin, status=1).stdout
    folder = shutil.copytree(SECOND / "unfinished", tmp_path / "unfinished")
    tolbench("repro", folder, rows(folder)[0]["case_id"], "--out", tmp_path / "bug", env=plugin)
    said = subprocess.check_output([sys.executable, tmp_path / "bug/repro.py"], text=True)
    assert said.endswith("\nREPRODUCED\n")


class TestThePluginOfRelease1(Conformance):
    adapter = Released


class TestThePluginOfRelease2(Conformance):
    adapter = Second
