from tolbench.advice import search
from tolbench.advice.question import Question
from tolbench.partition.split import Split
from tolbench.results.record import Record
from tolbench_solvers import Setting


def test_the_search_finds_an_island_of_failure_to_within_ten_percent(monkeypatch):
    def failure_at(_, gap):
        return Record("", "", "", "", 1, 1, eps=gap) if gap < 0.2 or 0.8 < gap < 0.9 else None

    monkeypatch.setattr(search._Prober, "failure_at", failure_at)
    question = Question(Split(-1e3, (0.0,), 1e3), "gap", "hull", ("pinned",))
    found = search.find_threshold("highs", Setting(), question, bound=1.0)
    assert 0.9 / 1.1 <= found.failure.eps < 0.9
