"""What a nightly run found, as its summary tells it."""

from typing import NamedTuple

from tolbench.regressions.differences import Differences


class Night(NamedTuple):
    changes: Differences
    accepted: bool
    recorded: list[str]
    reproducers: dict[str, str]
    history_missing: bool
