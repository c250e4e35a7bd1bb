"""Expands a suite into batches, lazily, and counts what it skips."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, product

from tolbench.errors import InputError
from tolbench.iterables import chunked, distinct
from tolbench.partition.case import Case
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.intervals import INTEGER_STEP
from tolbench.partition.skips import Skip, position, probe_skip
from tolbench.partition.split import Split
from tolbench.partition.targets import Spot, spot
from tolbench.runtime.discovery import SolverInfo
from tolbench.sweep.batch import Batch
from tolbench.sweep.model_cases import ModelCase
from tolbench.sweep.suite import Block, Gaps, Suite

CASE_LIMIT = 5_000_000
BATCH_SIZE = 400
"""Fixed, because a solver handle has history and results must not depend on the workers."""
_LONGEST_KEPT_LADDER = 20_000
"""A longer ladder is computed again for each split, so that it need not be held in memory."""
_INTEGER_GAPS: list[Gaps] = [(INTEGER_STEP, None)]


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
        for cases in _chunks(suite, solver, name):
            yield Batch(
                number=next(numbers),
                solver=solver.name,
                version=solver.version,
                setting=suite.settings[name],
                tolerances=solver.tolerances[name],
                cases=cases,
            )


def _chunks(suite: Suite, solver: SolverInfo, setting: str) -> Iterator[Sequence[Case | ModelCase]]:
    """The cases of each batch. No batch spans two blocks, and each model file has its own."""
    for cases in _block_cases(suite, solver, setting, Counter()):
        yield from chunked(cases, BATCH_SIZE)
    for model in _models(suite, solver, setting):
        yield [model]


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
    if setting not in solver.tolerances:
        return []
    blocks = [block for block in suite.blocks if setting in block.settings]
    return list(distinct(model for block in blocks for model in block.models))


def _block_cases(
    suite: Suite, solver: SolverInfo, setting: str, skipped: Counter[str]
) -> Iterator[Iterator[Case]]:
    """The cases of each block in turn."""
    earlier: list[_Coverage] = []
    for block in suite.blocks:
        if setting not in block.settings:
            continue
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
    for formulation, split, (eps, delta), spots in _rungs(block, tau):
        for name, where in spots:
            x = position(formulation, split, where, eps=eps, delta=delta)
            if isinstance(x, Skip):
                # As in `Block.combinations`, a target without lures counts once.
                skipped[str(x)] += len(shapes) * max(1, len(where.lures))
                continue
            for encoding, probe in shapes:
                reason = lacking[encoding] or probe_skip(probe, where.target, delta or eps)
                if reason:
                    skipped[str(reason)] += len(where.lures)
                    continue
                for lure in where.lures:
                    yield Case(
                        formulation, encoding, probe, split, where.at, eps, delta, name, x, lure
                    )


def _rungs(block: Block, tau: float) -> Iterator[tuple[str, Split, Gaps, list[tuple[str, Spot]]]]:
    """Each formulation, split and pair of gaps in turn, with that split's targets by name."""
    is_short = len(block.eps.multiples) * len(block.delta.multiples) <= _LONGEST_KEPT_LADDER
    for formulation in block.formulations:
        kept = list(block.gaps(formulation, tau)) if is_short else None
        for split in block.splits:
            targets = product(split.breakpoints, block.targets)
            spots = [(name, spot(split, at, name)) for at, name in targets]
            ladder: Iterable[Gaps]
            if split.integer:
                ladder = _INTEGER_GAPS
            elif kept is not None:
                ladder = kept
            else:
                ladder = block.gaps(formulation, tau)
            for gaps in ladder:
                yield formulation, split, gaps, spots


class _Coverage:
    """Tells whether a block holds a case, without keeping the block's cases."""

    def __init__(self, block: Block, tau: float) -> None:
        self._block = block
        self._tau = tau
        self._splits = frozenset(block.splits)
        self._gaps: dict[str, frozenset[Gaps]] = {}

    def __contains__(self, case: Case) -> bool:
        block = self._block
        formulation = case.formulation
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
