import json

import pytest

from support import refusal, rows
from tolbench import (
    write_report,
)
from tolbench.results.reader import read_records

SCRIPT = "<script>oops()</script>"
FORMULA = "=1+1"


def test_hostile_names_stay_text_in_csv_and_markdown(swept):
    folder, _ = swept
    for path in folder.glob("*.csv"):
        assert not any(row["setting"].startswith("=") for row in rows(path)), path
    assert {r.setting for r in read_records(folder / "cases.csv")} == {"default", SCRIPT, FORMULA}
    assert "<script" not in (folder / "report.md").read_text()


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("run.json", "{", "run.json: not valid JSON"),
        ("run.json", '{"format_version": 2}', "format_version is 2"),
        ("run.json", '{"format_version": 1}', "run.json: name"),
        ("cases.csv", "a,b\n1,2\n", "cases.csv, line 1: the header has no column case_id"),
    ],
)
def test_a_damaged_folder_is_refused(results, name, text, message):
    (results / name).write_text(text)
    assert message in refusal("report", results)


def test_a_run_stopped_before_its_first_row_still_gets_a_report(results):
    manifest = json.loads((results / "run.json").read_text())
    (results / "run.json").write_text(json.dumps(manifest | {"complete": False}))
    (results / "cases.csv").unlink()
    assert "unfinished: it holds 0 of" in write_report(results).read_text()
    assert list((results / "plots").iterdir()) == []
