"""Stress-test MIP solver tolerances. The names here are the public API; see docs/python.md."""

from importlib import import_module
from typing import TYPE_CHECKING

from tolbench.errors import InputError
from tolbench.version import __version__

if TYPE_CHECKING:
    from tolbench.advice.advise import advise
    from tolbench.analysis.compare import compare_runs
    from tolbench.audit.model_file import read_model
    from tolbench.audit.run import audit_file
    from tolbench.hunting.run import hunt
    from tolbench.nightly import run_nightly
    from tolbench.report.publish import publish
    from tolbench.report.write import write_report
    from tolbench.repro.case import reproduce
    from tolbench.roster import list_solvers
    from tolbench.sweep.run import plan_sweep, run_sweep

# Loaded on first use, so that `tolbench --help` and the workers start quickly.
_HOMES = {
    "advise": "advice.advise",
    "audit_file": "audit.run",
    "compare_runs": "analysis.compare",
    "hunt": "hunting.run",
    "list_solvers": "roster",
    "plan_sweep": "sweep.run",
    "publish": "report.publish",
    "read_model": "audit.model_file",
    "reproduce": "repro.case",
    "run_nightly": "nightly",
    "run_sweep": "sweep.run",
    "write_report": "report.write",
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
