"""history.csv: each nightly run's thresholds, by date and solver version."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from statistics import median

from pydantic import AwareDatetime, BaseModel, ValidationError

from tolbench.analysis.thresholds import Threshold
from tolbench.errors import InputError
from tolbench.exact import tidy
from tolbench.store.files import write_atomically
from tolbench.store.manifest import Manifest
from tolbench.store.record import csv_text, restore
from tolbench.textfile import read_text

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
    largest_failing_eps_over_tau: float
    median_failing_eps_over_tau: float
    failures_above_bound: int


def read_history(path: Path) -> list[HistoryRow]:
    if not path.exists():
        return []
    text = read_text(path, _SIZE_LIMIT)
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    reader = csv.DictReader(io.StringIO(text), delimiter=delimiter, restval="")
    rows = []
    try:
        for cells in reader:
            plain = {name.strip().lower(): restore(cell) for name, cell in cells.items() if name}
            numbers = {k: v.replace(",", ".") for k, v in plain.items() if k.endswith("_tau")}
            rows.append(HistoryRow.model_validate(plain | numbers))
    except ValidationError as error:
        problem = error.errors()[0]
        place = f"{path}, line {reader.line_num}"
        raise InputError(f"{place}: {problem['loc'][0]}: {problem['msg']}") from None
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}") from None
    return rows


def write_history(path: Path, rows: Iterable[HistoryRow]) -> None:
    cells = [tuple(row.model_dump(mode="json").values()) for row in rows]
    write_atomically(path, csv_text([tuple(HistoryRow.model_fields), *cells]))


def history_rows(manifest: Manifest, thresholds: Iterable[Threshold]) -> list[HistoryRow]:
    groups = defaultdict(list)
    for threshold in thresholds:
        if threshold.formulation == "gap":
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
