"""Loads a suite file and fills in what each of its blocks leaves unsaid."""

import tomllib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from tolbench.errors import InputError, known_name, unknown_name
from tolbench.exact.rationals import tidy
from tolbench.inputs.text import read_text
from tolbench.iterables import distinct
from tolbench.partition.split import Split
from tolbench.partition.targets import spot
from tolbench.results.seeds import seeded_name
from tolbench.sweep.checked import CHECKED
from tolbench.sweep.model_cases import ModelCase, collect_models
from tolbench.sweep.schema import (
    DELTA_KEYS,
    EPS_KEYS,
    UNION_TAGS,
    BlockTable,
    Ladder,
    SettingTable,
    SuiteTable,
)
from tolbench_solvers import SETTINGS, Setting

BUILT_IN = Path(__file__).parent.parent / "suites"
SIZE_LIMIT = 4_000_000

Gaps = tuple[float, float | None]
"""ε, and δ if the formulation is `band`."""

_DEFAULTS = BlockTable.model_validate(
    {
        "settings": ["default"],
        "formulations": ["gap", "band"],
        "encodings": ["hull"],
        "probes": ["pinned", "pulled"],
        "targets": ["at"],
        "domains": [{"lower": -1000, "at": 0, "upper": 1000}],
        "eps_over_tau": {"from": 1e-3, "to": 1e7, "per_decade": 2},
        "delta_over_eps": [0.1],
    }
)
_PARTITION_KEYS = frozenset(BlockTable.model_fields) - {"settings", "models", "seeds"}


class Axis(NamedTuple):
    """Values of ε or δ, under the suite key that says what they are multiples of."""

    key: str
    multiples: Sequence[float] | Ladder

    def values(self, tau: float, eps: float = 0.0) -> Iterable[float]:
        multiples = self.multiples
        given = multiples.rungs() if isinstance(multiples, Ladder) else multiples
        if "_over_" in self.key:
            unit = tau if self.key.endswith("_tau") else eps
            given = (tidy(multiple * unit) for multiple in given)
        return given if isinstance(multiples, Ladder) else distinct(given)


@dataclass(frozen=True)
class Block:
    """One cross product. It has no formulations when it only lists model files."""

    settings: tuple[str, ...]
    formulations: tuple[str, ...]
    encodings: tuple[str, ...]
    probes: tuple[str, ...]
    targets: tuple[str, ...]
    splits: tuple[Split, ...]
    eps: Axis
    delta: Axis
    models: tuple[ModelCase, ...]

    def gaps(self, formulation: str, tau: float) -> Iterator[Gaps]:
        for eps in self.eps.values(tau):
            if formulation == "band":
                for delta in self.delta.values(tau, eps):
                    yield eps, delta
            else:
                yield eps, None

    def combinations(self) -> int:
        """How many cases one solver gets before any is skipped, without listing them."""
        points = sum(self._rung_count(split) * self._lure_count(split) for split in self.splits)
        shapes = len(self.encodings) * len(self.probes)
        return len(self.settings) * (points * shapes + len(self.models))

    def _rung_count(self, split: Split) -> int:
        """Over all formulations. An integer x has only its step in each."""
        if split.integer:
            return len(self.formulations)
        deltas = sum(len(self.delta.multiples) if f == "band" else 1 for f in self.formulations)
        return deltas * len(self.eps.multiples)

    def _lure_count(self, split: Split) -> int:
        """Over all breakpoints and targets. A target without lures counts once, as a skip."""
        targets = product(split.breakpoints, self.targets)
        return sum(max(1, len(spot(split, at, name).lures)) for at, name in targets)


@dataclass(frozen=True)
class Suite:
    name: str
    solvers: tuple[str, ...]
    settings: dict[str, Setting]
    blocks: tuple[Block, ...]
    written: dict[str, Any]
    """The file's own keys, for run.json."""
    notes: tuple[str, ...] = ()
    """On how it and its model files were read."""

    @property
    def models(self) -> tuple[ModelCase, ...]:
        return distinct(model for block in self.blocks for model in block.models)


def built_in_suites() -> list[str]:
    return sorted(path.stem for path in BUILT_IN.glob("*.toml"))


