"""One question for a solver, and the model that asks it."""

from functools import lru_cache
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.partition.encodings import ENCODINGS, Binaries
from tolbench.partition.intervals import Domain, Partition, partition
from tolbench.partition.probes import PROBES
from tolbench_solvers import Indicator, Kind, Model, Variable


class Case(NamedTuple):
    """`delta` is None outside `band`; `lure` counts consequences from 0."""

    formulation: str
    encoding: str
    probe: str
    domain: Domain
    eps: float
    delta: float | None
    target_name: str
    target: float
    lure: int

    @property
    def gap(self) -> float:
        return self.eps if self.delta is None else self.delta


class Core(NamedTuple):
    """The partition alone, as a model over x and the binaries with no objective."""

    split: Partition
    binaries: Binaries
    model: Model[float]


class CaseModel(NamedTuple):
    case: Case
    core: Core
    model: Model[float]
    intended: int
    """The consequence that the modeller means at the target."""
    expected: tuple[int, ...]
    """The consequences that the exact formulation allows there."""


@lru_cache(maxsize=16)
def build_core(
    formulation: str, encoding: str, domain: Domain, eps: float, delta: float | None
) -> Core:
    split = partition(formulation, domain, eps, delta)
    binaries, rows, indicators = ENCODINGS[encoding].encode(split)
    variables: list[Variable[float]] = [Variable("x", domain.lower, domain.upper)]
    variables += [Variable(name, 0.0, 1.0, Kind.BINARY) for name in binaries.names]
    model = Model(
        tuple(variables),
        (0.0,) * len(variables),
        tuple([row.as_doubles() for row in rows]),
        tuple([Indicator(switch, active, row.as_doubles()) for switch, active, row in indicators]),
    )
    return Core(split, binaries, model)


def build(case: Case) -> CaseModel:
    """The probe's model, which minimises its penalty less a reward of 1 for the lure."""
    core = build_core(case.formulation, case.encoding, case.domain, case.eps, case.delta)
    variables, _, rows, indicators, *_ = core.model
    around = PROBES[case.probe].surround(core.split, case.target, case.lure, len(variables))
    offset, *rewards = [float(-weight) for weight in core.binaries.selectors[case.lure]]
    costs = (0.0, *rewards, *around.costs)
    model = Model(variables + around.variables, costs, rows + around.rows, indicators, (), offset)
    intended, expected = core.split.intended(case.target), core.split.allowed(mpq(case.target))
    return CaseModel(case, core, model, intended, expected)
