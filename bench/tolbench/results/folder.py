"""Taking a folder for a run without harming what is in it."""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal, get_args

from filelock import FileLock, Timeout

from tolbench.errors import InputError, unknown_name
from tolbench.results.files import (
    ARCHIVE,
    BUG_REPORT_FILES,
    FINDS,
    LOCK,
    MANIFEST,
    MODELS,
    OURS,
    PLOT_NAMES,
    PLOTS,
)
from tolbench.results.manifest import Manifest, load_manifest

Existing = Literal["refuse", "archive", "overwrite"]
_ARCHIVED = re.compile(r"(\d{4}-\d\d-\d\dT\d{6}Z)(?:-(\d+))?")
_FIND_NAME = re.compile(r"[^/]+-\d+")
_MODEL_COPY = re.compile(r"[0-9a-f]{16}\.txt")
_WAYS_OUT = "pass --archive to move that aside or --overwrite to delete it"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Create `folder` and keep other runs out of it. The lock dies with the process."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder")
    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / LOCK, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(f"another run is writing to {folder}") from None
    try:
        yield
    finally:
        lock.release()


def previous_run(folder: Path) -> Manifest | None:
    try:
        return load_manifest(folder)
    except InputError:
        return None


def check_room(folder: Path, new: Manifest, existing: Existing, ways_out: str = _WAYS_OUT) -> None:
    """Raise if `folder` holds results that `existing` does not allow us to move or delete."""
    choices = get_args(Existing)
    if existing not in choices:
        raise InputError(unknown_name("way to treat existing results", existing, choices))
    if existing == "refuse" and (present := _our_files(folder)):
        held = _describe(previous_run(folder), new, present)
        raise InputError(f"{folder} holds {held}. Choose another folder, or {ways_out}")


def make_room(
    folder: Path, new: Manifest, existing: Existing, ways_out: str = _WAYS_OUT
) -> Path | None:
    """Clear our files out of `folder` as `existing` allows; return where they were archived."""
    check_room(folder, new, existing, ways_out)
    present = _our_files(folder)
    if not present:
        return None
    if existing == "overwrite":
        for path in present:
            _delete(path)
        return None
    archive_folder = _unused_archive_folder(folder)
    archive_folder.mkdir(parents=True)
    for path in present:
        path.rename(archive_folder / path.name)
    return archive_folder


def _delete(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink()


def _unused_archive_folder(folder: Path) -> Path:
    """It is named for the time at which the run started, with a number if that name is taken."""
    old = previous_run(folder)
    stamp = re.sub(r"[^0-9TZ-]", "", old.started) if old else "unknown"
    path = folder / ARCHIVE / stamp
    number = 1
    while path.exists():
        number += 1
        path = folder / ARCHIVE / f"{stamp}-{number}"
    return path


def check_keep(keep: int | None) -> None:
    if keep is not None and keep < 0:
        raise InputError(f"keep must be 0 or more archived runs, not {keep}")


def prune_archive(folder: Path, keep: int | None) -> None:
    """Delete all but the latest `keep` archived runs. One that holds anything else is left."""
    archive = folder / ARCHIVE
    if keep is None or not archive.is_dir():
        return
    runs = []
    for path in archive.iterdir():
        named = _ARCHIVED.fullmatch(path.name)
        if named and not path.is_symlink() and previous_run(path) and _holds_only_ours(path):
            stamp, number = named.groups(default="1")
            runs.append((stamp, int(number), path))
    for *_, path in sorted(runs, reverse=True)[keep:]:
        shutil.rmtree(path)


def _holds_only_ours(run: Path) -> bool:
    plots = (run / PLOTS).iterdir() if (run / PLOTS).is_dir() else ()
    ours = {*_our_files(run), run / LOCK}
    return ours.issuperset(run.iterdir()) and all(p.stem in PLOT_NAMES for p in plots)


def _our_files(folder: Path) -> list[Path]:
    present = [folder / name for name in OURS if (folder / name).exists()]
    return [path for path in present if _is_ours(path)]


def _is_ours(path: Path) -> bool:
    if path.name == MODELS:
        return _holds_only_copies(path)
    return path.name != FINDS or _holds_only_bug_reports(path)


def check_no_other_finds(folder: Path) -> None:
    finds = folder / FINDS
    if finds.exists() and not _holds_only_bug_reports(finds):
        raise InputError(
            f"{finds} holds files that no hunt wrote; move them, or choose another folder"
        )


def _holds_only_bug_reports(finds: Path) -> bool:
    """A user may have a folder of this name, or may have added notes to a report."""
    return finds.is_dir() and all(map(is_bug_report, finds.iterdir()))


def is_bug_report(folder: Path) -> bool:
    """Whether it is a hunt's report on one find, with nothing added."""
    if folder.is_symlink() or not folder.is_dir() or not _FIND_NAME.fullmatch(folder.name):
        return False
    return all(path.name in BUG_REPORT_FILES for path in folder.iterdir())


def _holds_only_copies(models: Path) -> bool:
    """A user may keep their own models in a folder of this name."""
    return models.is_dir() and all(_MODEL_COPY.fullmatch(path.name) for path in models.iterdir())


def _describe(old: Manifest | None, new: Manifest, present: list[Path]) -> str:
    if old is None:
        return f"{present[-1].name}, without a readable {MANIFEST}"
    run = "a run" if old.complete else "an unfinished run"
    for name, entry in old.solvers.items():
        if name in new.solvers and new.solvers[name].version != entry.version:
            return f"{run} on {name} {entry.version}, but {new.solvers[name].version} is installed"
    if set(old.solvers) != set(new.solvers):
        return f"{run} on other solvers ({', '.join(old.solvers)})"
    if old.tolbench_version != new.tolbench_version:
        return f"{run} by tolbench {old.tolbench_version}"
    if old.suite == new.suite and old.name == new.name:
        return f"{run} of {old.name!r}"
    return f"{run} of a different suite ({old.name!r})"
