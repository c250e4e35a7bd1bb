"""What release 1009282 promised. Its files are in release_1/."""

import inspect
import json
import shutil
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import pytest

import tolbench as package
from release_1.plugin.released_adapter import Released
from support import ROOT, rows, tolbench
from tolbench.cli import main
from tolbench_solvers.conformance import Conformance

RELEASE = Path(__file__).parent / "release_1"
INTERFACE = json.loads((RELEASE / "interface.json").read_text())
PLUGIN = {"PYTHONPATH": str(RELEASE / "plugin")}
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


@pytest.fixture
def release(tmp_path):
    return shutil.copytree(RELEASE, tmp_path / "release")


def find(path):
    module, name = path.rsplit(".", 1)
    return getattr(import_module(module), name)


@pytest.mark.parametrize("module", INTERFACE["names"])
def test_public_names(module):
    assert set(INTERFACE["names"][module]) <= set(import_module(module).__all__)


@pytest.mark.parametrize("path", INTERFACE["functions"])
def test_arguments(path):
    signature, old = inspect.signature(find(path)), INTERFACE["functions"][path]
    by_position = [name for name, kind, *_ in old if kind == "POSITIONAL_OR_KEYWORD"]
    by_name = {name: name for name, *_ in old if name not in by_position}
    bound = signature.bind(*by_position, **by_name).arguments
    assert bound == {name: name for name, *_ in old}
    for name, _, *default in old:
        now = signature.parameters[name].default
        # None may stand for a default that is worked out from the other arguments.
        assert default in ([], [repr(now)]) or now is None, name


def test_classes_and_enums():
    for path, members in INTERFACE["classes"].items():
        assert [name for name in members if not hasattr(find(path), name)] == []
    for path, values in INTERFACE["enums"].items():
        assert values.items() <= {member.name: member.value for member in find(path)}.items()


@pytest.mark.parametrize("command", INTERFACE["commands"])
def test_flags(command):
    now = {
        spelling: "flag" if getattr(p, "is_flag", False) else "required" if p.required else "value"
        for p in main.commands[command].params
        for spelling in p.opts
    }
    old = INTERFACE["commands"][command]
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


def test_json_fields():
    line = "advise", "--lower", -10, "--at", 2, "--upper", 10, "--eps", 1e-7, "--solver", "highs"
    advice = json.loads(tolbench(*line, "--json").stdout)
    assert advice[0]["remedies"]
    assert_shape(advice, INTERFACE["json"]["advise"])
    line = "audit", RELEASE / "two_sided_sliver.lp", "--solver", "highs", "--json"
    audit = json.loads(tolbench(*line, status=1).stdout)
    assert audit["suggestions"]
    assert audit["runs"][0]["culprits"]
    assert_shape(audit, INTERFACE["json"]["audit"])


def test_result_fields_and_a_night_on_the_old_history(release):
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


@pytest.mark.parametrize("name", ["results", "hunt"])
def test_a_stored_folder_opens_whole(name, release):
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
    [(RELEASE / "suite.toml", RELEASE / "results"), ("baseline", ROOT / "results/baseline")],
    ids=["every key", "baseline"],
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


def test_an_unfinished_run_resumes_on_a_released_plugin(release):
    folder, before = release / "unfinished", rows(release / "unfinished")
    line = "sweep", release / "small.toml", "--out", folder, "--no-report"
    assert "Resumed after 4 cases" in tolbench(*line, env=PLUGIN).stdout
    after = rows(folder)
    assert all(old.items() <= new.items() for old, new in zip(before, after[:4], strict=True))
    assert [row["verdict"] for row in after[6:]] == ["correct"] * 2


def test_a_released_plugin_advises_and_audits():
    line = "advise", "--lower", -10, "--at", 0, "--upper", 10, "--solver", "released", "--json"
    assert json.loads(tolbench(*line, env=PLUGIN).stdout)[0]["safe_eps"] > 1e-5
    line = "audit", RELEASE / "control_three_way.lp", "--solver", "released", "--json"
    assert json.loads(tolbench(*line, env=PLUGIN).stdout)["verdict"] == "sound"


class TestAReleasedPlugin(Conformance):
    adapter = Released
