"""One question for a solver, and the model that asks it."""

from typing import NamedTuple

from gmpy2 import mpq

from tolbench.partition.core import Core, build_core
from tolbench.partition.probes import PROBES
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
    core = build_core(case.formulation, case.encoding, case.split, case.eps, case.delta)
    parts, selectors, plain = core
    around = PROBES[case.probe].surround(parts, case.target, case.lure, len(plain.variables))
    offset, rewards = selectors.rewards[case.lure]
    model = Model(
        plain.variables + around.variables,
        rewards + around.costs,
        plain.rows + around.rows,
        plain.indicators,
        offset=offset,
    )
    intended, expected = case.split.intended(case.target), parts.allowed(mpq(case.target))
    return CaseModel(case, core, model, intended, expected)
