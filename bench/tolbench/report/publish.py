"""Copies a results folder without the solvers whose licences bar publishing."""

from pathlib import Path

from tolbench.errors import InputError
from tolbench.output.files import write_atomically
from tolbench.report.write import write_report
from tolbench.results.derived import write_derived_files, write_records
from tolbench.results.files import BUG_REPORT_FILES, CASES, FINDS, HISTORY
from tolbench.results.folder import Existing, locked, make_room
from tolbench.results.history import read_history, write_history
from tolbench.results.stored_run import StoredRun, shortfall


def publish(folder: str | Path, out: str | Path, *, overwrite: bool = False) -> Path:
    """Copy a results folder without the solvers whose licences bar publishing.

    The text of model files stays behind, since it may be private. A hunt's generated
    models are copied.

    Args:
        folder: A finished results folder.
        out: The folder for the copy.
        overwrite: Delete any run in `out` first.

    Returns:
        The path of the copy.

    Raises:
        InputError: The run is unfinished, damaged or wholly unpublishable, or `out` is taken.
        OSError: The copy cannot be written.
    """
    run = StoredRun.open(folder).public()
    target = Path(out)
    if target.resolve() == run.folder.resolve():
        raise InputError(f"{target}: the public copy needs a folder of its own")
    history = [row for row in read_history(run.folder / HISTORY) if row.publishable]
    # Read it all before anything is deleted.
    cases = sum(1 for _ in run.records())
    if missing := shortfall(run.manifest, cases):
        raise InputError(f"{run.folder} is {missing}")
    existing: Existing = "overwrite" if overwrite else "refuse"
    with locked(target):
        make_room(target, run.manifest, existing, ways_out="pass --overwrite to delete that")
        write_records(target / CASES, run.records())
        run.manifest.save(target)
        if history:
            write_history(target / HISTORY, history)
        _copy_finds(run, target)
        write_derived_files(target, run.manifest)
        write_report(target, public=True)
    return target


def _copy_finds(run: StoredRun, target: Path) -> None:
    findings = run.manifest.hunt.findings if run.manifest.hunt else []
    for finding in findings:
        place = Path(FINDS, Path(finding.folder).name)
        for name in BUG_REPORT_FILES:
            if finding.folder and (source := run.folder / place / name).is_file():
                (target / place).mkdir(parents=True, exist_ok=True)
                write_atomically(target / place / name, source.read_bytes())
