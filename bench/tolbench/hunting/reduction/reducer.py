"""Takes simpler models for as long as the solver still gets one wrong in the same way."""

from collections.abc import Callable, Sequence

from tolbench.hunting.reduction.planted import Planted
from tolbench.hunting.reduction.steps import ROUNDER, SMALLER, Step
from tolbench.hunting.reduction.trials import Find, Trials, is_as_bad
from tolbench_solvers import Unsupported


class _OutOfBudget(Exception):
    pass


class Reducer:
    """`best` is always a confirmed find, so the work can stop at any moment."""

    def __init__(
        self,
        trials: Trials,
        start: Find,
        *,
        may_go_on: Callable[[], bool] = lambda: True,
        on_gain: Callable[[Find], None] = lambda _: None,
    ) -> None:
        """`may_go_on` is asked before each solve, and `on_gain` is told of each simpler find."""
        self._trials = trials
        self._start = start
        self._may_go_on = may_go_on
        self._on_gain = on_gain
        self._rejected: set[int] = set()
        self.best = start
        self.replays = False
        """Whether `best` also fails through the solver's own MPS reader."""
        self.finished = False

    def run(self) -> Find:
        try:
            self.replays = self._trials.replays(self.best)
            self._exhaust(SMALLER)
            # Rounder numbers can free further rows and columns.
            self._exhaust((*ROUNDER, *SMALLER))
            self.finished = True
        except _OutOfBudget:
            pass
        return self.best

    def _exhaust(self, steps: Sequence[Step]) -> None:
        before = None
        while before is not self.best:
            before = self.best
            for step in steps:
                self._apply(step)

    def _apply(self, step: Step) -> None:
        """Delta debugging: try all of the step's places at once, then halves, and so on to one."""
        count = len(step.places(self.best.planted))
        while count:
            places = step.places(self.best.planted)
            for start in reversed(range(0, len(places), count)):
                self._try(step.apply(self.best.planted, set(places[start : start + count])))
            count = (count + 1) // 2 if count > 1 else 0

    def _try(self, simpler: Planted) -> None:
        key = hash(simpler.model)
        is_new = simpler.model != self.best.planted.model and key not in self._rejected
        if not is_new or not simpler.model.variables:
            return
        if not self._may_go_on():
            raise _OutOfBudget
        self._rejected.add(key)  # If it is taken, no later model may return to it either.
        try:
            find = self._trials.find(simpler, self._start.fault.kind)
        except Unsupported:
            return
        standard = self.best if self.best.fault.is_clear else self._start
        if find is None or not is_as_bad(find, standard):
            return
        # A maintainer will load the file, so once the file shows the fault it must go on doing so.
        replays = self._trials.replays(find)
        if replays or not self.replays:
            self.best = find
            self.replays = replays
            self._on_gain(find)