def load_suite(source: str | Path) -> Suite:
    """The built-in suite of that name, or the TOML file at that path."""
    path = Path(source)
    if isinstance(source, str) and source.lower() in built_in_suites():
        path = BUILT_IN / f"{source.lower()}.toml"
    elif not path.exists() and not path.suffix and len(path.parts) == 1:
        raise InputError(unknown_name("suite", str(source), built_in_suites()))
    notes: list[str] = []
    text = read_text(path, SIZE_LIMIT, notes)
    try:
        if not (keys := tomllib.loads(text)):
            raise InputError("the suite is empty; give it a key, or name a built-in suite")
        suite = _resolve(SuiteTable.model_validate(keys), path)
        for model in suite.models:
            notes += model.notes
        return replace(suite, notes=tuple(notes))
    except ValidationError as error:
        raise InputError(f"{path}: {_first_problem(error)}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None


def _first_problem(error: ValidationError) -> str:
    problem = error.errors()[0]
    place = _place(problem["loc"])
    if problem["type"] == "value_error":
        message = str(problem["ctx"]["error"])
    elif problem["type"] == "missing":
        message = "is required"
    else:
        message = f"{problem['msg'].removeprefix('Input ')}, not {problem['input']!r:.60}"
    return f"{place}: {message}" if place else message


def _place(location: Iterable[int | str]) -> str:
    """A path such as `blocks[2].eps`, which counts from 1 and leaves out pydantic's own steps."""
    place = ""
    for step in location:
        if isinstance(step, int):
            place += f"[{step + 1}]"
        elif step not in (*UNION_TAGS, "[key]"):
            place += f".{step}"
    return place.lstrip(".")


def _resolve(top: SuiteTable, path: Path) -> Suite:
    tables: list[BlockTable] = list(top.blocks or [top])
    if top.blocks and top.models:
        tables.append(BlockTable(models=top.models))
    catalogue = _setting_catalogue([top, *tables])
    blocks = tuple(_block(table, top, catalogue, path.parent) for table in tables)
    used = distinct(name for block in blocks for name in block.settings)
    return Suite(
        name=top.name or path.stem,
        solvers=distinct(top.solvers or ()),
        settings={name: catalogue[name.lower()] for name in used},
        blocks=blocks,
        written=top.model_dump(by_alias=True, exclude_unset=True),
    )


def _setting_catalogue(tables: Iterable[BlockTable]) -> dict[str, Setting]:
    """The built-in settings and those that the file defines, by their names in lower case."""
    catalogue = dict(SETTINGS)
    for table in tables:
        for entry in table.settings or ():
            if isinstance(entry, SettingTable):
                _register(catalogue, Setting(**entry.model_dump()))
    # A suite that was written before this setting existed may have its own of the same name.
    catalogue.setdefault(CHECKED.name, CHECKED)
    return catalogue


def _register(catalogue: dict[str, Setting], setting: Setting) -> None:
    if catalogue.setdefault(setting.name.lower(), setting) != setting:
        raise InputError(f"settings: the name {setting.name!r} is already taken")


def _block(table: BlockTable, top: BlockTable, catalogue: dict[str, Setting], base: Path) -> Block:
    def inherited(*keys: str) -> tuple[str, Any]:
        """The first of `keys` that the block, the top of the file or the defaults give."""
        for source, key in product((table, top, _DEFAULTS), keys):
            if (value := getattr(source, key)) is not None:
                return key, value
        raise KeyError(keys)

    def entries(key: str) -> Any:
        _, value = inherited(key)
        return value

    seeds = table.seeds or top.seeds or ()
    models_only = table.models and _PARTITION_KEYS.isdisjoint(table.model_fields_set)
    return Block(
        settings=_setting_names(entries("settings"), seeds, catalogue),
        formulations=() if models_only else distinct(entries("formulations")),
        encodings=distinct(entries("encodings")),
        probes=distinct(entries("probes")),
        targets=distinct(entries("targets")),
        splits=distinct(domain.split() for domain in entries("domains")),
        eps=Axis(*inherited(*EPS_KEYS)),
        delta=Axis(*inherited(*DELTA_KEYS)),
        models=collect_models(table.models or (), base),
    )


def _setting_names(
    entries: Iterable[str | SettingTable], seeds: Iterable[int], catalogue: dict[str, Setting]
) -> tuple[str, ...]:
    """A block's settings, and then a repeat of each for each seed, which joins the catalogue."""
    names = []
    for entry in entries:
        name = entry if isinstance(entry, str) else entry.name
        try:
            names.append(catalogue[known_name("setting", name, catalogue)].name)
        except InputError as error:
            raise InputError(f"settings: {error}") from None
    for name, seed in product(distinct(names), seeds):
        repeat = replace(catalogue[name.lower()], name=seeded_name(name, seed), seed=seed)
        _register(catalogue, repeat)
        names.append(repeat.name)
    return distinct(names)
