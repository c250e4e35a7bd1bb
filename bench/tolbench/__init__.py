"""Stress-test MIP solver tolerances. The names here are the public API; see docs/python.md."""

from importlib import import_module
from typing import TYPE_CHECKING

from tolbench.errors import InputError
from tolbench.version import __version__

if TYPE_CHECKING:
    from tolbench.api.advise import advise
    from tolbench.api.audit import audit_file
    from tolbench.api.hunt import hunt
    from tolbench.api.nightly import run_nightly
    from tolbench.api.publish import publish
    from tolbench.api.report import write_report
    from tolbench.api.repro import reproduce
    from tolbench.api.sweep import plan_sweep, run_sweep
    from tolbench.inputs.model_file import read_model
    from tolbench.results.compare import compare_runs
    from tolbench.runtime.discovery import list_solvers

# Loaded on first use, so that `tolbench --help` and the workers start quickly.
_HOMES = {
    "advise": "api.advise",
    "audit_file": "api.audit",
    "compare_runs": "results.compare",
    "hunt": "api.hunt",
    "list_solvers": "runtime.discovery",
    "plan_sweep": "api.sweep",
    "publish": "api.publish",
    "read_model": "inputs.model_file",
    "reproduce": "api.repro",
    "run_nightly": "api.nightly",
    "run_sweep": "api.sweep",
    "write_report": "api.report",
}

__all__ = [
    "InputError",
    "__version__",
    "advise",
    "audit_file",
    "compare_runs",
    "hunt",
    "list_solvers",
    "plan_sweep",
    "publish",
    "read_model",
    "reproduce",
    "run_nightly",
    "run_sweep",
    "write_report",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'tolbench' has no attribute {name!r}")
    return getattr(import_module(f"tolbench.{_HOMES[name]}"), name)
