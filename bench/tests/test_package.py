import inspect
import os
import re
import subprocess
import sys
import zipfile

import tolbench as package
from support import ROOT, write


def test_the_benchmarks_and_studies_still_import():
    """CI runs none of them."""
    collect = [sys.executable, "-m", "pytest", "--collect-only", "-q", "bench/perf"]
    studies = ", ".join(path.stem for path in (ROOT / "bench/studies").glob("*.py"))
    for command, folder in (
        (collect, ROOT),
        ([sys.executable, "-c", f"import {studies}"], ROOT / "bench/studies"),
    ):
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr


def test_the_wheel_runs_on_its_own(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    packages = {path.name for path in (tmp_path / "site").iterdir() if "dist-info" not in path.name}
    assert packages == {"tolbench", "tolbench_solvers"}
    # No `__main__` guard: workers must not import the caller's script.
    script = "import tolbench\nprint(tolbench.__file__)\n"
    script += "tolbench.run_sweep('reported', 'out', solvers=['highs'])"
    said = subprocess.check_output(
        [sys.executable, write(tmp_path / "use.py", script)],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        text=True,
    )
    assert said.strip() == str(tmp_path / "site/tolbench/__init__.py")
    assert (tmp_path / "out/report.html").exists()


def test_workflows_only_call_make():
    for path in (ROOT / ".github/workflows").iterdir():
        assert {step.split()[0] for step in re.findall(r"run: (.*)", path.read_text())} == {"make"}


def test_public_functions_document_their_arguments_and_return_exported_types():
    exported = {name: getattr(package, name) for name in package.__all__}
    for function in filter(inspect.isfunction, exported.values()):
        signature, doc = inspect.signature(function), inspect.getdoc(function)
        assert "Returns:" in doc
        assert ("Raises:" in doc) == bool(signature.parameters)
        assert [name for name in signature.parameters if f"    {name}: " not in doc] == []
        returned = re.findall(r"\btolbench\.[\w.]+\.(\w+)", str(signature.return_annotation))
        assert set(returned) <= set(exported)
