"""A user's own solver parameters, as settings to solve under and as tolerances to judge by."""

import re
from collections.abc import Mapping
from dataclasses import replace

from tolbench.inputs.parameter_file import Parameters
from tolbench_solvers import SETTINGS, Parameter, Setting, adapter
from tolbench_solvers.documented import Limit

_LEFT_OUT = re.compile(
    r"file|dir$|^write|^read_|record|^log|_log|output|display|^visual/|thread|parallel"
    r"|time_?lim|tm_lim|^seconds|limits/(?:soft)?time|gap(?:abs)?$|mip(?:rel|abs)stop"
    r"|server|cloud|licen|password|token|secret|^wls|^cs[a-z]|worker|^isv",
    re.I,
)
"""An audit sets limits, gaps and threads itself, and must write no file and call no server."""
_PRESOLVE = re.compile("presol|preprocess", re.I)


def audit_settings(own: Parameters, time_limit: float) -> tuple[Setting, Setting]:
    """With presolve as the user has it, and then with presolve off."""
    usual = replace(SETTINGS["default"], time_limit=time_limit)
    no_presolve = replace(SETTINGS["no-presolve"], time_limit=time_limit)
    if not own.values:
        return usual, no_presolve
    kept = {name: value for name, value in own.values.items() if not _LEFT_OUT.search(name)}
    given = replace(usual, name="params", native={own.solver: kept})
    native = without_presolve_parameters(given)
    return given, replace(no_presolve, name="params-no-presolve", native=native)


def without_presolve_parameters(setting: Setting) -> dict[str, dict[str, Parameter]]:
    """Its native parameters, less those that could turn presolve back on."""
    return {
        solver: {name: value for name, value in values.items() if not _PRESOLVE.search(name)}
        for solver, values in setting.native.items()
    }


def left_out_parameters(own: Parameters) -> list[str]:
    return [name for name in own.values if _LEFT_OUT.search(name)]


def only_tolerances(solver: str, values: Mapping[str, Parameter]) -> dict[str, Parameter]:
    """Those that say what the solver accepts as feasible."""
    if not (documented := adapter(solver).documented):
        return {}
    limits = documented.row, documented.integrality, documented.lp_row or Limit(0.0)
    names = {limit.parameter.lower() for limit in limits}
    return {name: value for name, value in values.items() if name.lower() in names}


def without_tolerances(setting: Setting) -> dict[str, dict[str, Parameter]]:
    """Its native parameters, less those that would undo a tighter `feas_tol` and `int_tol`."""
    native = {}
    for solver, values in setting.native.items():
        tolerances = only_tolerances(solver, values)
        native[solver] = {name: v for name, v in values.items() if name not in tolerances}
    return native
