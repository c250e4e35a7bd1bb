from tolbench.hunting.splits.candidates import Candidate
from tolbench.hunting.splits.shrinking import shrink


def test_shrinking_keeps_what_the_failure_needs():
    start = Candidate("tight", "hull", "hidden", 4371.0, 12.3, 8760.0, 3.47e-4, None, "above", 1)
    small = shrink(start, lambda c: c.at > 4000 and c.probe == "hidden" and c.eps > 2e-4)
    assert small == Candidate(
        "default", "hull", "hidden", 4400.0, 10.0, 1000.0, 3e-4, None, "at", 1
    )
