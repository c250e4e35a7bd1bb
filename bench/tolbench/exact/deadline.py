"""Time limits inside exact computations."""

from time import monotonic


class OutOfTime(Exception):
    """The question was not decided in the time allowed."""


def seconds_until(deadline: float) -> float:
    """Raises `OutOfTime` if there are none."""
    if (left := deadline - monotonic()) <= 0:
        raise OutOfTime
    return left
