"""Expands a suite into batches, lazily, and counts what it skips."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, islice, product

from tolbench.errors import InputError
from tolbench.partition.case import Case
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.intervals import Domain, partition
from tolbench.partition.probes import PROBES
from tolbench.partition.targets import TARGETS, place
from tolbench.roster import SolverInfo
from tolbench.sweep.batch import Batch
from tolbench.sweep.model_cases import ModelCase
from tolbench.sweep.suite import Block, Suite

CASE_LIMIT = 5_000_000
BATCH_SIZE = 400
"""Fixed, because a solver handle has history and results must not depend on the workers."""


def check_size(suite: Suite, solvers: int) -> None:
    combinations = solvers * sum(block.combinations() for block in suite.blocks)
    if combinations > CASE_LIMIT:
        raise InputError(
            f"the suite {suite.name!r} has {combinations:,} cases, and the limit is "
            f"{CASE_LIMIT:,}; shorten a ladder or split the suite"
        )


def batches(suite: Suite, solvers: Sequence[SolverInfo]) -> Iterator[Batch]:
    numbers = count()
    for solver, name in product(solvers, suite.settings):
        for cases in _case_lists(suite, solver, name, Counter()):
            setting, rules = suite.settings[name], solver.tolerances[name]
            yield Batch(next(numbers), solver.name, solver.version, setting, rules, cases)


def census(suite: Suite, solver: SolverInfo) -> tuple[int, Counter[str]]:
    """How many cases `solver` will run, and how many it will skip, by reason."""
    skipped: Counter[str] = Counter()
    lists = (
        cases for name in suite.settings for cases in _case_lists(suite, solver, name, skipped)
    )
    return sum(map(len, lists)), skipped


def _case_lists(
    suite: Suite, solver: SolverInfo, setting: str, skipped: Counter[str]
) -> Iterator[Sequence[Case | ModelCase]]:
    blocks = [block for block in suite.blocks if setting in block.settings]
    if setting in solver.unsupported:
        for block in blocks:
            skipped[solver.unsupported[setting]] += block.combinations() // len(block.settings)
        return
    tau = solver.tolerances[setting].row
    earlier: list[_Coverage] = []
    for block in blocks:
        cases = _cases(block, solver, tau, skipped)
        if earlier:
            cases = _unseen(cases, earlier, skipped)
        while chunk := list(islice(cases, BATCH_SIZE)):
            yield chunk
        earlier.append(_Coverage(block, tau))
    for model in dict.fromkeys(model for block in blocks for model in block.models):
        yield [model]


def _cases(block: Block, solver: SolverInfo, tau: float, skipped: Counter[str]) -> Iterator[Case]:
    encodings = [name for name in block.encodings if ENCODINGS[name].needs <= solver.features]
    lacking = len(block.encodings) - len(encodings)
    for formulation, domain in product(block.formulations, block.domains):
        room = domain.room
        for eps, delta in block.gaps(formulation, tau):
            for name, target, probes, reason in _points(
                block, formulation, domain, room, eps, delta
            ):
                lures = TARGETS[name].lures
                if reason:
                    skipped[reason] += len(block.encodings) * len(probes) * len(lures)
                    continue
                if lacking:
                    reason = f"{solver.name} has no indicator constraints"
                    skipped[reason] += lacking * len(probes) * len(lures)
                for encoding, probe, lure in product(encodings, probes, lures):
                    yield Case(formulation, encoding, probe, domain, eps, delta, name, target, lure)


def _points(
    block: Block, formulation: str, domain: Domain, room: float, eps: float, delta: float | None
) -> Iterator[tuple[str, float, Sequence[str], str]]:
    """Each target with its value and probes, and the reason to skip them, if there is one."""
    nonsense = "δ is not below ε" if delta is not None and delta >= eps else ""
    nonsense = nonsense or ("ε is wider than the domain" if eps > room else "")
    split = partition(formulation, domain, eps, delta)
    for name in block.targets:
        target = TARGETS[name]
        if formulation not in target.formulations:
            yield name, 0.0, block.probes, "the formulation has no such target"
        elif nonsense:
            yield name, 0.0, block.probes, nonsense
        elif (value := place(target, split)) is None:
            yield name, 0.0, block.probes, "no double lies in the strip"
        else:
            usable = []
            for probe in block.probes:
                if target.in_strip and not PROBES[probe].forces:
                    yield name, value, [probe], "the probe cannot hold x in a strip"
                elif (delta or eps) < PROBES[probe].smallest_gap:
                    yield name, value, [probe], "the gap is too small for the probe"
                else:
                    usable.append(probe)
            yield name, value, usable, ""


class _Coverage:
    """Tells whether a block holds a case, without keeping the block's cases."""

    def __init__(self, block: Block, tau: float) -> None:
        self._block, self._tau = block, tau
        self._domains = frozenset(block.domains)
        self._gaps: dict[str, frozenset[tuple[float, float | None]]] = {}

    def __contains__(self, case: Case) -> bool:
        block, formulation = self._block, case.formulation
        if not (
            formulation in block.formulations
            and case.encoding in block.encodings
            and case.probe in block.probes
            and case.target_name in block.targets
            and case.domain in self._domains
        ):
            return False
        if formulation not in self._gaps:
            self._gaps[formulation] = frozenset(block.gaps(formulation, self._tau))
        return (case.eps, case.delta) in self._gaps[formulation]


def _unseen(
    cases: Iterable[Case], earlier: Sequence[_Coverage], skipped: Counter[str]
) -> Iterator[Case]:
    for case in cases:
        if any(case in coverage for coverage in earlier):
            skipped["an earlier block has the same case"] += 1
        else:
            yield case
