"""Finds adapters: the files in `adapters/`, and other packages' entry points."""

import pkgutil
from functools import cache
from importlib import import_module, metadata

from tolbench_solvers import adapters
from tolbench_solvers.solver import Solver

ENTRY_POINT_GROUP = "tolbench.solvers"


@cache
def _built_in() -> tuple[str, ...]:
    return tuple(module.name for module in pkgutil.iter_modules(adapters.__path__))


@cache
def _plugins() -> dict[str, metadata.EntryPoint]:
    return {point.name: point for point in metadata.entry_points(group=ENTRY_POINT_GROUP)}


def solver_names() -> list[str]:
    """Every registered solver, whether or not it is installed."""
    return sorted({*_built_in(), *_plugins()})


@cache
def adapter(name: str) -> type[Solver]:
    """The adapter class called `name`. Raises `LookupError` if none loads."""
    if name in _built_in():
        found = import_module(f"{adapters.__name__}.{name}").ADAPTER
    elif name in _plugins():
        try:
            found = _plugins()[name].load()
        except Exception as error:
            raise LookupError(f"the plugin for {name} does not load: {error}") from error
    else:
        raise LookupError(f"no adapter is called {name!r}")
    if not (isinstance(found, type) and issubclass(found, Solver)):
        raise LookupError(f"the entry point for {name} is not a Solver subclass")
    if getattr(found, "name", None) != name or name != name.lower():
        raise LookupError(f"the entry point {name} must be its adapter's `name`, in lower case")
    return found
