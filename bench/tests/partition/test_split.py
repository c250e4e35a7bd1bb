import pytest

from tolbench.advice.wording.sentences import interval_lines
from tolbench.partition.split import Split


@pytest.mark.parametrize(
    ("split", "intervals"),
    [
        ((0, [0], 9, "own", False), "y1: x = 0, y2: 0 < x <= 9"),
        ((0, [9], 9, "above", False), "y1: 0 <= x < 9, y2: x = 9"),
        ((0, [2, 5], 9, "below", False), "y1: 0 <= x <= 2, y2: 2 < x <= 5, y3: 5 < x <= 9"),
        ((0, [0, 5], 9, "above", False), "y1: 0 <= x < 5, y2: 5 <= x <= 9"),
        ((0.5, [3, 4], 9.5, "own", True), "y1: 1 <= x <= 2, y2: x = 3, y3: x = 4, y4: 5 <= x <= 9"),
        ((0, [2.5], 9, "own", True), "y1: 0 <= x <= 2, y2: 3 <= x <= 9"),
    ],
)
def test_the_intervals_of_a_split(split, intervals):
    assert ", ".join(interval_lines(Split(*split).validated())) == intervals
