"""Solves a model on a fresh handle, and tells whether the answer has a fault."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from tolbench.exact.points import Point
from tolbench.hunting.reduction.faults import Fault, FaultKind, faults_in
from tolbench.hunting.reduction.planted import Planted, as_solved, as_written, feasible_near
from tolbench.runtime.discovery import SolverInfo
from tolbench.runtime.pool import GRACE_SECONDS, Caller
from tolbench.runtime.solve import Answer, solve_in_worker
from tolbench.runtime.worker import WorkerLost
from tolbench_solvers import Model, Setting, Status, Unsupported

_EXACT_COMPUTATIONS = 3
"""Judging one answer takes at most this many, each within the setting's time limit."""
_STATUS_WITH = {
    FaultKind.FALSE_INFEASIBLE: Status.INFEASIBLE,
    FaultKind.FALSE_UNBOUNDED: Status.UNBOUNDED,
    FaultKind.SUBOPTIMAL: Status.OPTIMAL,
    FaultKind.VIOLATED_ROW: Status.OPTIMAL,
    FaultKind.SOLVER_ERROR: Status.ERROR,
    FaultKind.CRASH: Status.ERROR,
}


class Find(NamedTuple):
    """A model, and an answer to it that no tolerance explains."""

    planted: Planted
    """With a witness, its point is exactly feasible for the numbers as they are written."""
    witness: Point | None
    """A point that is exactly feasible for the doubles that the solver got."""
    answer: Answer
    fault: Fault


@dataclass
class Trials:
    """One solver under one setting. It counts its solves."""

    caller: Caller
    info: SolverInfo
    setting: Setting
    solves: int = 0

    def solve(
        self, model: Model[Any], *, setting: Setting | None = None, as_file: str = ""
    ) -> Answer:
        """Raises `Unsupported` if the solver cannot take the model, or read it in that format."""
        self.solves += 1
        return solve_in_worker(
            self.caller,
            model.as_doubles(),
            solver=self.info.name,
            setting=setting or self.setting,
            tolerances=self.info.tolerances_under(self.setting),
            as_file=as_file,
        )

    def judge(self, planted: Planted, answer: Answer) -> list[Find] | None:
        """One find for each fault in the answer. None if the exact check did not finish."""
        seconds = self.setting.time_limit
        timeout = _EXACT_COMPUTATIONS * (seconds + GRACE_SECONDS)
        try:
            return self.caller.call(_finds, planted, answer, seconds, timeout=timeout)
        except WorkerLost:
            return None

    def find(self, planted: Planted, kind: FaultKind, *, as_file: str = "") -> Find | None:
        """The solver's answer, if it has a fault of that kind."""
        planted = planted._replace(model=as_written(planted.model))
        answer = self.solve(planted.model, as_file=as_file)
        if answer.result.status is not _STATUS_WITH[kind]:
            return None  # This spares the exact check.
        return next((f for f in self.judge(planted, answer) or () if f.fault.kind is kind), None)

    def replays(self, find: Find, as_file: str = "mps") -> bool:
        """Whether the fault also shows when the solver's own reader loads the model."""
        try:
            again = self.find(find.planted, find.fault.kind, as_file=as_file)
        except Unsupported:
            return False
        return again is not None and is_as_bad(again, find)

    def is_right(self, planted: Planted, setting: Setting | None = None) -> bool:
        """Whether it finishes with an answer in which `planted` shows no fault."""
        answer = self.solve(planted.model, setting=setting)
        return answer.result.status is not Status.TIMEOUT and self.judge(planted, answer) == []


def is_as_bad(new: Find, old: Find) -> bool:
    """A simpler model must show the same fault, and not one at the edge of the tolerances."""
    if old.witness is not None and new.witness is None:
        return False
    if new.fault.message != old.fault.message:
        return False
    return new.fault.is_clear or (not old.fault.is_clear and new.fault.excess >= old.fault.excess)


def _finds(planted: Planted, answer: Answer, seconds: float) -> list[Find]:
    """A fault must hold both for the decimals that are written and for their doubles."""
    solved = as_solved(planted.model)
    witness = None
    if (point := feasible_near(planted.model, planted.point, seconds)) is not None:
        planted = planted._replace(point=point)
        witness = feasible_near(solved, point, seconds)
    faults = faults_in(solved, answer, witness, seconds)
    return [Find(planted, witness, answer, fault) for fault in faults]
