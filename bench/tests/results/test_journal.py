from tolbench.results.journal import Journal, Solved


def test_the_journal_recovers_from_a_stop_at_any_byte(tmp_path):
    solved = [Solved(number, "s", b"row %d\n" % number * 3, 3, {}) for number in (1, 0, 2)]

    def finish():
        with Journal(tmp_path) as journal:
            kept = journal.cases
            for batch in solved:
                if batch.number not in journal:
                    journal.append(batch)
            unsorted = (tmp_path / "cases.csv").read_bytes()
            journal.put_in_order()
        return kept, unsorted

    _, cases = finish()
    log = (tmp_path / ".journal").read_bytes()
    final = (tmp_path / "cases.csv").read_bytes()
    assert finish()[0] == 9, "a stop just after sorting loses nothing"
    cuts = [(cases[:n], log) for n in range(0, len(cases), 5)]
    for cut_cases, cut_log in cuts + [(cases, log[:n]) for n in range(0, len(log), 3)]:
        (tmp_path / "cases.csv").write_bytes(cut_cases)
        (tmp_path / ".journal").write_bytes(cut_log)
        finish()
        assert (tmp_path / "cases.csv").read_bytes() == final
