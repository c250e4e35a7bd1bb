"""The keys of a suite file and the values that each may take."""

from collections.abc import Collection, Iterator
from math import floor, isfinite, log10
from typing import Annotated, Any, Self
from unicodedata import category

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    model_validator,
)

from tolbench.errors import known_name, unknown_name
from tolbench.exact.rationals import tidy
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.intervals import FORMULATIONS
from tolbench.partition.probes import known_probe
from tolbench.partition.split import EQUALS, Equal, Split
from tolbench.partition.targets import TARGETS
from tolbench.runtime.discovery import known_solvers
from tolbench_solvers import solver_names

EPS_KEYS = ("eps_over_tau", "eps")
DELTA_KEYS = ("delta_over_tau", "delta_over_eps", "delta")
UNION_TAGS = ("<list>", "<table>", "<name>", "<number>")

Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]


def _in_range(value: float) -> float:
    if not 1e-100 <= value <= 1e100:
        raise ValueError("must be between 1e-100 and 1e100")
    return value


Width = Annotated[Positive, AfterValidator(_in_range)]


def _as_list(value: Any) -> Any:
    if value == []:
        raise ValueError("is empty; list at least one value, or leave the key out")
    return value if isinstance(value, list) else [value]


def _one_of(what: str, known: Collection[str]) -> AfterValidator:
    return AfterValidator(lambda name: known_name(what, name, known))


def _printable(name: str) -> str:
    if not name.strip() or any(category(letter) in ("Cc", "Zl", "Zp") for letter in name):
        raise ValueError("must be one line of printable text")
    return name.strip()


_Listed = BeforeValidator(_as_list)
_SolverName = Annotated[str, AfterValidator(lambda name: known_solvers([name.strip()])[0])]
_AdapterName = Annotated[
    str, AfterValidator(lambda name: known_name("solver", name, solver_names()))
]
_Formulation = Annotated[str, _one_of("formulation", FORMULATIONS)]
_Encoding = Annotated[str, _one_of("encoding", ENCODINGS)]
_Probe = Annotated[str, AfterValidator(known_probe)]
_Target = Annotated[str, _one_of("target", TARGETS)]
_Seed = Annotated[int, Field(ge=0, le=2_000_000_000)]
_Label = Annotated[str, Field(max_length=80), AfterValidator(_printable)]


class Table(BaseModel):
    """A TOML table whose keys may be in any letter case."""

    model_config = ConfigDict(strict=True, extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        if not isinstance(data, dict):
            raise ValueError(f"must be a table, with keys from {', '.join(keys)}")
        folded = {}
        for key, value in data.items():
            if key.lower() not in keys:
                raise ValueError(unknown_name("key", key, keys))
            if key.lower() in folded:
                raise ValueError(f"the key {key.lower()!r} is given twice")
            folded[key.lower()] = value
        return folded


class Ladder(Table):
    """Values spaced evenly on a log scale."""

    start: Width = Field(alias="from")
    to: Width
    per_decade: Annotated[float, Field(gt=0, le=1e6)] = 2

    @model_validator(mode="after")
    def _ascends(self) -> Self:
        if self.start > self.to:
            raise ValueError(f"from ({self.start:g}) is above to ({self.to:g})")
        return self

    def __len__(self) -> int:
        steps = log10(self.to / self.start) * self.per_decade
        # The small allowance keeps `to` as a rung when rounding leaves `steps` just short of it.
        return floor(steps + 1e-6) + 1

    def rungs(self) -> Iterator[float]:
        # Twelve digits hide the differences between platforms' `pow`, which would change case ids.
        return (tidy(self.start * 10 ** (i / self.per_decade), 12) for i in range(len(self)))


Widths = Annotated[
    Annotated[list[Width], _Listed, Tag("<list>")] | Annotated[Ladder, Tag("<table>")],
    Discriminator(lambda value: "<table>" if isinstance(value, dict | Ladder) else "<list>"),
]


class DomainTable(Table):
    lower: float
    at: Annotated[
        Annotated[float, Tag("<number>")] | Annotated[list[float], Tag("<list>")],
        Discriminator(lambda value: "<list>" if isinstance(value, list) else "<number>"),
    ] = 0.0
    upper: float
    equal: Annotated[str, _one_of("place for x = a", EQUALS)] = Equal.OWN.value
    integer: bool = False

    @model_validator(mode="after")
    def _is_valid(self) -> Self:
        self.split()
        return self

    def split(self) -> Split:
        points = self.at if isinstance(self.at, list) else [self.at]
        return Split.checked(self.lower, points, self.upper, equal=self.equal, integer=self.integer)


def _scalar(value: Any) -> Any:
    if not isinstance(value, bool | int | float | str):
        raise ValueError("must be a number, a string or a boolean; quote a name that has dots")
    if isinstance(value, float) and not isfinite(value):
        raise ValueError("must be finite")
    return value


class SettingTable(Table):
    name: _Label
    presolve: bool = True
    feas_tol: Annotated[Positive, Field(lt=0.5)] | None = None
    int_tol: Annotated[float, Field(ge=0, lt=0.5)] | None = None
    careful: bool = False
    checked: bool = False
    seed: Annotated[int, Field(ge=0)] | None = None
    time_limit: Annotated[Positive, Field(le=1e9)] = 10.0
    native: dict[_AdapterName, dict[str, Annotated[Any, AfterValidator(_scalar)]]] = {}


_SettingEntry = Annotated[
    Annotated[str, Tag("<name>")] | Annotated[SettingTable, Tag("<table>")],
    Discriminator(lambda value: "<table>" if isinstance(value, dict | SettingTable) else "<name>"),
]


class BlockTable(Table):
    """A key left out comes from the top of the file, and failing that from the defaults."""

    settings: Annotated[list[_SettingEntry], _Listed] | None = None
    formulations: Annotated[list[_Formulation], _Listed] | None = None
    encodings: Annotated[list[_Encoding], _Listed] | None = None
    probes: Annotated[list[_Probe], _Listed] | None = None
    targets: Annotated[list[_Target], _Listed] | None = None
    domains: Annotated[list[DomainTable], _Listed] | None = None
    eps_over_tau: Widths | None = None
    eps: Widths | None = None
    delta_over_tau: Widths | None = None
    delta_over_eps: Widths | None = None
    delta: Widths | None = None
    models: Annotated[list[str], _Listed] | None = None
    seeds: Annotated[list[_Seed], Field(max_length=100), _Listed] | None = None

    @model_validator(mode="after")
    def _one_unit_each(self) -> Self:
        for keys in (EPS_KEYS, DELTA_KEYS):
            given = [key for key in keys if key in self.model_fields_set]
            if len(given) > 1:
                raise ValueError(f"give only one of {' and '.join(given)}")
        return self


class SuiteTable(BlockTable):
    format_version: Annotated[int, Field(ge=1, le=1)] = 1
    name: _Label | None = None
    solvers: Annotated[list[_SolverName], _Listed] | None = None
    blocks: Annotated[list[BlockTable], _Listed] | None = None
