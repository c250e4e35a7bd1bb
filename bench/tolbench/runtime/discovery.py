"""Which solvers can run here, and what they say of themselves under each setting."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from tolbench import defaults
from tolbench.errors import InputError
from tolbench.iterables import distinct
from tolbench.runtime.pool import START_SECONDS, Pool
from tolbench.runtime.releases import adapter_of, known_solver
from tolbench.runtime.worker import WorkerLost
from tolbench_solvers import (
    Feature,
    Parameter,
    Setting,
    SettingError,
    Tolerances,
    Unsupported,
)
from tolbench_solvers.errors import SolverLost
from tolbench_solvers.solver import Solver

_TOLERANCE_LIMIT = 0.5
"""Every number is within this of an integer, so a tolerance must be smaller to mean anything."""


@dataclass(frozen=True)
class SolverInfo:
    """One solver as found. The mappings are keyed by setting name."""

    name: str
    unavailable: str = ""
    """Why the solver cannot run; empty when it can."""
    version: str = ""
    publishable: bool = False
    features: frozenset[Feature] = frozenset()
    tolerances: Mapping[str, Tolerances] = field(default_factory=dict)
    parameters: Mapping[str, Mapping[str, Parameter]] = field(default_factory=dict)
    unsupported: Mapping[str, str] = field(default_factory=dict)

    def lacks(self, needs: frozenset[Feature]) -> str:
        """Why the solver cannot take a model with these features; empty if it can."""
        missing = " or ".join(sorted(needs - self.features))
        return f"{self.name} has no {missing} constraints" if missing else ""

    def tolerances_under(self, setting: Setting) -> Tolerances:
        """Raises `Unsupported` if the solver cannot run, or has no means for `setting`."""
        if self.unavailable or setting.name in self.unsupported:
            raise Unsupported(self.unavailable or self.unsupported[setting.name])
        return self.tolerances[setting.name]


def inspect_solver(name: str, settings: Sequence[Setting]) -> SolverInfo:
    """Loads the solver, so call it in a worker. Raises `InputError` for a refused parameter."""
    try:
        solver = adapter_of(name)
    except LookupError as error:
        return SolverInfo(name, str(error))
    available, reason = solver.availability()
    if not available:
        return SolverInfo(name, reason or "no reason given", publishable=solver.publishable)
    tolerances = {}
    parameters = {}
    unsupported = {}
    for setting in settings:
        try:
            with solver(setting) as handle:
                tolerances[setting.name] = handle.tolerances()
                parameters[setting.name] = handle.parameters
        except Unsupported as error:
            unsupported[setting.name] = str(error)
        except SettingError as error:
            raise InputError(f"setting {setting.name!r}: {error}") from None
    for label, stated in tolerances.items():
        if not (0 < stated.row < _TOLERANCE_LIMIT and 0 <= stated.integrality < _TOLERANCE_LIMIT):
            raise InputError(
                f"setting {label!r}: {name}'s tolerances must be between 0 and {_TOLERANCE_LIMIT}"
            )
    return SolverInfo(
        name,
        version=solver.version(),
        publishable=solver.publishable,
        features=solver.features,
        tolerances=tolerances,
        parameters=parameters,
        unsupported=unsupported,
    )


@contextmanager
def opened(name: str, setting: Setting) -> Iterator[Solver]:
    """A handle, in a worker, on a solver that was found to run. It may have lost its licence."""
    try:
        try:
            handle = adapter_of(name)(setting)
        except (Unsupported, SettingError):
            raise
        except Exception as error:
            raise SolverLost(str(error)) from error
        with handle:
            yield handle
    except SolverLost as error:
        raise InputError(f"{name} can no longer start: {' '.join(str(error).split())}") from None


def known_solvers(names: Iterable[str]) -> list[str]:
    """`names` in their registered spelling, without repeats."""
    names = [names] if isinstance(names, str) else names
    return list(distinct(map(known_solver, names)))


def find_solvers(
    pool: Pool, names: Sequence[str] | None, settings: Sequence[Setting]
) -> list[SolverInfo]:
    """The named solvers, which must all run; or the default three, of which one must."""
    found = [ask_solver(pool, name, settings) for name in known_solvers(names or defaults.SOLVERS)]
    require_solvers(found, named=bool(names))
    return found


def require_solvers(found: Sequence[SolverInfo], named: bool) -> None:
    missing = [f"{info.name} cannot run: {info.unavailable}" for info in found if info.unavailable]
    if missing and (named or len(missing) == len(found)):
        raise InputError("; ".join(missing))


def ask_solver(pool: Pool, name: str, settings: Sequence[Setting]) -> SolverInfo:
    try:
        return pool.call(inspect_solver, name, settings, timeout=START_SECONDS, solver=name)
    except WorkerLost as error:
        return SolverInfo(name, f"on starting it, {error}")
