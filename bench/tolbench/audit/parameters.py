"""The solver and parameters that a caller means, from all the places that can name them."""

import os
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path

from tolbench.audit.thresholds import ANY_SOLVER
from tolbench.audit.user_settings import only_tolerances
from tolbench.errors import InputError
from tolbench.inputs.given import GivenModel
from tolbench.inputs.libraries.options import among_options
from tolbench.inputs.parameter_file import Parameters, read_parameters
from tolbench.iterables import distinct
from tolbench.runtime.discovery import find_solvers
from tolbench.runtime.pool import Pool
from tolbench.runtime.releases import adapter_of, family, known_solver
from tolbench_solvers import SETTINGS, Parameter
from tolbench_solvers.documented import Documented, Limit

Params = str | Path | Mapping[str, Parameter]
_LIKE_A_MISSPELLING = 0.75
_MOST_COMPARED = 100
_WITH_PLAIN_FILES = ("cbc", "glpk", "xpress")


def chosen_parameters(params: Params | None, solver: str | None, known: Parameters) -> Parameters:
    """`solver` overrides what is `known` from a model or a solution, and `params` adds to it."""
    name = family(known_solver(solver)) if solver else known.solver
    values = dict(known.values) if name == known.solver else {}
    if params is None:
        return Parameters(name, values)
    if not isinstance(params, str | os.PathLike):
        if not name:
            raise InputError("params names a solver's own parameters, so name the solver too")
        return Parameters(name, _overridden(values, params))
    in_file = read_parameters(Path(params))
    # Their parameters are plain names and values, which look like those of Gurobi or HiGHS.
    may_be_its_own = name in _WITH_PLAIN_FILES and in_file.solver in ("gurobi", "highs")
    # HiGHS can write GLPK's formats, so its parameters beside such a solution tell who wrote it.
    may_be_highs = not solver and name == "glpk" and in_file.solver == "highs"
    if may_be_highs and not among_options(name, in_file.values).values:
        name = "highs"
    if name and in_file.solver not in ("", name) and not may_be_its_own:
        raise InputError(f"{params} holds parameters of {in_file.solver}, not of {name}")
    return Parameters(name or in_file.solver, _overridden(values, in_file.values))


def own_parameters(given: GivenModel, params: Params | None, solvers: Sequence[str]) -> Parameters:
    """The tolerances that a library's model holds, and on top of them all of `params`."""
    solver, values = given.library.parameters() if given.library else ("", {})
    known = Parameters(solver, only_tolerances(solver, values) if solver else {})
    if params is None:
        return known
    named = distinct(map(family, solvers))
    own = chosen_parameters(params, named[0] if len(named) == 1 else None, known)
    if named and own.solver and own.solver not in named:
        raise InputError(
            f"{params} holds parameters of {own.solver}, which is not among the solvers"
        )
    return own


def _overridden(old: Mapping[str, Parameter], new: Mapping[str, Parameter]) -> dict[str, Parameter]:
    names = set(map(str.lower, new))
    kept = {name: value for name, value in old.items() if name.lower() not in names}
    return {**kept, **new}


def documented_for(solver: str) -> Documented:
    """A plugin that documents nothing has to be started."""
    if not solver:
        return ANY_SOLVER
    try:
        if documented := adapter_of(solver).documented:
            return documented
    except LookupError as error:
        raise InputError(f"{solver} cannot run: {error}") from None
    with Pool(1) as pool:
        stated = find_solvers(pool, [solver], [SETTINGS["default"]])[0].tolerances["default"]
    return ANY_SOLVER._replace(
        row=Limit(stated.row),
        integrality=Limit(stated.integrality),
        drop=Limit(stated.drop),
        relative=stated.relative,
        rounds_integers=stated.rounds_integers,
    )


def unused_parameters(own: Parameters) -> dict[str, str]:
    """Those that are no tolerance or gap, each with one that it may be a misspelling of."""
    limits = [limit for limit in documented_for(own.solver) if isinstance(limit, Limit)]
    known = {limit.parameter.lower(): limit.parameter for limit in limits if limit.parameter}
    absent = known.keys() - set(map(str.lower, own.values))
    unused = {name: "" for name in own.values if name.lower() not in known}
    for name in list(unused)[:_MOST_COMPARED]:
        for close in get_close_matches(name.lower()[:100], absent, 1, _LIKE_A_MISSPELLING):
            unused[name] = known[close]
    return unused
