"""`compare_runs`: what changed between two runs."""

from dataclasses import dataclass, replace
from pathlib import Path

from tolbench.errors import InputError
from tolbench.printing import printable
from tolbench.regressions.differences import Differences, frame_differences
from tolbench.regressions.runs import as_later_releases, cases_of_solver, load_run
from tolbench.regressions.wording.sections import problems
from tolbench.runtime.releases import family


@printable
@dataclass(frozen=True)
class Comparison(Differences):
    """Two runs, case by case. docs/python.md lists the fields."""

    @property
    def problems(self) -> list[str]:
        """Why this counts as a regression; empty if it does not."""
        return problems(self)


def compare_runs(
    old: str | Path,
    new: str | Path,
    *,
    strict: bool = False,
    releases: tuple[str, str] | None = None,
) -> Comparison:
    """Join two runs by case id, and find what changed.

    Args:
        old: A results folder or a cases.csv file.
        new: The same, for the later run.
        strict: Count every new failure, and any lost coverage, as a regression.
        releases: Compare only the first solver in `old` with the second in `new`, such as
            ("highs@1.14.0", "highs"). The two may be the same folder.

    Returns:
        The changes; `regressed` says whether they should fail a CI job.

    Raises:
        InputError: A run is missing or damaged.
    """
    if releases and len({family(name.strip().lower()) for name in releases}) > 1:
        raise InputError(f"{releases[0]} and {releases[1]} are not releases of one solver")
    old_run = load_run(Path(old))
    new_run = load_run(Path(new))
    before = old_run.cases
    after = new_run.cases
    if releases:
        before = cases_of_solver(before, releases[0], Path(old))
        after = cases_of_solver(after, releases[1], Path(new))
    before = as_later_releases(before, after)
    found = frame_differences(before, after, new_run.tolerances_for, strict=strict)
    found = replace(found, old_shortfall=old_run.shortfall, new_shortfall=new_run.shortfall)
    return Comparison(**vars(found))
