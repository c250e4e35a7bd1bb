from support import rewrite
from tolbench import write_report
from tolbench.results.stored_run import StoredRun


def test_the_report_reads_the_cases_once(results, monkeypatch):
    rewrite(results, lambda row: row | {"verdict": "misclassified"})
    calls = []
    read = StoredRun.records

    def counted_read(run):
        calls.append(run)
        return read(run)

    monkeypatch.setattr(StoredRun, "records", counted_read)
    assert 'id="above-bound"' in write_report(results).read_text()
    assert len(calls) == 1


def test_a_failure_above_the_bound_is_prominent(results):
    def spoil(row):
        wide = (row["solver"], row["formulation"], row["eps"]) == ("highs", "gap", "1.0")
        return row | {"verdict": "misclassified"} if wide and row["expected"] else row

    rewrite(results, spoil)
    assert 'id="above-bound"' in write_report(results).read_text()
    assert "failed at or above it, on HiGHS" in (results / "report.md").read_text()
