import json
import re

from support import rows
from tolbench import (
    write_report,
)
from tolbench.report import failures


def test_a_long_failure_table_says_what_it_left_out(results, monkeypatch):
    monkeypatch.setattr(failures, "MOST_LISTED", 40)
    page = write_report(results).read_text()
    data = json.loads(re.search(r'id="data">(.*?)</script>', page)[1])
    incorrect = rows(results / "misclassified.csv")
    assert f"leaves out {len(incorrect) - 40:,} of" in page
    assert {(row[1].lower(), row[3]) for row in data["rows"]} == {
        (r["solver"], r["verdict"]) for r in incorrect
    }
