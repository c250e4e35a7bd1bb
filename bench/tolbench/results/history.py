"""history.csv: each nightly run's thresholds, by date and solver version."""

import io
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import median

from pydantic import AwareDatetime, BaseModel, FiniteFloat, ValidationError

from tolbench.exact.rationals import tidy
from tolbench.inputs.table import open_table
from tolbench.inputs.text import read_text
from tolbench.output.csv_text import csv_text, restore
from tolbench.output.files import write_atomically
from tolbench.results.manifest import Manifest
from tolbench.results.thresholds import Threshold

_SIZE_LIMIT = 64_000_000


class HistoryRow(BaseModel):
    """The largest failing ε/τ of `gap`: its maximum and median over the domains (0 for none)."""

    date: AwareDatetime
    suite: str
    solver: str
    solver_version: str
    publishable: bool
    setting: str
    encoding: str
    largest_failing_eps_over_tau: FiniteFloat
    median_failing_eps_over_tau: FiniteFloat
    failures_above_bound: int


def read_history(path: Path) -> list[HistoryRow]:
    if not path.exists():
        return []
    lines = io.StringIO(read_text(path, _SIZE_LIMIT))
    with open_table(path, lines, list(HistoryRow.model_fields)) as (names, rows):
        return [_parse(names, row) for row in rows]


def _parse(names: Sequence[str], row: Sequence[str]) -> HistoryRow:
    cells = {}
    for name, cell in zip(names, row, strict=False):
        text = restore(cell.strip())
        if name.endswith("_tau"):
            # A spreadsheet may have saved these ratios with decimal commas.
            text = text.replace(",", ".")
        cells[name] = text
    try:
        return HistoryRow.model_validate(cells)
    except ValidationError as error:
        problem = error.errors()[0]
        raise ValueError(f"{problem['loc'][0]}: {problem['msg']}") from None


def write_history(path: Path, rows: Iterable[HistoryRow]) -> None:
    cells = [tuple(row.model_dump(mode="json").values()) for row in rows]
    write_atomically(path, csv_text([tuple(HistoryRow.model_fields), *cells]))


def history_rows(manifest: Manifest, thresholds: Iterable[Threshold]) -> list[HistoryRow]:
    groups = defaultdict(list)
    for threshold in thresholds:
        if threshold.formulation == "gap" and not threshold.integer and not threshold.surroundings:
            groups[threshold.solver, threshold.setting, threshold.encoding].append(threshold)
    rows = []
    for (solver, setting, encoding), members in groups.items():
        ratios = [tidy((t.largest_failing or 0.0) / t.feas_tol, 12) for t in members]
        cells = {
            "date": manifest.started,
            "suite": manifest.name,
            "solver": solver,
            "solver_version": manifest.solvers[solver].version,
            "publishable": manifest.solvers[solver].publishable,
            "setting": setting,
            "encoding": encoding,
            "largest_failing_eps_over_tau": max(ratios),
            "median_failing_eps_over_tau": median(ratios),
            "failures_above_bound": sum(t.failures_above_bound for t in members),
        }
        rows.append(HistoryRow.model_validate(cells))
    return rows
