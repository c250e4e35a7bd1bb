"""How far the rest of a model lets each split's expression move."""

from collections.abc import Collection, Sequence
from functools import cached_property

from gmpy2 import mpq

from tolbench.audit.findings import Gap
from tolbench.audit.splits.holding_rows import Held, drift_through_other_rows
from tolbench.audit.splits.row_groups import Group, Limiter, RowGroups
from tolbench.partition.drift import Drift, Leak
from tolbench_solvers import Model, Tolerances
from tolbench_solvers.model import INTEGRAL_KINDS

_TERMS_A_SECOND = 60_000
"""The work that each second of the time limit allows. It takes about a fifth of that second."""
_LEAST_TERMS = 60
"""Every search may read this many terms, which reaches the rows next to a split."""


class Drifts:
    """The work is counted and not timed, so that a model gets the same figures on any machine."""

    def __init__(
        self, model: Model[mpq], stated: Sequence[Tolerances], gaps: Sequence[Gap], seconds: float
    ) -> None:
        self._model = model
        self._stated = stated
        self._gaps = gaps
        searches = 2 * len({gap.expression for gap in gaps if gap.width})
        self._limit = max(_LEAST_TERMS, int(_TERMS_A_SECOND * seconds / max(1, searches)))
        self._searched: dict[tuple[Group, int, int], Held] = {}

    @cached_property
    def _continuous(self) -> RowGroups:
        return RowGroups(self._model, self._stated)

    @cached_property
    def _with_split_integers(self) -> RowGroups:
        """An expression of integers alone has no continuous term to follow, so they must move."""
        moving = {j for gap in self._gaps if self._is_integer(gap) for j, _ in gap.expression}
        return RowGroups(self._model, self._stated, moving)

    def _is_integer(self, gap: Gap) -> bool:
        return all(self._model.variables[j].kind in INTEGRAL_KINDS for j, _ in gap.expression)

    def of(self, gap: Gap, direction: int, own_binaries: Collection[int]) -> Held:
        """The split's own rows are left out, since its safe gap alone already covers them."""
        groups = self._with_split_integers if self._is_integer(gap) else self._continuous
        found = groups.find(iter(gap.expression))
        assert found, "an expression has a term that moves"
        group, first = found
        # Both start with the same term, except in a floor of an integer.
        scale = abs(first)
        direction = direction if first > 0 else -direction

        # A split without a gap is usually meant so, and is not worth a long search.
        limit = self._limit if gap.width else _LEAST_TERMS
        key = (group, direction, limit)
        if key not in self._searched:
            self._searched[key] = drift_through_other_rows(groups, group, direction, limit)
        held = self._searched[key]

        direct = self._direct_leak(gap, group, groups.limiters(group, direction), own_binaries)
        if direct and direct.amount > held.drift.distance:
            held = held._replace(drift=Drift.of([direct]))
        return held._replace(drift=held.drift.times(scale))

    def _direct_leak(
        self, gap: Gap, group: Group, limiters: Sequence[Limiter], own_binaries: Collection[int]
    ) -> Leak | None:
        """The largest among the rows on the expression itself that can be tight at the gap."""
        # With another integer in the expression, the gap may lie anywhere for the group's terms.
        is_in_place = len(gap.expression) == len(group.terms) or gap.is_staged
        for leak, binaries, places in limiters:
            if binaries and binaries.issubset(own_binaries):
                continue
            margin = leak.amount + gap.safe
            start = float(gap.left.end) - margin
            stop = float(gap.right.end) + margin
            if not is_in_place or any(low <= stop and start <= high for low, high in places):
                return leak
        return None
