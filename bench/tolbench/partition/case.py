"""One question for a solver, and the model that asks it."""

from functools import lru_cache
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.partition.core import Core, build_core
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.probes import probe_named
from tolbench.partition.split import Split
from tolbench_solvers import Model


class Case(NamedTuple):
    """`at` is the breakpoint tested, `delta` is None outside `band`, and `lure` counts from 0."""

    formulation: str
    encoding: str
    probe: str
    split: Split
    at: float
    eps: float
    delta: float | None
    target_name: str
    target: float
    lure: int

    @property
    def gap(self) -> float:
        return self.eps if self.delta is None else self.delta


class CaseModel(NamedTuple):
    case: Case
    core: Core
    model: Model[float]
    intended: int | None
    """The consequence that the modeller means at the target."""
    expected: tuple[int, ...]
    """The consequences that the exact formulation allows there."""


def build(case: Case) -> CaseModel:
    """The probe's model, which minimises its penalty less a reward of 1 for the lure."""
    formulation, encoding, probe, split, _, eps, delta, _, target, lure = case
    core = build_core(formulation, encoding, split, eps=eps, delta=delta)
    parts, selectors, inner = core
    around = probe_named(probe).surround(parts, target, lure, len(inner.variables))
    offset, rewards = selectors.rewards[lure]
    variables = inner.variables + around.variables
    costs = rewards + around.costs
    rows = inner.rows + around.rows
    model = Model(variables, costs, rows, inner.indicators, (), offset)
    return CaseModel(case, core, model, _intended(split, target), parts.allowed(mpq(target)))


def exact_model(built: CaseModel) -> Model[mpq]:
    """With the encoding's numbers as they were before they were rounded to doubles."""
    _, rows, indicators = ENCODINGS[built.case.encoding].encode(built.core.parts)
    model = built.model.converted(mpq)
    return model._replace(rows=(*rows, *model.rows[len(rows) :]), indicators=tuple(indicators))


_intended = lru_cache(maxsize=64)(Split.intended)
