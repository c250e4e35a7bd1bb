"""What we ask of a solver (`Setting`), and the tolerances it then says it uses."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from tolbench_solvers.errors import SettingError

Parameter = bool | int | float | str


@dataclass(frozen=True)
class Setting:
    """Solver-neutral options. `native` maps a solver's name to its own parameters, set last."""

    name: str = "default"
    presolve: bool = True
    feas_tol: float | None = None
    int_tol: float | None = None
    careful: bool = False
    seed: int | None = None
    time_limit: float = 10.0
    native: Mapping[str, Mapping[str, Parameter]] = field(default_factory=dict)
    checked: bool = False
    """Whether a sweep checks each answer and cuts off the wrong ones. Adapters ignore it."""

    def shared_tolerance(self, parameter: str) -> float | None:
        """The value for a solver whose one `parameter` governs both rows and integrality."""
        asked = {self.feas_tol, self.int_tol} - {None}
        if len(asked) > 1:
            raise SettingError(
                f"{parameter} governs both rows and integrality, so feas_tol ({self.feas_tol}) "
                f"and int_tol ({self.int_tol}) cannot differ"
            )
        return asked.pop() if asked else None


@dataclass(frozen=True)
class Tolerances:
    """A solver's stated rules for accepting a point.

    A row or bound may be violated by `row`, times max(1, |activity|, |side|) when `relative`.
    Matrix entries no larger than `drop` are discarded. With `rounds_integers`, the solver hands
    back whole numbers, which hides the fractions that it accepted.
    """

    row: float
    integrality: float
    relative: bool = False
    drop: float = 0.0
    rounds_integers: bool = False


SETTINGS: Mapping[str, Setting] = {
    setting.name: setting
    for setting in (
        Setting("default"),
        Setting("no-presolve", presolve=False),
        Setting("tight", feas_tol=1e-9, int_tol=1e-9),
        Setting("loose", feas_tol=1e-4, int_tol=1e-4),
        Setting("careful", careful=True),
    )
}
