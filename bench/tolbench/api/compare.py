"""`compare_runs`: what changed between two runs."""

from dataclasses import dataclass
from pathlib import Path

from tolbench.explain.comparison import problems
from tolbench.results.compare import Differences, differences


@dataclass(frozen=True)
class Comparison(Differences):
    """Two runs, case by case. docs/python.md lists the fields."""

    @property
    def problems(self) -> list[str]:
        """Why this counts as a regression; empty if it does not."""
        return problems(self)


def compare_runs(old: str | Path, new: str | Path, *, strict: bool = False) -> Comparison:
    """Join two runs by case id, and find what changed.

    Args:
        old: A results folder or a cases.csv file.
        new: The same, for the later run.
        strict: Count every new failure, and any lost coverage, as a regression.

    Returns:
        The changes; `regressed` says whether they should fail a CI job.

    Raises:
        InputError: A run is missing or damaged.
    """
    return Comparison(**vars(differences(Path(old), Path(new), strict)))
