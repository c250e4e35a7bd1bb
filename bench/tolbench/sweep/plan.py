"""Expands a suite into batches, lazily, and counts what it skips."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count, product

from tolbench.errors import InputError
from tolbench.iterables import chunked, distinct
from tolbench.partition.case import Case
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.intervals import INTEGER_STEP
from tolbench.partition.skips import Skip, position, probe_skip
from tolbench.partition.targets import spot
from tolbench.runtime.discovery import SolverInfo
from tolbench.sweep.batch import Batch
from tolbench.sweep.model_cases import ModelCase
from tolbench.sweep.suite import Block, Suite

CASE_LIMIT = 5_000_000
BATCH_SIZE = 400
"""Fixed, because a solver handle has history and results must not depend on the workers."""
_LONGEST_KEPT_LADDER = 20_000
_INTEGER_GAPS: list[tuple[float, float | None]] = [(INTEGER_STEP, None)]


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
        blocks = _block_cases(suite, solver, name, Counter())
        chunks: Iterator[Sequence[Case | ModelCase]] = (
            c for cases in blocks for c in chunked(cases, BATCH_SIZE)
        )
        for cases in chain(chunks, ([model] for model in _models(suite, solver, name))):
            setting, tolerances = suite.settings[name], solver.tolerances[name]
            yield Batch(next(numbers), solver.name, solver.version, setting, tolerances, cases)


def count_cases(suite: Suite, solver: SolverInfo) -> tuple[int, Counter[str]]:
    """How many cases `solver` will run, and how many it will skip, by reason."""
    skipped: Counter[str] = Counter()
    planned = 0
    for setting in suite.settings:
        for cases in _block_cases(suite, solver, setting, skipped):
            planned += sum(1 for _ in cases)
        planned += len(_models(suite, solver, setting))
    return planned, skipped


def _models(suite: Suite, solver: SolverInfo, setting: str) -> list[ModelCase]:
    blocks = [b for b in suite.blocks if setting in b.settings and setting in solver.tolerances]
    return list(distinct(model for block in blocks for model in block.models))


def _block_cases(
    suite: Suite, solver: SolverInfo, setting: str, skipped: Counter[str]
) -> Iterator[Iterator[Case]]:
    """The cases of each block in turn."""
    earlier: list[_Coverage] = []
    for block in (block for block in suite.blocks if setting in block.settings):
        if setting in solver.unsupported:
            skipped[solver.unsupported[setting]] += block.combinations() // len(block.settings)
            continue
        tau = solver.tolerances[setting].row
        cases = _cases(block, solver, tau, skipped)
        yield _unseen(cases, earlier, skipped) if earlier else cases
        earlier.append(_Coverage(block, tau))


def _cases(block: Block, solver: SolverInfo, tau: float, skipped: Counter[str]) -> Iterator[Case]:
    lacking = {name: solver.lacks(ENCODINGS[name].needs) for name in block.encodings}
    shapes = list(product(block.encodings, block.probes))
    for formulation in block.formulations:
        short = len(block.eps.multiples) * len(block.delta.multiples) <= _LONGEST_KEPT_LADDER
        kept = list(block.gaps(formulation, tau)) if short else None
        for split in block.splits:
            spots = [(n, spot(split, at, n)) for at in split.breakpoints for n in block.targets]
            gaps = _INTEGER_GAPS if split.integer else kept or block.gaps(formulation, tau)
            for eps, delta in gaps:
                for name, where in spots:
                    x = position(formulation, split, where, eps=eps, delta=delta)
                    if isinstance(x, Skip):
                        skipped[str(x)] += len(shapes) * (len(where.lures) or 1)
                        continue
                    for encoding, probe in shapes:
                        if why := lacking[encoding] or probe_skip(
                            probe, where.target, delta or eps
                        ):
                            skipped[str(why)] += len(where.lures)
                            continue
                        for lure in where.lures:
                            yield Case(
                                formulation,
                                encoding,
                                probe,
                                split,
                                where.at,
                                eps,
                                delta,
                                name,
                                x,
                                lure,
                            )


class _Coverage:
    """Tells whether a block holds a case, without keeping the block's cases."""

    def __init__(self, block: Block, tau: float) -> None:
        self._block, self._tau = block, tau
        self._splits = frozenset(block.splits)
        self._gaps: dict[str, frozenset[tuple[float, float | None]]] = {}

    def __contains__(self, case: Case) -> bool:
        block, formulation = self._block, case.formulation
        if not (
            formulation in block.formulations
            and case.encoding in block.encodings
            and case.probe in block.probes
            and case.target_name in block.targets
            and case.split in self._splits
        ):
            return False
        if formulation not in self._gaps:
            self._gaps[formulation] = frozenset(block.gaps(formulation, self._tau))
        return case.split.integer or (case.eps, case.delta) in self._gaps[formulation]


def _unseen(
    cases: Iterable[Case], earlier: Sequence[_Coverage], skipped: Counter[str]
) -> Iterator[Case]:
    for case in cases:
        if any(case in coverage for coverage in earlier):
            skipped["an earlier block has the same case"] += 1
        else:
            yield case
