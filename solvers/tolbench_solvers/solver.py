"""The interface that every adapter implements."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from importlib import import_module, metadata
from math import isnan
from pathlib import Path
from time import perf_counter
from typing import ClassVar, NamedTuple, Self

from tolbench_solvers.documented import Documented
from tolbench_solvers.errors import SettingError, SolverLost, Unsupported
from tolbench_solvers.model import Feature, Model
from tolbench_solvers.reformulate import semi_as_indicators
from tolbench_solvers.result import FileResult, Result, Status
from tolbench_solvers.setting import Parameter, Setting, Tolerances


class Availability(NamedTuple):
    available: bool
    reason: str = ""


class Solver(ABC):
    """One handle on a solver under one setting. Use it as a context manager.

    A subclass imports its vendor package inside its methods, so that listing adapters is cheap.
    """

    name: ClassVar[str]
    package: ClassVar[str]
    """The vendor's distribution, which is also the module to import."""
    title: ClassVar[str] = ""
    """The name as its makers spell it."""
    documented: ClassVar[Documented | None] = None
    features: ClassVar[frozenset[Feature]] = frozenset()
    publishable: ClassVar[bool] = False
    """Whether the solver's licence lets users publish its benchmark results."""
    script: ClassVar[str] = ""
    """Source of a stand-alone `solve()` for reproducers; see `tolbench_solvers.script`."""
    switches: ClassVar[Sequence[Mapping[str, Parameter]]] = ()
    """Native parameters that each turn off one part of the solver, to narrow down a bug."""
    mps_numbers: Mapping[float, str] | None = None
    """How the user's own MPS file spells each number, for a solver that is given files."""
    printed_values: Sequence[float] | None = None
    """The last answer as the solver's own solution file has it, if that cuts an integer short."""

    def __init__(self, setting: Setting | None = None) -> None:
        self.setting = setting or Setting()
        self.parameters = {**self.translate(self.setting), **self.setting.native.get(self.name, {})}
        self._start()

    @classmethod
    def availability(cls) -> Availability:
        """Whether the solver is installed and licensed here, and if not, why."""
        try:
            import_module(cls.package)
        except Exception as error:
            if isinstance(error, ModuleNotFoundError) and error.name == cls.package:
                return Availability(False, f"the {cls.package} package is not installed")
            return Availability(False, f"the {cls.package} package does not load: {error}")
        try:
            cls().close()
        except Exception as error:
            reason = f"{cls.package} does not start: {' '.join(str(error).split())}"
            if "expired" in reason.lower():
                upgrade = f"pip install --upgrade {cls.package}"
                reason = f"{reason.rstrip('.')}. For a new bundled licence, {upgrade}"
            return Availability(False, reason)
        return Availability(True)

    @classmethod
    def version(cls) -> str:
        return metadata.version(cls.package)

    @abstractmethod
    def translate(self, setting: Setting) -> dict[str, Parameter]:
        """The native parameters for `setting`, with zero MIP gaps and one thread, in order."""

    @abstractmethod
    def open(self) -> None:
        """Create a silent native handle."""

    @abstractmethod
    def set_parameter(self, name: str, value: Parameter) -> Parameter:
        """Set a native parameter and return the value read back. Raise if it is refused."""

    @abstractmethod
    def tolerances(self) -> Tolerances:
        """The tolerances that govern a MIP, read from the handle."""

    def tolerances_for(self, model: Model[float]) -> Tolerances:
        """The tolerances that govern `model`. Override it if those of an LP are others."""
        return self.tolerances()

    def optimality_tolerance(self) -> float:
        """The largest reduced cost that counts as zero. This is the loosest usual default."""
        return 1e-6

    def show_log(self) -> None:  # noqa: B027
        """Let the handle write its log to stdout from now on, if it can."""

    @abstractmethod
    def run(self, model: Model[float]) -> Result:
        """Load and solve. Report "infeasible or unbounded" as unbounded: `solve` settles it."""

    def run_file(self, path: Path) -> FileResult:
        """Load an .lp or .mps file with the solver's own reader, and solve it as `run` would.

        Raise `Unsupported` if the reader refuses the file, or is known to misread it.
        """
        raise Unsupported(f"the adapter of {self.name} cannot have it read a file")

    @abstractmethod
    def close(self) -> None:
        """Release the native handle."""

    @classmethod
    def prepare(cls, model: Model[float]) -> Model[float]:
        """The model as this solver is given it. Raises `Unsupported` for a missing feature."""
        missing = model.features() - cls.features
        if Feature.SEMICONTINUOUS in missing and Feature.INDICATOR in cls.features:
            missing.remove(Feature.SEMICONTINUOUS)
            model = semi_as_indicators(model)
        if missing:
            raise Unsupported(f"{cls.name} has no {' or '.join(sorted(missing))} constraints")
        return model

    def solve(self, model: Model[float]) -> Result:
        """Solve `model`. A failure inside the solver comes back as `Status.ERROR`."""
        prepared = self.prepare(model)
        started = perf_counter()
        result = self._guarded_run(prepared)
        if result.status is Status.UNBOUNDED:
            # The status only asserts a ray; whether any point exists takes a second solve.
            check = self._guarded_run(prepared._replace(costs=(0.0,) * len(prepared.costs)))
            if check.status is Status.UNBOUNDED:
                result = Result(Status.ERROR, message="unbounded with a zero objective")
            elif check.status is not Status.OPTIMAL:
                result = check._replace(values=None, objective=None)
        seconds = perf_counter() - started
        status, values, objective, _, message, dropped = result
        if values is not None and prepared is not model:
            values = values[: len(model.variables)]
        return Result(status, values, objective, seconds, message, dropped)

    def _guarded_run(self, model: Model[float]) -> Result:
        try:
            return self.run(model)
        except Unsupported:
            raise
        except Exception as error:
            # A handle that has raised cannot be trusted: SCIP's then calls sound models infeasible.
            self.close()
            try:
                self._start()
            except Exception as lost:
                raise SolverLost(str(lost)) from lost
            return Result(Status.ERROR, message=str(error) or type(error).__name__)

    def _start(self) -> None:
        self.open()
        try:
            for name, value in self.parameters.items():
                self._apply(name, value)
        except SettingError:
            self.close()
            raise

    def _apply(self, name: str, value: Parameter) -> None:
        refusal = f"{self.name} refuses {name} = {value!r}"
        if isinstance(value, float) and isnan(value):
            raise SettingError(refusal)
        try:
            kept = self.set_parameter(name, value)
        except Exception as error:
            raise SettingError(f"{refusal}: {error}") from error
        if kept != value:
            raise SettingError(f"{refusal}: it reads back as {kept!r}")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
