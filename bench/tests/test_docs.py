import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import tolbench as package
from doc_examples import PAGES, has_the_pinned_solvers, renewed
from support import ROOT, write
from tolbench.cli import main
from tolbench.results.record import COLUMNS
from tolbench.sweep.schema import SuiteTable


def test_the_docs_cover_the_interface():
    text = "\n".join(path.read_text() for path in PAGES)
    parameters = [parameter for command in main.commands.values() for parameter in command.params]
    flags = [name for parameter in parameters for name in parameter.opts if "--" in name]
    functions = [name for name in package.__all__ if callable(getattr(package, name))]
    names = [
        *(f"tolbench {c}" for c in main.commands),
        *flags,
        *functions,
        *COLUMNS,
        *SuiteTable.model_fields,
    ]
    assert [name for name in names if name not in text] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_links_resolve_and_example_suites_load(page, tmp_path):
    text = page.read_text()
    links = re.findall(r"\]\(([^)#:]+)[)#]", text)
    assert [link for link in links if not (page.parent / link).exists()] == []
    for target, anchor in re.findall(r"\]\(([\w./-]*)#([\w-]+)\)", text):
        headings = re.findall(r"^#+ (.*)", (page.parent / (target or page.name)).read_text(), re.M)
        assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
    for example in re.findall(r"```toml\n(.*?)```", text, re.DOTALL):
        if "[project" not in example and "models" not in example:
            assert package.plan_sweep(write(tmp_path / "example.toml", example)).planned


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_the_examples_run_and_print_what_the_page_shows(page, tmp_path):
    text = page.read_text()
    today = renewed(text, tmp_path)
    if has_the_pinned_solvers():
        assert today == text, "make docs renews the transcripts"


def test_a_stale_transcript_is_renewed_and_a_broken_example_fails(tmp_path):
    page = "```console\n$ echo {0}\n{1}\n```\n"
    assert renewed(page.format("new", "old"), tmp_path / "a") == page.format("new", "new")
    with pytest.raises(AssertionError, match="No such command"):
        renewed("```console\n$ tolbench gone\n```\n", tmp_path / "b")
    with pytest.raises(AssertionError, match="ZeroDivisionError"):
        renewed("```python\ndef test_it():\n    1 / 0\n```\n", tmp_path / "c")


def test_the_readme_lists_every_page():
    readme, *pages = PAGES
    assert [page.name for page in pages if f"(docs/{page.name})" not in readme.read_text()] == []


def test_the_readme_shows_an_example_that_the_tests_run():
    (shown,) = re.findall(r"```python\n(.*?)```", PAGES[0].read_text(), re.DOTALL)
    script = (ROOT / "examples/check_answer.py").read_text()
    assert shown.split() == script.split()


def test_the_ci_recipe_fails_on_a_wrong_answer_and_writes_junit(tmp_path):
    (recipe,) = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/check.md").read_text(), re.DOTALL)
    shutil.copytree(ROOT / "examples", tmp_path / "models")
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(["sh", "-ec", recipe], cwd=tmp_path, env=env, capture_output=True)
    assert done.returncode == 1, done.stderr
    for name in ("sites-audit.xml", "sites-check.xml"):
        assert ElementTree.parse(tmp_path / "reports" / name).findall(".//failure")
