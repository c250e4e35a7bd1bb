"""The files that an audit or a check was asked to write."""

from dataclasses import dataclass
from pathlib import Path

from tolbench.audit.repair import repaired_file
from tolbench.output import solution_file
from tolbench.output.files import check_destination
from tolbench.output.reproducer import check_free

FilePath = str | Path


@dataclass(frozen=True, kw_only=True)
class Outputs:
    fix: FilePath | None = None
    html: FilePath | None = None
    completed: FilePath | None = None
    repro: FilePath | None = None

    def check(self, *inputs: object) -> None:
        """Refuse a bad destination before any work is done. `inputs` must not be overwritten."""
        for option, out, suffixes in (
            ("--fix", self.fix, repaired_file.SUFFIXES),
            ("--html", self.html, (".html", ".htm")),
            ("--completed", self.completed, solution_file.SUFFIXES),
        ):
            if out is not None:
                check_destination(option, Path(out), suffixes, inputs)
        if self.repro is not None:
            check_free(Path(self.repro))
