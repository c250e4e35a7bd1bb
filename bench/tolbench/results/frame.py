"""Cases as a compact DataFrame, for the report and `compare`."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from tolbench.errors import InputError
from tolbench.iterables import chunked
from tolbench.partition.probes import surroundings_in
from tolbench.results.record import COLUMNS, NUMBER_COLUMNS, Record
from tolbench.verdicts import FAILED, WRONG

SPLIT = ["lower", "at", "upper", "breakpoints", "equal", "integer"]
GROUP = ["solver", "setting", "formulation", "encoding", *SPLIT, "surroundings"]
_CHUNK = 20_000


def load_frame(records: Iterator[Record], source: object) -> pd.DataFrame:
    """The CSV's columns, `failed`, `wrong`, and a column for most properties of `Record`."""
    parts: dict[str, list[Any]] = {name: [_column(name, ())] for name in COLUMNS}
    for chunk in chunked(records, _CHUNK):
        for name, values in zip(COLUMNS, zip(*chunk, strict=True), strict=True):
            parts[name].append(_column(name, values))
    frame = pd.DataFrame({name: _joined(parts.pop(name)) for name in COLUMNS}, copy=False)
    if not frame["case_id"].is_unique:
        twice = frame["case_id"][frame["case_id"].duplicated()].iloc[0]
        raise InputError(f"{source}: the case {twice} appears more than once")
    _add_derived_columns(frame)
    return frame


def _add_derived_columns(frame: pd.DataFrame) -> None:
    frame["failed"] = frame["verdict"].isin(FAILED)
    frame["wrong"] = frame["verdict"].isin(WRONG)
    frame["in_strip"] = (frame["expected"] == "") & (frame["model"] == "")
    frame["tests_delta"] = (frame["formulation"] == "band") & (frame["target"] != frame["at"])
    gapped = frame["formulation"].isin(["gap", "band"])
    frame["tests_eps"] = gapped & ~frame["in_strip"] & ~frame["tests_delta"]
    probes = frame["probe"].cat
    surroundings = np.array([surroundings_in(name) for name in probes.categories], dtype=object)
    frame["surroundings"] = pd.Categorical(surroundings[probes.codes])
    frame["margin"] = frame["delta"].where(frame["tests_delta"], frame["eps"])


def margin_over_tau(frame: pd.DataFrame) -> "pd.Series[float]":
    """Each case's gap as a multiple of τ. A model file has no gap, and counts as the widest."""
    return (frame["margin"] / frame["feas_tol"]).fillna(float("inf"))


def records_of(frame: pd.DataFrame) -> list[Record]:
    rows = frame[list(COLUMNS)].itertuples(index=False)
    return [Record._make(None if pd.isna(cell) else cell for cell in row) for row in rows]


def row_hashes(frame: pd.DataFrame) -> "pd.Series[int]":
    return pd.util.hash_pandas_object(frame, index=False)


def _column(name: str, values: Sequence[Any]) -> Any:
    if name in NUMBER_COLUMNS:
        return np.array(values, dtype=float)
    texts = np.array(values, dtype=object)
    if name == "case_id":
        return texts
    codes, categories = pd.factorize(texts)
    return pd.Categorical.from_codes(codes, pd.Index(categories, dtype=object))


def _joined(parts: list[Any]) -> Any:
    categorical = isinstance(parts[0], pd.Categorical)
    return union_categoricals(parts) if categorical else np.concatenate(parts)
