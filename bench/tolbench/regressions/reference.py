"""The nightly reference: every case's verdict on one solver, in a few kilobytes.

Case ids do not compress, so a case is found by its ladder and its rung, and a verdict is a letter.
"""

import lzma
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from pydantic import BaseModel

from tolbench.errors import InputError
from tolbench.output.files import write_atomically
from tolbench.regressions.differences import Changes, Differences, frame_differences
from tolbench.results.frame import SPLIT
from tolbench.results.manifest import Manifest
from tolbench.verdicts import FAILED, WRONG, Verdict

_LETTERS = {
    Verdict.CORRECT: ".",
    Verdict.AMBIGUOUS: "a",
    Verdict.MISCLASSIFIED: "m",
    Verdict.SUBOPTIMAL: "s",
    Verdict.FALSE_FEASIBLE: "f",
    Verdict.FALSE_INFEASIBLE: "i",
    Verdict.SOLVER_ERROR: "e",
    Verdict.TIMEOUT: "t",
    Verdict.CRASH: "c",
    Verdict.UNDECIDED: "u",
}
_VERDICTS = {letter: verdict for verdict, letter in _LETTERS.items()}
_LADDER = ["setting", "formulation", "encoding", "probe", *SPLIT, "target_name", "lure"]
SUFFIX = ".json.xz"
_SIZE_LIMIT = 500_000_000
Place = tuple[str, str]
"""A ladder, and a rung of it."""


class Reference(NamedTuple):
    version: str
    verdicts: dict[Place, Verdict]


class _Stored(BaseModel):
    """Each ladder has the place of its list of rungs in `rungs`, and a letter for each rung."""

    format_version: int = 1
    version: str
    rungs: list[list[str]]
    ladders: dict[str, tuple[int, str]]


def reference_path(folder: Path, suite: str, solver: str) -> Path:
    return folder / re.sub(r"[^\w-]", "_", suite) / f"{solver}{SUFFIX}"


def check_shared(folder: Path) -> None:
    """A mistyped folder would otherwise pass for a first night, on every fresh checkout."""
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder of references")
    if any(folder.iterdir()) and not any(folder.glob(f"*/*{SUFFIX}")):
        raise InputError(f"{folder} holds no references; they lie in it as SUITE/SOLVER{SUFFIX}")


def places(rows: pd.DataFrame, manifest: Manifest) -> Iterator[Place]:
    columns = [rows[name].tolist() for name in ("model", "eps", "delta", *_LADDER)]
    for model, eps, delta, *ladder in zip(*columns, strict=True):
        if model:
            # A model file's only rung is its digest, so an edited file is a new case.
            setting = ladder[0]
            yield f"{setting}|{model}", manifest.models.get(model, "")
        else:
            rung = f"{eps!r}/{delta!r}".removesuffix("/nan")
            yield "|".join(map(str, ladder)), rung


def reference_of(frame: pd.DataFrame, manifest: Manifest, solver: str) -> Reference:
    rows = frame[frame["solver"] == solver]
    verdicts = dict(zip(places(rows, manifest), map(Verdict, rows["verdict"]), strict=True))
    return Reference(manifest.solvers[solver].version, verdicts)


def write_reference(path: Path, reference: Reference) -> None:
    by_ladder: dict[str, dict[str, str]] = defaultdict(dict)
    for (ladder, rung), verdict in reference.verdicts.items():
        by_ladder[ladder][rung] = _LETTERS[verdict]
    # Many ladders have the same rungs, so each list of rungs is stored once.
    rungs: dict[tuple[str, ...], int] = {}
    ladders = {}
    for ladder, letter_by_rung in sorted(by_ladder.items()):
        position = rungs.setdefault(tuple(letter_by_rung), len(rungs))
        ladders[ladder] = (position, "".join(letter_by_rung.values()))
    stored = _Stored(version=reference.version, rungs=list(map(list, rungs)), ladders=ladders)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, lzma.compress(stored.model_dump_json().encode()))


def read_reference(path: Path) -> Reference:
    try:
        with lzma.open(path) as file:
            stored = _Stored.model_validate_json(file.read(_SIZE_LIMIT))
        if stored.format_version != 1:
            raise ValueError
        verdicts = {}
        for ladder, (position, letters) in stored.ladders.items():
            for rung, letter in zip(stored.rungs[position], letters, strict=True):
                verdicts[ladder, rung] = _VERDICTS[letter]
    except (lzma.LZMAError, EOFError, ValueError, LookupError):
        problem = "is damaged or of a later format; restore it, or replace it with --accept"
        raise InputError(f"the reference {path} {problem}") from None
    return Reference(stored.version, verdicts)


def against_references(
    frame: pd.DataFrame, manifest: Manifest, references: dict[str, Reference]
) -> Differences:
    """The old side of each case is its new row with the reference's verdict."""
    old = pd.Series(None, frame.index, dtype=object)
    missing = {}
    vanished = []
    for solver, reference in references.items():
        rows = frame[frame["solver"] == solver]
        found = [reference.verdicts.get(place) for place in places(rows, manifest)]
        old[rows.index] = [None if verdict is None else verdict.value for verdict in found]
        shared = len(found) - found.count(None)
        missing[solver] = len(reference.verdicts) - shared
        if reference.verdicts and not shared:
            vanished.append(solver)
    version_by_solver = {solver: reference.version for solver, reference in references.items()}
    versions = frame["solver"].astype(object).map(version_by_solver)
    before = frame.assign(
        verdict=old, solver_version=versions, failed=old.isin(FAILED), wrong=old.isin(WRONG)
    )
    changes = frame_differences(
        before[old.notna()].reset_index(drop=True), frame, manifest.tolerances_for, strict=False
    )
    return replace(
        changes,
        # The reference does not keep how a case failed.
        fixed=Changes(changes.fixed.cases, []),
        has_old_answers=False,
        lost=dict(Counter(changes.lost) + Counter(missing)),
        vanished=vanished,
    )
