import re

from support import refusal, rows, tolbench
from tolbench import publish


def mentions(folder, word, pattern="*"):
    """The names of the text files that hold `word`, outside any embedded image."""
    names = []
    for path in folder.rglob(pattern):
        if path.suffix in (".png", ".pdf", ""):
            continue
        text = re.sub(r"base64,\S+", "", path.read_text())
        if word in text.lower():
            names.append(path.name)
    return names


def test_a_public_report_withholds_gurobi(results):
    before = {path: path.read_bytes() for path in (results / "plots").iterdir()}
    assert sorted(mentions(results, "gurobi", "report.*")) == ["report.html", "report.md"]
    tolbench("report", results, "--public")
    assert mentions(results, "gurobi", "report.*") == []
    assert "licence bars publishing" in (results / "report.md").read_text()
    assert all(path.read_bytes() != old for path, old in before.items())


def test_a_published_folder_is_whole_and_withholds_gurobi(swept, tmp_path):
    out = publish(swept[0], tmp_path / "public")
    assert mentions(out, "gurobi") == []
    assert rows(out) == [row for row in rows(swept[0]) if row["solver"] != "gurobi"]
    tolbench("compare", out, swept[0])
    assert "--overwrite" in refusal("publish", swept[0], "--out", out)
    assert "of its own" in refusal("publish", out, "--out", out, "--overwrite")
