"""A solver's tolerances and gaps, from the options that a library passes on to it."""

import re
from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise
from typing import Any

from tolbench.inputs.parameter_file import Parameters, parameter_value
from tolbench_solvers import Parameter, adapter, solver_names
from tolbench_solvers.documented import Limit

_FEWEST_CBC_LETTERS = 5
"""An option of CBC is recognised from this many of its first letters."""
_SEPARATORS = re.compile(r"[-_. ]")
_NARROWING = re.compile(r"lazy|(?<!add)(?<!rel)cutoff|objective_bound", re.I)


def solver_in(text: object) -> str:
    """The solver that a library's name for it mentions; empty if it is none of ours."""
    lowered = str(text).lower().replace("coin", "cbc")
    return next((name for name in solver_names() if name in lowered), "")


def _limits(solver: str) -> list[Limit]:
    documented = adapter(solver).documented if solver else None
    return [limit for limit in documented or () if isinstance(limit, Limit) and limit.parameter]


def read_back(solver: str, get: Callable[[str], Parameter]) -> Parameters:
    """The tolerances and gaps that differ from the defaults, from the solver's own handle."""
    changed = {}
    for limit in _limits(solver):
        value = get(limit.parameter)
        if value != limit.default:
            changed[limit.parameter] = value
    return Parameters(solver, changed)


def among_options(solver: str, options: Mapping[str, Any]) -> Parameters:
    """The same, from what a library passes on."""
    values = {}
    for option, value in options.items():
        for limit in _limits(solver):
            if value is not None and _is_option_for(str(option), limit.parameter, solver):
                values[limit.parameter] = parameter_value(str(value))
    return Parameters(solver, values)


def narrowing_among(options: Mapping[str, Any]) -> str:
    """An option with which the solver may rule out points that the model allows."""
    return next((str(name) for name in options if _NARROWING.search(str(name))), "")


def options_in(words: Iterable[Any]) -> dict[str, Any]:
    """From pairs, from `name=value` or `name value`, or from a flat list of names and values."""
    options = {}
    for word, following in pairwise([*words, None]):
        parts = word.replace("=", " ").split() if isinstance(word, str) else word
        if isinstance(parts, list | tuple) and len(parts) > 1:
            *name, value = parts
            options[" ".join(map(str, name))] = value
        elif isinstance(word, str):
            # A switch has no value, but neither is it a tolerance, so the pair does no harm.
            options[word] = following
    return options


def _is_option_for(option: str, parameter: str, solver: str) -> bool:
    """CPLEX takes `mip.tolerances.mipgap`, `set mip tolerances mipgap` and the last word alone."""
    given = _SEPARATORS.sub("", option.lower().removeprefix("set "))
    wanted = _SEPARATORS.sub("", parameter.lower())
    if solver == "cbc" and len(given) >= _FEWEST_CBC_LETTERS:
        return wanted.startswith(given)
    return given == wanted or (solver == "cplex" and given == parameter.rpartition(".")[2])
