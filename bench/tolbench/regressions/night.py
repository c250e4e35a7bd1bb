"""What a nightly run found, as its summary tells it."""

from typing import NamedTuple

from tolbench.regressions.differences import Differences
from tolbench.regressions.exports import Export
from tolbench.regressions.hunt_finds import NightFind, Standing
from tolbench.results.record import Record


class Night(NamedTuple):
    changes: Differences
    finds: list[NightFind]
    exports: dict[str, Export]
    """By case id, one for each distinct regression."""
    accepted: bool
    recorded: list[str]
    history_missing: bool
    failures_on_new_models: list[Record]
    """Those on model files that are new or edited, so that there is no old verdict to compare."""

    def finds_that_are(self, standing: Standing) -> list[NightFind]:
        return [find for find in self.finds if find.standing is standing]

    @property
    def has_a_regression(self) -> bool:
        return self.changes.regressed or bool(self.finds_that_are(Standing.REGRESSION))
