"""A neutral MIP model, and one interface over the solvers that can solve it."""

from tolbench_solvers.errors import SettingError, Unsupported
from tolbench_solvers.model import Feature, Indicator, Kind, Model, Row, Sos, Variable
from tolbench_solvers.registry import adapter, solver_names
from tolbench_solvers.result import Result, Status
from tolbench_solvers.setting import SETTINGS, Parameter, Setting, Tolerances
from tolbench_solvers.solver import Availability, Solver

__all__ = [
    "SETTINGS",
    "Availability",
    "Feature",
    "Indicator",
    "Kind",
    "Model",
    "Parameter",
    "Result",
    "Row",
    "Setting",
    "SettingError",
    "Solver",
    "Sos",
    "Status",
    "Tolerances",
    "Unsupported",
    "Variable",
    "adapter",
    "solver_names",
]
