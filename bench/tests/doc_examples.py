"""Runs the examples in the docs. As a script (`make docs`), it renews their transcripts.

The examples of a page run in order, in a folder that looks like a clone.
"""

import os
import re
import shutil
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
_CONSOLE = re.compile(r"(?<=```console\n).*?(?=```)", re.DOTALL)
_PYTHON = re.compile(r"(<!-- Not run: .*? -->\n)?```python\n((?s:.*?))```")
_CALL_THE_TESTS = "\n[test() for name, test in dict(globals()).items() if name[:5] == 'test_']\n"


def has_the_pinned_solvers():
    """Another release may answer otherwise, and that is no fault of the docs."""
    pins = (ROOT / "constraints.txt").read_text().lower().splitlines()
    return all(f"{name}=={version(name)}" in pins for name in ("highspy", "pyscipopt"))


def renewed(text, folder):
    """`text` with what its commands print today. Its Python examples must run too."""
    for name in ("examples", "bench/tolbench/suites"):
        shutil.copytree(ROOT / name, folder / name)
    text = _CONSOLE.sub(lambda block: _transcript(block[0], folder), text)
    if script := "\n".join(code for excuse, code in _PYTHON.findall(text) if not excuse):
        done = _run([sys.executable, "-c", script + _CALL_THE_TESTS], folder)
        assert done.returncode == 0, done.stderr
    return text


def _transcript(block, folder):
    parts = []
    for command in re.findall(r"^\$ (.*)", block, re.MULTILINE):
        done = _run(["bash", "-o", "pipefail", "-c", command], folder)
        # Status 1 is a finding, such as a wrong answer.
        assert done.returncode in (0, 1), f"{command}\n{done.stderr}"
        assert "Traceback" not in done.stderr, done.stderr
        lines = [f"$ {command}", *done.stdout.strip("\n").splitlines()]
        parts += [f"{line.rstrip()}\n" for line in lines]
    return "".join(parts)


def _run(command, folder):
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "PYTHONIOENCODING": "utf-8",
        "COLUMNS": "100",
        # The transcripts show a plain installation.
        "TOLBENCH_EXACT_SCIP": "",
    }
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, encoding="utf-8", check=False
    )


if __name__ == "__main__":
    for page in PAGES:
        with TemporaryDirectory() as scratch:
            old = page.read_text()
            new = renewed(old, Path(scratch))
        if new != old:
            page.write_text(new)
            print(f"Renewed {page.relative_to(ROOT)}")
